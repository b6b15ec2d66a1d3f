"""The exact optimum of a plain model, by enumerating its choices and integers with pruning."""

import math
from fractions import Fraction

from .model import Bound, Row
from .plain import Plain, Reference
from .simplex import Simplex

MOST_NODES = 20_000
MOST_DEPTH = 200
BOXES = (10, 10**3, 10**12)
MOST_BOX_NODES = 500
GOAL = "goal"

Restriction = tuple[str, Bound, Bound]
Alternative = list[Restriction]


class SearchEndedError(Exception):
    """The status is settled, or the budget is spent."""


def enumerate_exactly(plain: Plain) -> Reference:
    search = Search(plain)
    try:
        search.visit(search.choices, 0)
    except SearchEndedError as status:
        return Reference(str(status))
    if search.best is None:
        return Reference("infeasible")
    return Reference("optimal", float(search.best))


class Search:
    def __init__(self, plain: Plain) -> None:
        self.lp = Simplex()
        for column in plain.columns:
            self.lp.add(column.name, column.lower, column.upper)
        for row in plain.rows:
            self.lp.add(f"row{len(self.lp.value)}", row.lower, row.upper, row.terms)
        self.lp.add(GOAL, None, None, plain.costs)
        self.choices = [[list(map(self.restriction, a)) for a in c] for c in plain.choices]
        self.integers = [column.name for column in plain.columns if column.integer]
        self.best: Fraction | None = None
        self.nodes = 0

    def restriction(self, row: Row) -> Restriction:
        name = next(iter(row.terms))
        if row.terms != {name: 1}:
            name = f"row{len(self.lp.value)}"
            self.lp.add(name, None, None, row.terms)
        return name, row.lower, row.upper

    def visit(self, open_choices: list[list[Alternative]], depth: int) -> None:
        self.nodes += 1
        if self.nodes > MOST_NODES or depth > MOST_DEPTH:
            raise SearchEndedError("unknown")
        if not self.lp.make_feasible():
            return
        bounded = self.lp.minimise(GOAL)
        if bounded and self.best is not None and self.lp.value[GOAL] >= self.best:
            return
        # A ray proves nothing until every choice is made.
        broken = (c for c in open_choices if not bounded or not any(map(self.holds, c)))
        choice = next(broken, None)
        if not choice and not bounded and any(map(self.has_whole_point_within, BOXES)):
            raise SearchEndedError("unbounded")
        choice = choice or self.split_integer()
        if choice:
            for alternative in choice:
                saved = dict(self.lp.bounds)
                self.restrict(alternative)
                self.visit([c for c in open_choices if c is not choice], depth + 1)
                self.lp.bounds = saved
        elif bounded:
            self.best = self.lp.value[GOAL]
        else:
            raise SearchEndedError("unbounded")

    def has_whole_point_within(self, reach: int) -> bool:
        """Looks in a box, so as not to wander off along a ray. Leaves the LP feasible."""
        saved = dict(self.lp.bounds)
        self.restrict([(name, Fraction(-reach), Fraction(reach)) for name in self.integers])
        waiting, found = [self.lp.bounds], False
        for _ in range(MOST_BOX_NODES):
            if found or not waiting:
                break
            self.lp.bounds = bounds = waiting.pop(0)
            if self.lp.make_feasible():
                halves = self.split_integer()
                found = not halves
                for half in halves:
                    self.lp.bounds = dict(bounds)
                    self.restrict(half)
                    waiting.append(self.lp.bounds)
            self.nodes += 1
        self.lp.bounds = saved
        self.lp.make_feasible()
        return found

    def holds(self, alternative: Alternative) -> bool:
        value = self.lp.value
        return all(
            (lower is None or value[name] >= lower) and (upper is None or value[name] <= upper)
            for name, lower, upper in alternative
        )

    def split_integer(self) -> list[Alternative]:
        for name in self.integers:
            below = Fraction(math.floor(self.lp.value[name]))
            if below != self.lp.value[name]:
                return [[(name, None, below)], [(name, below + 1, None)]]
        return []

    def restrict(self, alternative: Alternative) -> None:
        for name, lower, upper in alternative:
            old_lower, old_upper = self.lp.bounds[name]
            self.lp.bounds[name] = (
                max((b for b in (lower, old_lower) if b is not None), default=None),
                min((b for b in (upper, old_upper) if b is not None), default=None),
            )
