"""Judges values against a model, in floats with exactly rounded sums."""

import bisect
import math
from collections.abc import Iterator

from .model import Function, Model, Terms

FEASIBILITY = 1e-6
# The share of a magnitude that is put down to floating-point rounding.
ROUNDING = 2e-12


def slack(magnitude: float) -> float:
    return FEASIBILITY + ROUNDING * abs(magnitude)


def violation(model: Model, values: Terms) -> str | None:
    return next(violations(model, values), None)


def violations(model: Model, values: Terms) -> Iterator[str]:
    for name, v in model.variables.items():
        value = values[name]
        switched_off = v.semicontinuous and abs(value) <= FEASIBILITY
        if not switched_off and not v.lower - slack(value) <= value <= v.upper + slack(value):
            yield f"the bounds of {name}"
        if v.integer and abs(value - round(value)) > FEASIBILITY:
            yield f"the integrality of {name}"
    for k, row in enumerate(model.rows):
        if row.switch is None or values[row.switch] < 0.5:
            terms = [a * values[name] for name, a in row.terms.items()]
            room = slack(sum(map(abs, terms)))
            if not row.lower - room <= math.fsum(terms) <= row.upper + room:
                yield f"row r{k}"
    for k, sos in enumerate(model.sets):
        nonzero = [i for i, name in enumerate(sos.members) if abs(values[name]) > FEASIBILITY]
        if nonzero and nonzero[-1] - nonzero[0] >= sos.reach:
            yield f"set {k}"
    for f in model.functions:
        at = [values[name] for name in f.inputs]
        if f.when and values[f.when] < 0.5:
            if any(abs(value) > FEASIBILITY for value in (*at, values[f.output])):
                yield f"the switch of {f.output}"
            continue
        heights = list(curve_near(f, *at) if len(at) == 1 else grid_near(f, *at))
        z = values[f.output]
        if not any(z >= h - room for h, room in heights) or not any(
            z <= h + room for h, room in heights
        ):
            yield f"the function of {f.output}"


def curve_near(f: Function, x: float) -> Iterator[tuple[float, float]]:
    """The extreme values within the tolerance of `x`, each with its own tolerance."""
    xs, zs, left, right = f.axes[0], f.values, x - slack(x), x + slack(x)
    for k in range(max(bisect.bisect_left(xs, left) - 1, 0), bisect.bisect_right(xs, right)):
        if k + 1 < len(xs):
            end = xs[k + 1]
            slope = (zs[k + 1] - zs[k]) / (end - xs[k]) if end > xs[k] else 0.0
        else:
            end, slope = (xs[k], 0.0) if f.slope_after is None else (math.inf, f.slope_after)
        if end >= left:
            for at in (max(left, xs[k]), min(right, end)):
                height = zs[k] + slope * (at - xs[k])
                yield height, slack(abs(zs[k]) + abs(height))


def grid_near(f: Function, x: float, y: float) -> Iterator[tuple[float, float]]:
    (xs, ys), width = f.axes, len(f.axes[1])
    if xs[0] - slack(x) <= x <= xs[-1] + slack(x) and ys[0] - slack(y) <= y <= ys[-1] + slack(y):
        for i, s in (locate(xs, x + way * slack(x)) for way in (-1, 0, 1)):
            for j, t in (locate(ys, y + way * slack(y)) for way in (-1, 0, 1)):
                a, b, c, d = (f.values[i * width + j + k] for k in (0, 1, width, width + 1))
                height = a + s * (c - a) + t * (b - a) + min(s, t) * (a - b - c + d)
                yield height, slack(abs(a) + abs(height))


def locate(axis: list[float], at: float) -> tuple[int, float]:
    cell = min(max(bisect.bisect_right(axis, at) - 1, 0), len(axis) - 2)
    return cell, min(max((at - axis[cell]) / (axis[cell + 1] - axis[cell]), 0.0), 1.0)
