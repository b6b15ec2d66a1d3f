"""The graphs behind Pyomo's `Piecewise` blocks and `contrib.piecewise` functions.

Pyomo keeps their data in private attributes, so the tests pin the release that this was read from.
"""

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core.base.piecewise import Bound, PiecewiseData

from .._array import Array
from .._model import Model
from .._numbers import Floats


class Graph(NamedTuple):
    """The breakpoints of each input, the values, and on a grid each cell's diagonal."""

    axes: list[Any]
    values: Any
    diagonals: Any = None


@dataclass(eq=False)
class Use:
    """`output` is at least, at most or exactly the function of `inputs`."""

    graph: Graph
    inputs: list[Any]
    output: Any
    owner: Any
    bound: Any = Bound.Equal

    def has_riser(self) -> bool:
        """At a step, the rows of `Piecewise` allow values between the ends; a jump does not."""
        breakpoints = self.graph.axes[0]
        return bool(self.bound == Bound.Equal and len(set(breakpoints)) < len(breakpoints))

    def along_path(self, position: Any) -> list["Use"]:
        """The same graph with its risers, as two curves of a position along it."""
        steps = [list(range(len(self.graph.values)))]
        coordinates = (self.graph.axes[0], self.inputs[0]), (self.graph.values, self.output)
        return [Use(Graph(steps, values), [position], of, self.owner) for values, of in coordinates]


def use_of(block: Any) -> Use | None:
    """What a `Piecewise` block states, unless the user has changed its parts."""
    if not isinstance(block, PiecewiseData):
        return None
    for component in block.component_objects(descend_into=False):
        if component.ctype is pyo.Var:
            if any(variable.fixed for variable in component.values()):
                return None
        elif component.ctype in (pyo.Constraint, pyo.SOSConstraint):
            if not all(item.active for item in component.values()):
                return None
    x, y = block.referenced_variables()
    points = [
        [pyo.value(number) for number in pts] for pts in (block._domain_pts, block._range_pts)
    ]
    return Use(Graph(points[:1], points[1]), [x], y, block, block._bound_type)


def graph_of(function: Any) -> Graph:
    """A `contrib.piecewise` function as a curve or a surface."""
    points = np.array(function._points, float)
    pieces = list(zip(function._simplices, function._linear_functions, strict=True))
    heights = [[pyo.value(f(*points[k].tolist())) for k in simplex] for simplex, f in pieces]
    corners = points[np.array(function._simplices)]
    read = {1: _curve, 2: _surface}.get(points.shape[1])
    graph = read and read(corners, np.array(heights, float))
    if not graph:
        raise IncompatibleModelError(
            f"'{function.name}' is neither a function on an interval nor a continuous one on a "
            "rectangular grid; apply one of the contrib.piecewise transformations first"
        )
    return graph


def _curve(corners: Floats, heights: Floats) -> Graph | None:
    lines = zip(corners[..., 0].tolist(), heights.tolist(), strict=True)
    first, *rest = sorted(sorted(zip(xs, zs, strict=True)) for xs, zs in lines)
    points, tolerance = first, _tolerance(heights)
    for start, end in rest:
        if start[0] != points[-1][0]:
            return None
        points += [end] if abs(start[1] - points[-1][1]) <= tolerance else [start, end]
    breakpoints, values = np.array(points).T
    return Graph([breakpoints], values)


def _surface(corners: Floats, heights: Floats) -> Graph | None:
    axes = [np.unique(corners[..., k]) for k in range(2)]
    i, j = (np.searchsorted(axis, corners[..., k]) for k, axis in enumerate(axes))
    cells = len(axes[0]) - 1, len(axes[1]) - 1
    if len(corners) != 2 * cells[0] * cells[1] or (np.ptp([i, j], axis=2) != 1).any():
        return None
    # A cell's corners are 0 to 3. Its triangles each leave out one, and those two are opposite.
    cell = i.min(axis=1), j.min(axis=1)
    missing = 6 - (2 * (i - cell[0][:, None]) + j - cell[1][:, None]).sum(axis=1)
    left_out = np.zeros(cells, int)
    np.add.at(left_out, cell, 1 << missing)
    values = np.zeros((len(axes[0]), len(axes[1])))
    values[i, j] = heights
    is_continuous = np.abs(values[i, j] - heights).max() <= _tolerance(heights)
    if not (is_continuous and np.isin(left_out, [0b0110, 0b1001]).all()):
        return None
    return Graph(axes, values, np.where(left_out == 0b0110, "/", "\\"))


def _tolerance(heights: Floats) -> float:
    """Pyomo keeps planes, not values, so neighbours agree only up to rounding."""
    return 1e-9 * float(np.abs(heights).max())


def add_functions(
    model: Model, uses: list[Use], places: list[list[int]], expressions: Array
) -> None:
    """Adds functions of one size together. `places` has each use's inputs and output."""

    def size(k: int) -> list[int]:
        return [len(axis) for axis in uses[k].graph.axes]

    for _, run in itertools.groupby(sorted(range(len(uses)), key=size), key=size):
        chosen = list(run)
        *inputs, outputs = expressions[np.array([places[k] for k in chosen]).T]
        axes, values, diagonals = zip(*(uses[k].graph for k in chosen), strict=True)
        grid = list(zip(*axes, strict=True))
        if len(inputs) == 1:
            functions = model.curve(inputs[0], grid[0], values)
        else:
            x, y = inputs
            functions = model.surface(x, y, grid[0], grid[1], values, triangulation=diagonals)
        lower = [-np.inf if uses[k].bound == Bound.Upper else 0 for k in chosen]
        upper = [np.inf if uses[k].bound == Bound.Lower else 0 for k in chosen]
        model.constrain((outputs - functions).within(lower, upper))
