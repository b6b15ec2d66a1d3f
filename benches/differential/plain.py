"""A model as linear rows and choices among linear rows, which is all that the oracles know.

A function becomes weights on its points and lengths along its rays, and chooses the piece outside
which they are zero. Sets, indicators and semi-continuous variables are choices too.
"""

from dataclasses import dataclass
from fractions import Fraction

from .model import Function, Model, Row, Terms, Variable

ZERO, ONE = Fraction(0), Fraction(1)

Choice = list[list[Row]]
"""Alternatives; all the rows of at least one must hold."""


@dataclass
class Plain:
    """Minimise the costs."""

    costs: Terms
    columns: list[Variable]
    rows: list[Row]
    choices: list[Choice]


@dataclass
class Reference:
    """What an oracle says of a plain model: optimal, infeasible, unbounded or unknown."""

    status: str
    minimum: float = float("nan")


def plain(model: Model) -> Plain:
    result = Plain({name: model.sign * cost for name, cost in model.costs.items()}, [], [], [])
    for v in model.variables:
        lower, upper = v.lower, v.upper
        if v.semicontinuous:
            result.choices.append([[fixed(v.name, 0)], [Row({v.name: ONE}, lower, upper)]])
            lower = None if lower is None else min(lower, ZERO)
            upper = None if upper is None else max(upper, ZERO)
        result.columns.append(Variable(v.name, lower, upper, v.integer))
    for row in model.rows:
        if row.condition:
            switch, value = row.condition
            binding = [fixed(switch, value), Row(row.terms, row.lower, row.upper)]
            result.choices.append([[fixed(switch, 1 - value)], binding])
        else:
            result.rows.append(row)
    for sos in model.sets:
        windows = [sos.members[k : k + sos.reach] for k in range(len(sos.members) - sos.reach + 1)]
        result.choices.append(supports(sos.members, windows))
    for k, function in enumerate(model.functions):
        add_function(result, function, f"f{k}")
    return result


def fixed(name: str, value: int) -> Row:
    return Row({name: ONE}, Fraction(value), Fraction(value))


def supports(names: list[str], allowed: list[list[str]]) -> Choice:
    return [[fixed(name, 0) for name in names if name not in kept] for kept in allowed]


def add_function(result: Plain, function: Function, tag: str) -> None:
    weights = [f"{tag}_w{k}" for k in range(len(function.points))]
    vectors = dict(zip(weights, function.points, strict=True))
    allowed = [[weights[k] for k in piece] for piece in function.pieces()]
    result.columns += [Variable(name, ZERO, ONE) for name in weights]
    for k, (start, direction) in enumerate(function.rays()):
        length = f"{tag}_r{k}"
        vectors[length] = direction
        allowed.append([weights[start], length])
        result.columns.append(Variable(length, ZERO, None))
    result.rows.append(Row(dict.fromkeys(weights, ONE), ONE, ONE))
    for axis, variable in enumerate(function.variables):
        terms = {name: vector[axis] for name, vector in vectors.items() if vector[axis]}
        result.rows.append(Row(terms | {variable: -ONE}, ZERO, ZERO))
    result.choices.append(supports(list(vectors), allowed))
