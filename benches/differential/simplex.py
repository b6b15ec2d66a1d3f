"""A simplex in exact fractions, with Bland's rule.

Every column and row is an unknown with bounds. The tableau gives each basic unknown in terms of
the others, and stays valid when bounds change, so a search only saves and restores bounds.
"""

from fractions import Fraction

from .model import Bound, Terms

ZERO = Fraction(0)


class Simplex:
    def __init__(self) -> None:
        self.bounds: dict[str, tuple[Bound, Bound]] = {}
        self.value: Terms = {}
        self.tableau: dict[str, Terms] = {}

    def add(self, name: str, lower: Bound, upper: Bound, terms: Terms | None = None) -> None:
        """Adds a column or, with terms, a row; only before the first solve."""
        self.bounds[name], self.value[name] = (lower, upper), ZERO
        if terms is not None:
            self.tableau[name] = {other: a for other, a in terms.items() if a}

    def make_feasible(self) -> bool:
        for name, (lower, upper) in self.bounds.items():
            if lower is not None and upper is not None and lower > upper:
                return False
            if name not in self.tableau and (excess := self.excess(name)):
                self.move(name, -excess)
        while broken := min((name for name in self.tableau if self.excess(name)), default=None):
            excess = self.excess(broken)
            entering = self.mover(broken, -excess)
            if entering is None:
                return False
            self.move(entering, -excess / self.tableau[broken][entering])
            self.pivot(broken, entering)
        return True

    def minimise(self, goal: str) -> bool:
        """From a feasible point, minimises a row without bounds. False when there is no least."""
        while entering := self.mover(goal, Fraction(-1)):
            way = -1 if self.tableau[goal][entering] > 0 else 1
            rates = {
                name: way * row[entering] for name, row in self.tableau.items() if entering in row
            }
            rates[entering] = Fraction(way)
            rooms = ((self.room(name, rate), name) for name, rate in rates.items())
            steps = [(room / abs(rates[name]), name) for room, name in rooms if room is not None]
            if not steps:
                return False
            step, leaving = min(steps)
            self.move(entering, way * step)
            if leaving != entering:
                self.pivot(leaving, entering)
        return True

    def excess(self, name: str) -> Fraction:
        """How far an unknown is above its bounds, or minus how far below."""
        (lower, upper), value = self.bounds[name], self.value[name]
        if lower is not None and value < lower:
            return value - lower
        return value - upper if upper is not None and value > upper else ZERO

    def room(self, name: str, way: Fraction) -> Bound:
        bound = self.bounds[name][way > 0]
        return None if bound is None else abs(bound - self.value[name])

    def mover(self, basic: str, way: Fraction) -> str | None:
        """The first unknown that can move a basic one this way."""
        row = self.tableau[basic]
        return min((name for name, a in row.items() if self.room(name, a * way) != 0), default=None)

    def move(self, name: str, step: Fraction) -> None:
        self.value[name] += step
        for basic, row in self.tableau.items():
            if name in row:
                self.value[basic] += row[name] * step

    def pivot(self, leaving: str, entering: str) -> None:
        old = self.tableau.pop(leaving)
        pivot = old.pop(entering)
        new = {name: -a / pivot for name, a in old.items()} | {leaving: 1 / pivot}
        for row in self.tableau.values():
            if factor := row.pop(entering, ZERO):
                for name, a in new.items():
                    if total := row.pop(name, ZERO) + factor * a:
                        row[name] = total
        self.tableau[entering] = new
