"""Seeded small models. Most are built around a planted solution, so that most are feasible."""

import random
from fractions import Fraction

from .copies import rescaled
from .model import Curve, Function, Grid, Model, Point, Row, Set, Terms, Variable, activity

# The share of models that may have each trait.
TRAITS = {
    "grids": 0.4,
    "jumps": 0.3,
    "rays": 0.2,
    "sets": 0.3,
    "integers": 0.5,
    "indicators": 0.25,
    "semicontinuous": 0.2,
    "open bounds": 0.15,
    "large bounds": 0.15,
    "close breakpoints": 0.15,
    "bad scaling": 0.15,
    "whole data": 0.3,
    "unplanted rows": 0.15,
}


def draw(seed: int) -> Model:
    return Drawing(random.Random(seed)).finish()


class Drawing:
    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.traits = {trait for trait, share in TRAITS.items() if rng.random() < share}
        self.model = Model(sign=rng.choice([1, -1]), constant=self.number(3))
        self.planted: Terms = {}

    def finish(self) -> Model:
        rng = self.rng
        for _ in range(rng.randint(2, 6)):
            self.add_column()
        while self.sometimes("sets", 0.65) and len(self.model.sets) < 3:
            self.add_set()
        for _ in range(rng.randint(1, 5)):
            self.add_function(self.grid() if self.sometimes("grids", 0.4) else self.curve())
        for _ in range(rng.randint(1, 5)):
            self.model.rows.append(self.row())
        while self.sometimes("indicators", 0.65) and len(self.model.rows) < 8:
            self.add_indicator()
        costs = {name: self.number(3) for name in self.planted if rng.random() < 0.7}
        self.model.costs = {name: cost for name, cost in costs.items() if cost}
        return rescaled(self.model, rng, 3) if "bad scaling" in self.traits else self.model

    def sometimes(self, trait: str, chance: float) -> bool:
        return trait in self.traits and self.rng.random() < chance

    def number(self, size: int) -> Fraction:
        """Whole data make ties and degenerate vertices."""
        steps = 1 if "whole data" in self.traits else 100
        return Fraction(self.rng.randint(-size * steps, size * steps), steps)

    def add(self, variable: Variable, value: Fraction) -> str:
        self.model.variables.append(variable)
        self.planted[variable.name] = value
        return variable.name

    def add_column(self) -> None:
        rng, integer = self.rng, self.sometimes("integers", 0.5)
        value = Fraction(rng.randint(-4, 4)) if integer else self.number(4)
        lower, upper = value - abs(self.number(6)), value + abs(self.number(6))
        variable = Variable(f"x{len(self.planted)}", lower, upper, integer)
        if self.sometimes("semicontinuous", 0.5):
            value = abs(value) + 1
            variable.lower, variable.upper = value - Fraction(1, 2), value + rng.randint(0, 4)
            variable.semicontinuous = True
            value *= rng.randint(0, 1)
        elif self.sometimes("large bounds", 0.5):
            variable.lower = -(Fraction(10) ** rng.randint(5, 9))
        elif self.sometimes("open bounds", 0.5):
            variable.lower = None
        if self.sometimes("large bounds", 0.5):
            variable.upper = Fraction(10) ** rng.randint(5, 9)
        elif self.sometimes("open bounds", 0.5):
            variable.upper = None
        self.add(variable, value)

    def add_set(self) -> None:
        """New members of either sign, and sometimes an old variable, so that sets overlap."""
        rng, reach = self.rng, self.rng.randint(1, 2)
        members = rng.sample(list(self.planted), rng.randint(0, 1))
        for k in range(len(members), rng.randint(reach + 1, 5)):
            value = abs(self.number(3)) * (k < reach)
            upper = None if self.sometimes("open bounds", 0.3) else value + rng.randint(0, 4)
            lower = Fraction(-rng.choice([0, 0, 2]))
            members.append(self.add(Variable(f"m{len(self.planted)}", lower, upper), value))
        self.model.sets.append(Set(reach, members[:: rng.choice([1, -1])]))

    def axis(self, around: Fraction, most: int) -> list[Fraction]:
        rng = self.rng
        ends = [around - abs(self.number(6)), around + abs(self.number(6)) + 1]
        inner = [around + self.number(5) for _ in range(rng.randint(0, most))]
        points = sorted({*ends, *inner})
        if self.sometimes("close breakpoints", 0.6):
            points.append(rng.choice(points) + Fraction(10) ** -rng.randint(4, 9))
        return sorted(points)

    def curve(self) -> Curve:
        rng, name = self.rng, self.rng.choice(list(self.planted))
        xs = self.axis(self.planted[name], rng.choice([2, 6, 14]))
        xs = sorted(xs + [x for x in xs if self.sometimes("jumps", 0.25)])
        zs = [self.number(8) for _ in xs]
        if rng.random() < 0.3:
            # Convex or concave between the jumps: these take their own paths through a solver.
            slopes = sorted((self.number(3) for _ in xs[1:]), reverse=rng.random() < 0.5)
            for k, slope in enumerate(slopes):
                zs[k + 1] = zs[k] + slope * (xs[k + 1] - xs[k] or 1)
        before, after = (self.number(2) if self.sometimes("rays", 0.5) else None for _ in range(2))
        return Curve([name], list(zip(xs, zs, strict=True)), before, after)

    def grid(self) -> Grid:
        rng, names = self.rng, self.rng.sample(list(self.planted), 2)
        xs, ys = (self.axis(self.planted[name], 3) for name in names)
        points: list[Point] = [(x, y, self.number(8)) for x in xs for y in ys]
        return Grid(names, points, ["".join(rng.choices("/\\", k=len(ys) - 1)) for _ in xs[1:]])

    def add_function(self, function: Function) -> None:
        at = [self.planted[name] for name in function.variables]
        corners = ([function.points[k] for k in piece] for piece in function.pieces())
        exact = next(z for piece in corners if (z := height(piece, at)) is not None)
        # Rounding keeps every number a short decimal; the rows leave room for the difference.
        value = round(exact, 6)
        output = Variable(f"z{len(self.planted)}", None, None)
        if self.rng.random() < 0.2:
            output.lower = round(value, 2) - abs(self.number(4)) - 1
        function.variables.append(self.add(output, value))
        self.model.functions.append(function)

    def row(self) -> Row:
        rng = self.rng
        names = rng.sample(list(self.planted), rng.randint(1, min(5, len(self.planted))))
        terms = {name: self.number(3) or Fraction(1) for name in names}
        level = round(activity(terms, self.planted), 4)
        if self.sometimes("unplanted rows", 0.5):
            level = self.number(8)
        below, above = level - abs(self.number(2)), level + abs(self.number(2))
        sides = rng.choice([(level, level), (below, None), (None, above), (below, above)])
        return Row(terms, *sides)

    def add_indicator(self) -> None:
        rng, row = self.rng, self.row()
        switches = [name for name in self.planted if name.startswith("b")]
        if not switches or rng.random() < 0.7:
            binary = Variable(f"b{len(self.planted)}", Fraction(0), Fraction(1), integer=True)
            switches = [self.add(binary, Fraction(rng.randint(0, 1)))]
        if row.lower != row.upper and row.lower is not None:
            row.upper = None
        row.condition = (rng.choice(switches), rng.randint(0, 1))
        self.model.rows.append(row)


def height(corners: list[Point], at: list[Fraction]) -> Fraction | None:
    """The value of one piece, whose edges from its first corner follow the axes, if it is there."""
    origin, *others = corners
    shares = [(at[k] - origin[k]) / (far[k] - origin[k]) for k, far in enumerate(others)]
    if not shares or min(shares) < 0 or sum(shares) > 1:
        return None
    rises = (share * (far[-1] - origin[-1]) for share, far in zip(shares, others, strict=True))
    return sum(rises, origin[-1])
