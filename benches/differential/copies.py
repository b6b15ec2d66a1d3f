"""Copies of a model that have the same optimum."""

import copy
import random
from fractions import Fraction

from .model import Bound, Curve, Model


def shuffled(original: Model, rng: random.Random) -> Model:
    model = copy.deepcopy(original)
    rng.shuffle(model.variables)
    rng.shuffle(model.rows)
    rng.shuffle(model.sets)
    rng.shuffle(model.functions)
    for row in model.rows:
        row.terms = dict(rng.sample(list(row.terms.items()), len(row.terms)))
    for sos in model.sets:
        sos.members = sos.members[:: rng.choice([1, -1])]
    return model


def rescaled(original: Model, rng: random.Random, digits: int) -> Model:
    """Changes the unit of each row and continuous variable by up to so many powers of ten."""
    model = copy.deepcopy(original)

    def power() -> Fraction:
        return Fraction(10) ** rng.randint(-digits, digits)

    unit = {v.name: Fraction(1) if v.integer else power() for v in model.variables}
    for v in model.variables:
        v.lower, v.upper = times(v.lower, unit[v.name]), times(v.upper, unit[v.name])
    model.costs = {name: cost / unit[name] for name, cost in model.costs.items()}
    for row in model.rows:
        factor = power() * rng.choice([1, -1])
        row.terms = {name: a * factor / unit[name] for name, a in row.terms.items()}
        sides = [times(row.lower, factor), times(row.upper, factor)]
        row.lower, row.upper = sides if factor > 0 else sides[::-1]
    for f in model.functions:
        units = [unit[name] for name in f.variables]
        f.points = [tuple(t * u for t, u in zip(p, units, strict=True)) for p in f.points]
        if isinstance(f, Curve):
            f.slope_before = times(f.slope_before, units[1] / units[0])
            f.slope_after = times(f.slope_after, units[1] / units[0])
    return model


def times(bound: Bound, factor: Fraction) -> Bound:
    return None if bound is None else bound * factor
