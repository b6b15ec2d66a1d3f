"""Turning what users give as numbers into arrays."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ModelError

Floats: TypeAlias = NDArray[np.float64]
Positions: TypeAlias = NDArray[np.int64]
Shape: TypeAlias = tuple[int, ...]

#: The types that take the fast path of scalar arithmetic.
SCALARS = (float, int, np.floating, np.integer, np.bool_)


def floats(numbers: object, what: str) -> Floats:
    """Real numbers as an array. NumPy alone would read "1" as 1.0 and None as NaN."""
    try:
        array = np.asarray(numbers)
        if array.dtype.kind in "biuf":
            return array.astype(np.float64, copy=False)
        if array.dtype.kind == "O" and not any(isinstance(x, str) for x in array.flat):
            return np.array([float(x) for x in array.flat]).reshape(array.shape)
    except (TypeError, ValueError) as cause:
        raise ModelError(f"{what} must be numbers, in a regular array: {cause}") from None
    raise ModelError(f"{what} must be real numbers, not {type(numbers).__name__} of {array.dtype}")


def sides(lower: ArrayLike | None, upper: ArrayLike | None) -> tuple[Floats, Floats]:
    """Two bounds, of which None is infinite."""
    return (
        floats(-np.inf if lower is None else lower, "the lower bound"),
        floats(np.inf if upper is None else upper, "the upper bound"),
    )


def spread(array: NDArray[Any], shape: Shape, what: str) -> NDArray[Any]:
    """An array broadcast to a shape, and flattened."""
    try:
        return (array if array.shape == shape else np.broadcast_to(array, shape)).ravel()
    except ValueError:
        raise ModelError(f"{what}, of shape {array.shape}, does not fit shape {shape}") from None


def common_shape(shapes: dict[str, Shape]) -> Shape:
    """What these named shapes broadcast to."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ModelError(f"these shapes do not broadcast together: {listed}") from None


def numbered(shape: Shape, first: int = 0) -> Positions:
    """Consecutive positions in this shape."""
    return np.arange(first, first + math.prod(shape), dtype=np.int64).reshape(shape)


def sample(f: Callable[..., Any], *points: Floats) -> Floats:
    """`f` at these points: in one call if it takes arrays, else one by one."""
    try:
        values = f(*(axis.copy() for axis in points))
        if np.ndim(values) >= points[0].ndim:
            return floats(values, "the function's values")
    except (TypeError, ValueError):
        pass
    each = zip(*(axis.ravel().tolist() for axis in points), strict=True)
    values = floats([f(*point) for point in each], "the function's values")
    if values.ndim > 1:
        raise ModelError("the function must return one number for each point")
    return values.reshape(points[0].shape)
