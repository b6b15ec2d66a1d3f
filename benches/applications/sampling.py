"""Smooth functions as curves."""

from collections.abc import Callable


def sampled(
    function: Callable[[float], float], first: float, last: float, segments: int
) -> list[tuple[float, float]]:
    places = (round(first + (last - first) * k / segments, 4) for k in range(segments + 1))
    return [(x, round(function(x), 4)) for x in places]
