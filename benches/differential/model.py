"""A model in exact decimal numbers, and its JSON form. None stands for no bound."""

import json
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

Bound = Fraction | None
Terms = dict[str, Fraction]
Point = tuple[Fraction, ...]


@dataclass
class Variable:
    name: str
    lower: Bound
    upper: Bound
    integer: bool = False
    semicontinuous: bool = False


@dataclass
class Row:
    terms: Terms
    lower: Bound
    upper: Bound
    condition: tuple[str, int] | None = None


@dataclass
class Set:
    reach: int
    """1 for SOS1, 2 for SOS2."""
    members: list[str]


@dataclass
class Curve:
    variables: list[str]
    """The input, then the output."""
    points: list[Point]
    slope_before: Bound = None
    slope_after: Bound = None

    def pieces(self) -> list[list[int]]:
        """The corners of each segment, and each point at a jump by itself."""
        pieces: list[list[int]] = []
        for k in range(len(self.points) - 1):
            jump = self.points[k][0] == self.points[k + 1][0]
            pieces += [[k], [k + 1]] if jump else [[k, k + 1]]
        return pieces

    def rays(self) -> list[tuple[int, Point]]:
        """The point each ray starts from, and its direction."""
        ends = [(0, -1, self.slope_before), (len(self.points) - 1, 1, self.slope_after)]
        return [(k, (Fraction(way), way * slope)) for k, way, slope in ends if slope is not None]


@dataclass
class Grid:
    variables: list[str]
    """The two inputs, then the output."""
    points: list[Point]
    """The second axis runs fastest."""
    diagonals: list[str]

    def pieces(self) -> list[list[int]]:
        """The corners of each triangle, starting with the one at its right angle."""
        width = len(self.diagonals[0]) + 1
        pieces = []
        for i, row in enumerate(self.diagonals):
            for j, diagonal in enumerate(row):
                a, b, c, d = (i * width + j + step for step in (0, 1, width, width + 1))
                pieces += [[b, d, a], [c, a, d]] if diagonal == "/" else [[a, c, b], [d, b, c]]
        return pieces

    def rays(self) -> list[tuple[int, Point]]:
        return []


Function = Curve | Grid


@dataclass
class Model:
    sign: int
    """1 to minimise, -1 to maximise."""
    constant: Fraction
    costs: Terms = field(default_factory=dict)
    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    sets: list[Set] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)


def activity(terms: Terms, values: Terms) -> Fraction:
    return sum((a * values[name] for name, a in terms.items()), Fraction(0))


def document(model: Model) -> dict[str, Any]:
    """The JSON model, for json.dumps with default=float."""
    sense = "min" if model.sign == 1 else "max"
    return {
        "version": 1,
        "variables": [vars(variable) for variable in model.variables],
        "constraints": [{"name": f"r{k}", **constraint(row)} for k, row in enumerate(model.rows)],
        "sets": [
            {"name": f"s{k}", "type": f"sos{sos.reach}", "members": sos.members}
            for k, sos in enumerate(model.sets)
        ],
        "functions": [{"name": f"f{k}", **function(f)} for k, f in enumerate(model.functions)],
        "objective": {"sense": sense, "terms": model.costs, "constant": model.constant},
    }


def parse_rows(text: str) -> Model:
    """Reads a JSON model without functions, as `convert --formulation` writes it."""
    data = json.loads(text, parse_float=Fraction, parse_int=Fraction)
    goal = data["objective"]
    sign = -1 if goal.get("sense") == "max" else 1
    model = Model(sign, goal.get("constant", Fraction(0)), goal.get("terms", {}))
    for entry in data["variables"]:
        model.variables.append(Variable(**{"lower": Fraction(0), "upper": None} | entry))
    for entry in data.get("constraints", []):
        switch = entry.get("indicator")
        condition = (switch["variable"], int(switch.get("value", 1))) if switch else None
        model.rows.append(Row(entry["terms"], entry.get("lower"), entry.get("upper"), condition))
    model.sets = [Set(int(sos["type"][-1]), sos["members"]) for sos in data.get("sets", [])]
    return model


def constraint(row: Row) -> dict[str, Any]:
    entry: dict[str, Any] = {"terms": row.terms, "lower": row.lower, "upper": row.upper}
    if row.condition:
        entry["indicator"] = {"variable": row.condition[0], "value": row.condition[1]}
    return entry


def function(f: Function) -> dict[str, Any]:
    entry: dict[str, Any] = {"inputs": f.variables[:-1], "output": f.variables[-1]}
    *axes, values = (list(column) for column in zip(*f.points, strict=True))
    if isinstance(f, Curve):
        slopes = {"slope_before": f.slope_before, "slope_after": f.slope_after}
        entry |= {key: slope for key, slope in slopes.items() if slope is not None}
        return entry | {"breakpoints": axes, "values": values}
    width = len(f.diagonals[0]) + 1
    return entry | {
        "breakpoints": [axes[0][::width], axes[1][:width]],
        "values": [values[k : k + width] for k in range(0, len(values), width)],
        "triangulation": f.diagonals,
    }
