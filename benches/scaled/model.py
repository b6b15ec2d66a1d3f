"""A model in floats that knows what each of its numbers measures, and its JSON form."""

import math
import random
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

INF = math.inf
Terms = dict[str, float]


class Kind(Enum):
    QUANTITY = "quantity"
    MONEY = "money"
    PURE = "pure"
    """A count, a switch or a weight, which has no unit."""
    INSTANT = "instant"
    """A quantity whose origin may move too."""
    PIECES = "pieces"
    """A quantity that is whole in some optimum, so that a copy may declare it integer."""


@dataclass(slots=True)
class Variable:
    kind: Kind
    lower: float
    upper: float
    integer: bool = False
    semicontinuous: bool = False


@dataclass(slots=True)
class Row:
    kind: Kind
    terms: Terms
    lower: float
    upper: float
    switch: str | None = None
    """The row holds only when this binary is 0."""


@dataclass(slots=True)
class Set:
    reach: int
    """1 for SOS1, 2 for SOS2."""
    members: list[str]


@dataclass(slots=True)
class Function:
    inputs: list[str]
    output: str
    axes: list[list[float]]
    values: list[float]
    """On a grid the second axis runs fastest, and every diagonal rises."""
    slope_after: float | None = None
    when: str | None = None
    """While this binary is 0, so are the inputs and the output."""


@dataclass
class Model:
    """Minimises the costs; with the sign -1 its file maximises their negation."""

    variables: dict[str, Variable] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    sets: list[Set] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    costs: Terms = field(default_factory=dict)
    constant: float = 0.0
    sign: int = 1

    def variable(
        self, kind: Kind = Kind.QUANTITY, lower: float = 0, upper: float = INF, cost: float = 0
    ) -> str:
        name = f"{kind.value}{len(self.variables)}"
        self.variables[name] = Variable(kind, lower, upper)
        if cost:
            self.costs[name] = cost
        return name

    def integer(self, upper: float = 1, cost: float = 0) -> str:
        name = self.variable(Kind.PURE, 0, upper, cost)
        self.variables[name].integer = True
        return name

    def row(
        self, terms: Terms, lower: float = -INF, upper: float = INF, kind: Kind = Kind.QUANTITY
    ) -> Row:
        self.rows.append(Row(kind, {name: a for name, a in terms.items() if a}, lower, upper))
        return self.rows[-1]

    def equation(self, terms: Terms, side: float = 0, kind: Kind = Kind.QUANTITY) -> None:
        self.row(terms, side, side, kind)

    def curve(
        self,
        x: str,
        points: list[tuple[float, float]],
        cost: float = 1,
        kind: Kind = Kind.MONEY,
        slope_after: float | None = None,
        when: str | None = None,
    ) -> str:
        """Adds a function of `x`, and returns its output."""
        output = self.variable(kind, -INF, INF, cost)
        xs, zs = [p[0] for p in points], [p[1] for p in points]
        self.functions.append(Function([x], output, [xs], zs, slope_after, when))
        return output

    def shuffle(self, rng: random.Random) -> None:
        self.variables = dict(rng.sample(list(self.variables.items()), len(self.variables)))
        rng.shuffle(self.rows)
        rng.shuffle(self.functions)

    def cost_of(self, values: Terms) -> float:
        return math.fsum([self.constant, *(c * values[name] for name, c in self.costs.items())])


def ones(names: list[str]) -> Terms:
    return dict.fromkeys(names, 1.0)


def finite(bound: float) -> float | None:
    return None if math.isinf(bound) else bound


def document(model: Model) -> dict[str, Any]:
    variables = [
        {"name": name, "lower": finite(v.lower), "upper": finite(v.upper)}
        | ({"integer": True} if v.integer else {})
        | ({"semicontinuous": True} if v.semicontinuous else {})
        for name, v in model.variables.items()
    ]
    rows = [
        {"name": f"r{k}", "terms": r.terms, "lower": finite(r.lower), "upper": finite(r.upper)}
        | ({"indicator": {"variable": r.switch, "value": 0}} if r.switch else {})
        for k, r in enumerate(model.rows)
    ]
    return {
        "version": 1,
        "variables": variables,
        "constraints": rows,
        "sets": [{"type": f"sos{s.reach}", "members": s.members} for s in model.sets],
        "functions": [function_entry(f) for f in model.functions],
        "objective": {
            "sense": "min" if model.sign == 1 else "max",
            "terms": {name: model.sign * cost for name, cost in model.costs.items()},
            "constant": model.sign * model.constant,
        },
    }


def function_entry(f: Function) -> dict[str, Any]:
    entry: dict[str, Any] = {"inputs": f.inputs, "output": f.output, "breakpoints": f.axes}
    if f.when:
        entry["when"] = f.when
    if len(f.axes) == 1:
        ray = {} if f.slope_after is None else {"slope_after": f.slope_after}
        return entry | {"values": f.values} | ray
    height, width = len(f.axes[0]), len(f.axes[1])
    return entry | {
        "values": [f.values[i * width : (i + 1) * width] for i in range(height)],
        "triangulation": [["/"] * (width - 1)] * (height - 1),
    }
