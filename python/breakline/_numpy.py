"""NumPy's functions on arrays of expressions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._array import Array, as_array, origin_of
from ._numbers import numbered
from ._terms import Terms

# These only move entries about, so they are run on the entries' positions.
_REARRANGING_ONE = {
    *(np.broadcast_to, np.delete, np.diagonal, np.expand_dims, np.flip, np.moveaxis, np.ravel),
    *(np.repeat, np.reshape, np.roll, np.squeeze, np.swapaxes, np.take, np.tile, np.transpose),
}
_REARRANGING_MANY = {np.column_stack, np.concatenate, np.hstack, np.stack, np.vstack}


def apply(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    if function in _ARITHMETIC:
        return _ARITHMETIC[function](*args, **kwargs)
    if function in _REARRANGING_ONE and args:
        return _rearranged(args[:1], lambda parts: function(parts[0], *args[1:], **kwargs))
    if function in _REARRANGING_MANY and args:
        return _rearranged(args[0], lambda parts: function(parts, *args[1:], **kwargs))
    raise TypeError(f"np.{function.__name__} does not take expressions")


def _rearranged(operands: Any, rearrange: Callable[[list[Any]], Any]) -> Any:
    arrays = [as_array(operand) for operand in operands]
    firsts = np.cumsum([0, *(array.size for array in arrays)]).tolist()
    pool = Array(origin_of(arrays), Terms.chain([array._terms for array in arrays]), (firsts[-1],))
    return pool._pick(
        rearrange([numbered(a.shape, k) for a, k in zip(arrays, firsts, strict=False)])
    )


def _where(condition: Any, a: Any, b: Any) -> Any:
    chosen = np.asarray(condition, bool)
    return _rearranged([a, b], lambda parts: np.where(chosen, *parts))


def _append(array: Any, values: Any, axis: int | None = None) -> Any:
    return _rearranged([array, values], lambda parts: np.append(parts[0], parts[1], axis))


def _mean(array: Array, axis: int | tuple[int, ...] | None = None) -> Any:
    total = array.sum(axis)
    return total / (array.size / np.prod(total.shape))


def _diff(array: Array, n: int = 1, axis: int = -1) -> Array:
    for _ in range(n):
        positions = array._positions()
        later, earlier = np.delete(positions, 0, axis), np.delete(positions, -1, axis)
        array = array._pick(later) - array._pick(earlier)
    return array


def _cumsum(array: Any, axis: int | None = None) -> Any:
    if axis is None:
        array, axis = array.reshape(-1), 0
    triangle = np.tri(array.shape[axis]).T
    return np.moveaxis(np.moveaxis(array, axis, -1) @ triangle, -1, axis)


def _dot(a: Any, b: Any) -> Any:
    if not all(1 <= np.ndim(side) <= 2 for side in (a, b)):
        raise TypeError("np.dot takes expressions in one or two dimensions; use * or @")
    return a @ b if isinstance(a, Array) else b.__rmatmul__(a)


_ARITHMETIC: dict[Callable[..., Any], Callable[..., Any]] = {
    np.append: _append,
    np.cumsum: _cumsum,
    np.diff: _diff,
    np.dot: _dot,
    np.mean: _mean,
    np.ndim: lambda array: array.ndim,
    np.shape: lambda array: array.shape,
    np.size: lambda array: array.size,
    np.sum: Array.sum,
    np.where: _where,
}
