"""The keywords of a solve."""

import os
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import ModelError
from ._handles import columns_of
from ._numbers import Floats, floats, spread
from ._origin import Origin
from ._solution import Point

Assignment: TypeAlias = Point | Mapping[Any, ArrayLike]


class Settings(TypedDict, total=False):
    """The keywords of `Model.solve`, which describes them. None keeps the default."""

    gap: float | None
    time_limit: float | None
    node_limit: int | None
    memory_limit: int | None
    threads: int | None
    seed: int | None
    formulation: str | None
    branching: Literal["tailored", "plain"] | None
    detect: bool | None
    cuts: bool | None
    presolve: bool | None
    relax: bool | None
    duals: bool | None
    solutions: int | None
    start: Assignment | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_interval: float | None
    resume: str | os.PathLike[str] | None


def keywords(core: _core.Model, origin: Origin, settings: Settings) -> dict[str, object]:
    """The settings as the extension module takes them."""
    for key in settings.keys() - Settings.__optional_keys__:
        raise TypeError(
            f"there is no setting {key!r}; choose {', '.join(Settings.__annotations__)}"
        )
    start = settings.get("start")
    return {**settings, "start": None if start is None else vector(core, origin, start)}


def vector(core: _core.Model, origin: Origin, assignment: Assignment) -> Floats:
    """One value for each variable, NaN where none is given."""
    values = np.full(core.sizes()[0], np.nan)
    if isinstance(assignment, Point):
        found = assignment._found()[: len(values)]
        if not origin.knows(assignment._origin, len(found) - 1):
            raise ModelError("the solution is of another model; its `.values` go by name")
        values[: len(found)] = found
        return values
    if not isinstance(assignment, Mapping):
        raise TypeError("expected a solution, or a dict from variables or their names to values")
    for key, given in assignment.items():
        if isinstance(key, str):
            columns = np.asarray(column_named(core, key))
        else:
            columns = columns_of(origin, key, "a dict of values")
        values[columns.ravel()] = spread(floats(given, "values"), columns.shape, "a value")
    return values


def column_named(core: _core.Model, name: str) -> int:
    column = core.find_variable(name)
    if column is None:
        raise ModelError(f"the model has no variable {name!r}")
    return column
