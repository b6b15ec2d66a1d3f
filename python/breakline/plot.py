"""Pictures of a function and of a search. They need matplotlib: `pip install breakline[plot]`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._errors import ModelError
from ._expression import Expression, Variable
from ._handles import columns_of
from ._model import Model
from ._numbers import Floats, numbered
from ._solution import Point, Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["function", "progress"]

_MOST_MARKED_POINTS, _MOST_DRAWN_CELLS = 100, 1024


def function(
    model: Model, output: Expression | str, solution: Point | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draws a curve, or a surface from above, with the solution's point on it.

    `output` is what `Model.curve` or `Model.surface` returned, or the function's name.
    """
    data = _core.function(
        model._core, output if isinstance(output, str) else _column(model, output)
    )
    if data is None:
        raise ModelError(f"{output!r} is not a function of this model")
    columns = [*data["inputs"], data["output"]]
    variables = [Variable(model._origin, [(column, 1.0)], 0.0) for column in columns]
    point = None if solution is None else solution.value(variables)
    ax = ax or _new_axes()
    axes, values = [np.frombuffer(axis) for axis in data["axes"]], np.frombuffer(data["values"])
    if len(axes) == 1:
        _draw_curve(ax, axes[0], values, data["slopes"], None if point is None else point[0])
    else:
        _draw_surface(ax, axes, values, np.array(data["falling"]), variables[2].name)
    if data["switched"]:
        ax.plot(0, 0, "s", color="C0", label="off", clip_on=False)
    if point is not None:
        ax.plot(*point[:2], "o", color="C3", markersize=9, label="solution", clip_on=False)
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
        ax.annotate(f"{point[-1]:.6g}", point[:2], (10, -14), textcoords="offset points", bbox=box)
    ax.set(title=data["name"], xlabel=variables[0].name, ylabel=variables[1].name)
    return ax


def progress(solution: Solution, ax: "Axes | None" = None) -> "Axes":
    """Draws the best objective and the bound of a solve against time."""
    ax = ax or _new_axes()
    seconds = [state.seconds for state in solution.history]
    for key, label in (("objective", "best solution"), ("bound", "bound")):
        values = np.array([getattr(state, key) for state in solution.history], float)
        ax.step(seconds, values, ".-", where="post", label=label)
    ax.set(title=solution.status, xlabel="seconds", ylabel="objective", xlim=(0, None))
    ax.legend()
    return ax


def _column(model: Model, output: Expression) -> int:
    columns = columns_of(model._origin, output, "a plot")
    if columns.size != 1:
        raise ModelError(f"a plot shows one function: index this array of shape {columns.shape}")
    return int(columns.item())


def _new_axes() -> "Axes":
    try:
        from matplotlib import pyplot
    except ImportError as cause:
        raise ImportError("plots need matplotlib: pip install 'breakline[plot]'") from cause
    return pyplot.subplots(layout="constrained")[1]


def _draw_curve(ax: "Axes", xs: Floats, zs: Floats, slopes: Any, at: float | None) -> None:
    # A NaN lifts the pen, since nothing between the ends of a jump is allowed.
    jumps = np.flatnonzero(xs[1:] == xs[:-1]) + 1
    style = ".-" if len(xs) <= _MOST_MARKED_POINTS else "-"
    ax.plot(np.insert(xs, jumps, np.nan), np.insert(zs, jumps, np.nan), style, color="C0")
    margin = (xs[-1] - xs[0]) / 4 or 1.0
    for end, direction, slope in zip((0, -1), (-1, 1), slopes, strict=True):
        if slope is not None:
            beyond = 0 if at is None else max(0, direction * (at - xs[end]))
            run = direction * max(margin, 1.25 * beyond)
            ax.plot([xs[end], xs[end] + run], [zs[end], zs[end] + slope * run], "--", color="C0")


def _draw_surface(ax: "Axes", axes: list[Floats], zs: Floats, falling: Any, name: str) -> None:
    from matplotlib.tri import Triangulation

    x, y = (grid.ravel() for grid in np.meshgrid(*axes, indexing="ij"))
    points = numbered((len(axes[0]), len(axes[1])))
    # The corners of each cell, anticlockwise from one that its diagonal touches.
    corners = np.stack([points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]], -1)
    corners = corners.reshape(-1, 4)
    corners[falling] = np.roll(corners[falling], 1, axis=1)
    mesh = Triangulation(x, y, np.concatenate([corners[:, [0, 1, 2]], corners[:, [0, 2, 3]]]))
    ax.figure.colorbar(ax.tricontourf(mesh, zs, 16), ax=ax, label=name)
    if len(corners) <= _MOST_DRAWN_CELLS:
        ax.triplot(mesh, color="white", linewidth=0.4)
