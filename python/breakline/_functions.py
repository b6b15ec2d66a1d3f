"""Curves and surfaces, singly or as arrays. The last axes of their data run along a function,
and those before them broadcast with the inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._array import shaped
from ._errors import ModelError
from ._handles import columns_of, own
from ._numbers import Floats, Shape, common_shape, floats, numbered, sample, spread
from ._origin import Origin
from ._terms import Terms

Values: TypeAlias = ArrayLike | Callable[..., Any]
_Table: TypeAlias = tuple[Floats, int]


@dataclass(frozen=True)
class Request:
    """What a curve and a surface are given beside their graphs."""

    core: _core.Model
    origin: Origin
    inputs: dict[str, object]
    when: object
    formulation: str | None
    name: str | None

    def add(self, add: Callable[..., list[int]], tables: Shape, *graph: _Table | object) -> Any:
        inputs = {key: own(self.origin, value) for key, value in self.inputs.items()}
        shapes = {key: array.shape for key, array in inputs.items()} | {"functions": tables}
        when = None if self.when is None else columns_of(self.origin, self.when, "`when`")
        shape = common_shape(shapes if when is None else shapes | {"when": when.shape})
        batch = {
            "labels": (self.name, shape if self.name else ()),
            "inputs": [array._spread(shape) for array in inputs.values()],
            "tables": spread(numbered(tables), shape, "the functions"),
            "when": None if when is None else spread(when, shape, "`when`"),
            "formulation": self.formulation,
        }
        outputs = np.array(add(self.core, batch, *graph), np.int64)
        return shaped(self.origin, Terms.of_variables(outputs), shape)


def add_curves(
    request: Request, breakpoints: ArrayLike, values: Values, slopes: dict[str, ArrayLike | None]
) -> Any:
    xs = _along(breakpoints, 1, "breakpoints")
    zs = _along(sample(values, xs) if callable(values) else values, 1, "values")
    rays = {key: floats(slope, key) for key, slope in slopes.items() if slope is not None}
    shapes = {"breakpoints": xs.shape[:-1], "values": zs.shape[:-1]}
    shape = common_shape(shapes | {key: slope.shape for key, slope in rays.items()})
    ends = [_table(rays[key], 0, shape) if key in rays else None for key in slopes]
    return request.add(_core.add_curves, shape, _table(xs, 1, shape), _table(zs, 1, shape), *ends)


def add_surfaces(
    request: Request, xs: ArrayLike, ys: ArrayLike, values: Values, triangulation: ArrayLike | None
) -> Any:
    x, y = _along(xs, 1, "xs"), _along(ys, 1, "ys")
    shapes = {"xs": x.shape[:-1], "ys": y.shape[:-1]}
    common_shape(shapes)
    zs = _along(_on_grid(values, x, y) if callable(values) else values, 2, "values")
    grid = (x.shape[-1], y.shape[-1])
    if zs.shape[-2:] != grid:
        raise ModelError(f"the grid has shape {grid}, but its values have {zs.shape[-2:]}")
    cells = {}
    if triangulation is None and callable(values):
        cells["centres"] = _on_grid(values, _middles(x), _middles(y))
    elif triangulation is not None and not isinstance(triangulation, str):
        cells["diagonals"] = _falling(triangulation, (grid[0] - 1, grid[1] - 1))
    shapes |= {"values": zs.shape[:-2]} | {key: c.shape[:-2] for key, c in cells.items()}
    shape = common_shape(shapes)
    cuts = {key: _table(table, 2, shape) for key, table in cells.items()} or triangulation
    graph = _table(x, 1, shape), _table(y, 1, shape), _table(zs, 2, shape)
    return request.add(_core.add_surfaces, shape, *graph, "k1" if cuts is None else cuts)


def approximate(
    f: Callable[[float], float], lower: float, upper: float, tolerance: float
) -> tuple[Floats, Floats]:
    """The breakpoints and values of a curve with few segments that stays within `tolerance` of a
    continuous `f` between `lower` and `upper`, as in `m.curve(x, *approximate(f, 0, 9, 0.01))`.

    The error is judged from at least a thousand samples, so a spike between them goes unseen.
    """
    breakpoints, values = _core.approximate(f, lower, upper, tolerance)
    return np.array(breakpoints), np.array(values)


def _along(numbers: object, axes: int, what: str) -> Floats:
    array = floats(numbers, what)
    if array.ndim < axes:
        raise ModelError(f"{what} must have {'an axis' if axes == 1 else 'two axes'} of points")
    return array


def _table(array: Floats, axes: int, shape: Shape) -> _Table:
    """One row for each entry of `shape`, made of the array's last axes."""
    own_shape = array.shape[array.ndim - axes :]
    return spread(array, shape + own_shape, "a function's data"), int(np.prod(own_shape))


def _on_grid(f: Callable[..., Any], xs: Floats, ys: Floats) -> Floats:
    return sample(f, *np.broadcast_arrays(xs[..., :, None], ys[..., None, :]))


def _middles(axis: Floats) -> Floats:
    return (axis[..., 1:] + axis[..., :-1]) / 2


def _falling(triangulation: ArrayLike, cells: Shape) -> Floats:
    """1 for each `\\` and 0 for each `/`. A line of cells may be one string."""
    strokes = np.asarray(triangulation)
    if strokes.dtype.kind == "U" and strokes.shape[-2:] != cells:
        strokes = np.ascontiguousarray(strokes[..., None]).view("U1")
    if strokes.shape[-2:] != cells or not np.isin(strokes.astype(str), ["/", "\\"]).all():
        raise ModelError(f"a triangulation is a name, or a / or \\ for each of the {cells} cells")
    return np.asarray(strokes == "\\", np.float64)
