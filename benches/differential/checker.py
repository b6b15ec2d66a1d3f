"""Judges values against a model in exact arithmetic."""

from collections.abc import Iterator
from fractions import Fraction

from .model import Bound, Function, Model, Terms, activity

FEASIBILITY = Fraction(1, 10**6)
# The share of a magnitude that is put down to floating-point rounding.
ROUNDING = Fraction(1, 10**11)


def violations(model: Model, values: Terms) -> Iterator[str]:
    for v in model.variables:
        value = values[v.name]
        switched_off = v.semicontinuous and abs(value) <= FEASIBILITY
        if not switched_off and not within(value, v.lower, v.upper, slack(value)):
            yield f"the bounds of {v.name}"
        if v.integer and abs(value - round(value)) > FEASIBILITY:
            yield f"the integrality of {v.name}"
    for k, row in enumerate(model.rows):
        binds = not row.condition or round(values[row.condition[0]]) == row.condition[1]
        size = sum((abs(a * values[name]) for name, a in row.terms.items()), Fraction(0))
        if binds and not within(activity(row.terms, values), row.lower, row.upper, slack(size)):
            yield f"row r{k}"
    for k, sos in enumerate(model.sets):
        nonzero = [i for i, name in enumerate(sos.members) if abs(values[name]) > FEASIBILITY]
        if nonzero and nonzero[-1] - nonzero[0] >= sos.reach:
            yield f"set s{k}"
    for k, function in enumerate(model.functions):
        if not on_graph(function, [values[name] for name in function.variables]):
            yield f"function f{k}"


def slack(magnitude: Fraction) -> Fraction:
    return FEASIBILITY + ROUNDING * abs(magnitude)


def within(value: Fraction, lower: Bound, upper: Bound, room: Fraction) -> bool:
    return (lower is None or value >= lower - room) and (upper is None or value <= upper + room)


def on_graph(function: Function, at: list[Fraction]) -> bool:
    """Whether moving each coordinate by the tolerance can reach a piece or a ray."""
    for corner, *others in function.pieces():
        origin = function.points[corner]
        edges = [[t - o for t, o in zip(function.points[k], origin, strict=True)] for k in others]
        if near(at, list(origin), edges, Fraction(1)):
            return True
    rays = function.rays()
    return any(near(at, list(function.points[k]), [list(way)], None) for k, way in rays)


def near(
    at: list[Fraction], origin: list[Fraction], edges: list[list[Fraction]], reach: Bound
) -> bool:
    """Edge k follows axis k, and the shares of the edges sum to at most `reach`."""
    if not edges:
        return all(abs(t - o) <= slack(t) for t, o in zip(at, origin, strict=True))
    lowest = highest = origin[-1]
    least_total = Fraction(0)
    for k, edge in enumerate(edges):
        ends = sorted((at[k] + way * slack(at[k]) - origin[k]) / edge[k] for way in (-1, 1))
        least, most = max(ends[0], Fraction(0)), ends[1] if reach is None else min(ends[1], reach)
        if least > most:
            return False
        least_total += least
        lowest += min(least * edge[-1], most * edge[-1])
        highest += max(least * edge[-1], most * edge[-1])
    room = slack(abs(at[-1]) + abs(origin[-1]))
    return within(least_total, None, reach, Fraction(0)) and within(at[-1], lowest, highest, room)
