"""Why one formulation branches better than another. Every result shows itself in Jupyter."""

import html
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Unpack

from . import _core
from ._errors import ModelError, SettingsError
from ._model import FilePath, Model, wrap
from ._settings import Settings, keywords
from ._solution import Solution

__all__ = [
    "Branching",
    "Comparison",
    "Report",
    "Tree",
    "branching",
    "compare",
    "generate",
    "read_tree",
    "record",
    "report",
]

_FORMULATIONS = ("native", "sos2", "mc", "cc", "inc", "dlog", "log", "logib", "zzb", "zzi")
_SIZES: dict[str, dict[str, int | None]] = {
    "transport": {"size": 10, "sinks": None, "segments": 8},
    "bivariate": {"size": 5, "sinks": None, "cells": 8},
    "share": {"attributes": 15, "customers": 20, "scenarios": 12, "segments": 50},
}


class Report:
    """A page that needs no network."""

    html: str

    def __init__(self, page: str) -> None:
        self.html = page

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and script apart from the notebook's.
        return (
            f'<iframe srcdoc="{html.escape(self.html)}" sandbox="allow-scripts" '
            'style="width: 100%; height: 44rem; border: 0; resize: vertical"></iframe>'
        )


class Branching:
    """The branches that a search could take next on one function. It prints as a table."""

    volume: float
    """The volume of the relaxation before any of them."""
    branches: list[dict[str, Any]]
    """Each with `on`, `variable`, `side`, `bound`, `volume` and `strengthened`."""
    svg: str
    """The figures as one picture."""
    report: Report

    def __init__(self, answer: str, table: str, svg: str, page: str) -> None:
        data = json.loads(answer)
        self.volume, self.branches = data["volume"], data["branches"]
        self.svg, self.report, self._table = svg, Report(page), table

    def __repr__(self) -> str:
        return self._table

    def _repr_svg_(self) -> str:
        return self.svg


class Tree:
    """Every node of a search."""

    def __init__(self, core: _core.Tree) -> None:
        self._core = core

    @property
    def summary(self) -> dict[str, Any]:
        """Its key figures, such as `nodes`, `depth`, `balance` and `root_bound`."""
        return dict(json.loads(self._core.summary()))

    def measured(self) -> "Tree":
        """The same with the volume and strengthened proportion at every branch on a function."""
        return Tree(self._core.measured())

    def write(self, path: FilePath) -> None:
        """Writes Graphviz DOT to `.dot` or `.gv`, VBC to `.vbc` and JSON Lines to any other."""
        self._core.write(path)

    def __repr__(self) -> str:
        return "<Tree: {label}, {status}, {nodes} nodes, depth {depth}>".format_map(self.summary)

    def _repr_html_(self) -> str:
        return report([self])._repr_html_()


class Comparison:
    """Runs of models under several formulations. It prints as a table."""

    runs: list[dict[str, Any]]
    """The summary of each run, as `pandas.DataFrame` takes them."""
    standings: list[dict[str, Any]]
    """Mean time, deviation, wins and failures of each formulation."""
    refused: list[dict[str, Any]]
    """The formulations that cannot express a model, with the reason."""
    report: Report

    def __init__(self, answer: str, table: str, page: str) -> None:
        data = json.loads(answer)
        self.runs, self.standings, self.refused = data["runs"], data["standings"], data["refused"]
        self.report, self._table = Report(page), table

    def __repr__(self) -> str:
        return self._table

    def _repr_html_(self) -> str:
        return self.report._repr_html_()


def branching(
    model: Model,
    formulation: str,
    *,
    function: str | None = None,
    after: Iterable[str] = (),
    on: str | None = None,
    envelope: Literal["lower", "upper"] | None = None,
) -> Branching:
    """Measures every first branch of one function, by default the model's first.

    Args:
        after: Branches to take first, such as `["y1 >= 1", "x <= 2.5"]`.
        on: Only the branches on this variable, such as "y1".
        envelope: The side that counts; by default where the objective pushes the output.
    """
    if envelope not in (None, "lower", "upper"):
        raise SettingsError(f"envelope={envelope!r}: choose lower or upper")
    taken = [_branch(text) for text in ([after] if isinstance(after, str) else after)]
    target = None if on is None else _target(on)
    upper = None if envelope is None else envelope == "upper"
    return Branching(*_core.branching(model._core, function, formulation, taken, target, upper))


def record(model: Model, **settings: Unpack[Settings]) -> tuple[Solution, Tree]:
    """Solves a model and keeps its tree. The search is the same as without a record."""
    answer, tree = _core.record(model._core, keywords(model._core, model._origin, settings))
    return Solution(model._origin, answer, []), Tree(tree)


def read_tree(path: FilePath) -> Tree:
    """Reads a tree saved as JSON Lines, also one that breaks off."""
    return Tree(_core.Tree.read(path))


def report(trees: Iterable[Tree]) -> Report:
    """A page that shows these trees side by side."""
    return Report(_core.report([tree._core for tree in trees]))


def compare(
    models: Model | Mapping[str, Model],
    formulations: Iterable[str] = _FORMULATIONS,
    **settings: Unpack[Settings],
) -> Comparison:
    """Solves a model, or each of a dict of them, under each formulation. A run has 60 seconds and
    one thread unless the settings say otherwise. Ctrl-C returns the runs made so far."""
    named = {"model": models} if isinstance(models, Model) else models
    chosen = [formulations] if isinstance(formulations, str) else list(formulations)
    runs = _core.Comparison()
    for name, formulation in ((name, formulation) for name in named for formulation in chosen):
        model = named[name]
        given = keywords(model._core, model._origin, {"time_limit": 60, "threads": 1, **settings})
        if runs.run(name, model._core, given | {"formulation": formulation}):
            break
    return Comparison(*runs.results())


def generate(
    family: Literal["transport", "bivariate", "share"], *, seed: int = 1, **sizes: int
) -> Model:
    """Draws an instance of one of the paper's families. The sizes and their defaults are:

    - transport: size=10, sinks=size, segments=8
    - bivariate: size=5, sinks=size, cells=8
    - share: attributes=15, customers=20, scenarios=12, segments=50
    """
    if family not in _SIZES:
        raise ModelError(f"{family!r} is not a family; choose {', '.join(_SIZES)}")
    chosen: dict[str, Any] = {**_SIZES[family], **sizes}
    for key in sizes.keys() - _SIZES[family].keys():
        raise TypeError(f"{family} has no size {key!r}; choose {', '.join(_SIZES[family])}")
    counts = [chosen["size"] if count is None else count for count in chosen.values()]
    if min(counts) < 1:
        raise ModelError("every size must be at least 1")
    return wrap(_core.generate(family, counts, seed))


def _target(text: str) -> tuple[bool, int]:
    match = re.fullmatch(r"\s*(?:(x)([12]?)|y(\d{1,9}))\s*", text)
    if match is None:
        raise SettingsError(f"{text!r} is no integer variable such as y1, and no input, x1 or x2")
    return bool(match[1]), int(match[2] or match[3] or 1)


def _branch(text: str) -> tuple[tuple[bool, int], bool, float]:
    match = re.fullmatch(r"(.*)([<>])=\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d{1,2})?)\s*", text)
    if match is None:
        raise SettingsError(f"{text!r} is not a branch such as y1 <= 0 or x >= 2.5")
    return _target(match[1]), match[2] == ">", float(match[3])
