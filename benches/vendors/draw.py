"""Small models with every feature that a vendor's file can hold, and with awkward names."""

import math
import random
from dataclasses import dataclass, field

Terms = dict[int, float]

STEMS = [
    *("x", "flow[a,b]", "ship_A-B", "f[a->b]", "p+q", "x(1,2)", "t.", "n#", "débit", "2020-"),
    *("e", "E", "eps", "inf", "free", "st", "bin", "end", "S", "max", "r_", "a/b", "x'", "%", "C"),
]
WORDS = ["e1", "E", "ints", "gens", "bins", "S1", "obj", "RHS", "MAX", "delayed", "bin", "gen"]


@dataclass
class Column:
    name: str
    kind: str  # Gurobi's letters: C, I, B, S for semi-continuous and N for semi-integer
    lower: float
    upper: float
    cost: float


@dataclass
class Row:
    name: str
    terms: Terms
    lower: float
    upper: float
    lazy: int = 0
    when: tuple[int, int] | None = None

    def sense(self) -> tuple[str, float]:
        """Of a row that is no range: E, L or G, and its side."""
        if self.lower == self.upper:
            return "E", self.lower
        return ("L", self.upper) if math.isinf(self.lower) else ("G", self.lower)

    def is_range(self) -> bool:
        return 0 < self.upper - self.lower < math.inf


@dataclass
class Operation:
    operator: str
    result: int
    operands: list[int]
    constant: float | None = None


@dataclass
class Curve:
    x: int
    y: int
    xs: list[float]
    ys: list[float]


@dataclass
class Drawn:
    maximize: bool
    constant: float
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    sets: list[tuple[int, Terms]] = field(default_factory=list)
    operations: list[Operation] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)


def draw(seed: int) -> Drawn:
    rng = random.Random(seed)
    model = Drawn(rng.random() < 0.5, rng.choice([0, 0, 7.5, -3]))
    words = rng.sample(WORDS, 2) if rng.random() < 0.3 else []
    stems = rng.sample(STEMS, 3) if rng.random() < 0.6 else ["x"]

    def name() -> str:
        if words and rng.random() < 0.3:
            return words.pop()
        return f"{rng.choice(stems)}{len(model.columns) + len(model.rows) + 2}"

    def column(kind: str, lower: float, upper: float) -> int:
        model.columns.append(Column(name(), kind, lower, upper, rng.randint(-6, 6) / 2))
        return len(model.columns) - 1

    def row(terms: Terms, lower: float, upper: float) -> Row:
        model.rows.append(Row(name(), terms, lower, upper))
        return model.rows[-1]

    binaries = [column("B", *rng.choice([(0, 1)] * 8 + [(0, 0), (1, 1)])) for _ in range(3)]
    amounts = []
    for kind in rng.choices("CCCCIISN", k=6):
        lower = rng.choice([1, 2, 3] if kind in "SN" else [0, 0, 0, -4, -math.inf])
        upper = rng.choice([5, 9] if kind in "SN" else [1, 6, 9, math.inf])
        amounts.append(column(kind, lower, upper))
        if math.isinf(upper - lower):
            row({amounts[-1]: 1}, -12, math.inf)
            row({amounts[-1]: 1}, -math.inf, 14)
    for _ in range(rng.randint(2, 5)):
        terms: Terms = {k: rng.choice([-2, -1, 1, 1.5, 3]) for k in rng.sample(range(9), 3)}
        low, high = rng.randint(-6, 1), rng.randint(2, 9)
        sides = [(low, math.inf), (-math.inf, high)] * 2 + [(low, high), (high, high)]
        added = row(terms, *rng.choice(sides))
        if not added.is_range() and rng.random() < 0.25:
            added.when = (rng.choice(binaries), rng.randint(0, 1))
        elif not added.is_range() and rng.random() < 0.2:
            added.lazy = rng.randint(1, 3)
    for order in rng.sample([1, 2], rng.choice([0, 0, 1, 2])):
        weights = map(float, rng.sample(range(-1, 9), 4))
        model.sets.append((order, dict(zip(rng.sample(amounts, 4), weights, strict=True))))
    for operator in rng.sample(["MAX", "MIN", "ABS", "AND", "OR", "1", "INF"], rng.randint(0, 2)):
        if operator in ("AND", "OR"):
            operation = Operation(operator, column("B", 0, 1), rng.sample(binaries, 2))
        else:
            operands = rng.sample(amounts, 1 if operator == "ABS" else rng.randint(1, 4))
            constant = rng.choice([None, -1.5, 2]) if operator in ("MAX", "MIN") else None
            operation = Operation(operator, column("C", -math.inf, math.inf), operands, constant)
        model.operations.append(operation)
    for _ in range(rng.choice([0, 0, 1, 2])):
        xs = sorted(map(float, rng.sample(range(-3, 8), 4)))
        ys = [float(rng.randint(-4, 6)) for _ in xs]
        # Gurobi and CPLEX can get a function wrong where a semi-continuous input is zero.
        inputs = [k for k in amounts if model.columns[k].kind not in "SN"] or binaries
        model.curves.append(Curve(rng.choice(inputs), column("C", -math.inf, math.inf), xs, ys))
    if rng.random() < 0.3:
        model.columns[column(rng.choice("CIB"), 0, 1)].cost = 0
    return model
