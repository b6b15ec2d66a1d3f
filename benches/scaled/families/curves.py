"""The points of the curves that the families share."""

import random

Points = list[tuple[float, float]]


def prices(rng: random.Random, close: bool) -> float:
    return rng.randint(1000, 1008) / 100 if close else rng.randint(1, 9)


def tariff(rng: random.Random, end: int, close: bool = False, segments: int = 0) -> Points:
    """A rising curve from the origin, neither convex nor concave, with whole breakpoints."""
    inner = rng.sample(range(1, end), (segments or rng.randint(2, 4)) - 1)
    points: Points = [(0, 0)]
    for x in [*sorted(inner), end]:
        points.append(continued(points, x, prices(rng, close)))
    return points


def continued(points: Points, x: float, slope: float) -> tuple[float, float]:
    return x, round(points[-1][1] + slope * (x - points[-1][0]), 6)


def with_fixed_charge(points: Points, charge: float) -> Points:
    return [(0, 0), *((x, z + charge) for x, z in points)]


def concave(rng: random.Random, end: int, segments: int = 3) -> Points:
    points: Points = [(0, 0)]
    ends = [*sorted(rng.sample(range(1, end), segments - 1)), end]
    for x, slope in zip(ends, sorted(rng.sample(range(5, 90), segments))[::-1], strict=True):
        points.append(continued(points, x, slope / 10))
    return points
