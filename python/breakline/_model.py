"""Building, changing and solving a model."""

import math
import operator
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TextIO, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._array import Array
from ._errors import ModelError
from ._explanation import Explanation
from ._expression import Expression, Variable
from ._functions import Request, Values, add_curves, add_surfaces
from ._handles import Row, columns_of, own, rows_of, switches_of
from ._linear import Constraint, Operand
from ._numbers import Floats, numbered, sides, spread
from ._origin import PICKLE_VERSION, Origin, require_version
from ._settings import Assignment, Settings, column_named, keywords, vector
from ._signals import saving_on_sigterm
from ._solution import Solution
from ._terms import Terms
from ._watch import Callback, Watcher

FilePath: TypeAlias = str | os.PathLike[str]
_Bound: TypeAlias = ArrayLike | None
_Shape: TypeAlias = int | Sequence[int]


class Model:
    """A mixed-integer model with piecewise-linear functions.

    It can be changed and solved any number of times, and a call that fails leaves it as it was.
    A name that is taken gets a suffix. A bound of None is no bound.
    """

    def __init__(self) -> None:
        self._core = _core.Model()
        self._origin = Origin(self._core)

    def variable(self, name: str, lower: float | None = 0, upper: float | None = None) -> Variable:
        """Adds a continuous variable."""
        return self._add_variable(name, lower, upper, False)

    def integer(self, name: str, lower: float | None = 0, upper: float | None = None) -> Variable:
        """Adds an integer variable."""
        return self._add_variable(name, lower, upper, True)

    def binary(self, name: str) -> Variable:
        """Adds a variable that is 0 or 1."""
        return self._add_variable(name, 0, 1, True)

    def variables(self, name: str, shape: _Shape, lower: _Bound = 0, upper: _Bound = None) -> Array:
        """Adds an array of continuous variables, named like `x[2,0]`. The bounds broadcast."""
        return self._add_variables(name, shape, lower, upper, False)

    def integers(self, name: str, shape: _Shape, lower: _Bound = 0, upper: _Bound = None) -> Array:
        """Adds an array of integer variables."""
        return self._add_variables(name, shape, lower, upper, True)

    def binaries(self, name: str, shape: _Shape) -> Array:
        """Adds an array of variables that are 0 or 1."""
        return self._add_variables(name, shape, 0, 1, True)

    def allow_zero(self, variables: Operand) -> None:
        """Allows variables to be zero as well as between their bounds, which makes them
        semi-continuous or semi-integer."""
        self._core.allow_zero(columns_of(self._origin, variables, "allow_zero").ravel())

    def constrain(
        self, constraint: Constraint, name: str | None = None, *, when: Operand | None = None
    ) -> Row:
        """Adds a comparison such as `x + y <= 4`, or an array of them, and returns its place.

        With `when=on` it binds only if the binary `on` is 1, and with `when=1 - on` if it is 0.
        """
        body = _body(constraint)
        if isinstance(body, Expression) and body._origin is self._origin and when is None:
            lower, upper = float(constraint._lower), float(constraint._upper)
            row = _core.add_row(self._core, name, body._terms(), body._constant, lower, upper)
            return Row(self._origin, row)
        shape = body.shape
        labels, ranges = (name, shape), self._ranges(constraint, shape)
        if when is None:
            first = _core.add_rows(self._core, labels, ranges)
        else:
            switches = switches_of(self._origin, when, shape)
            first = _core.add_indicators(self._core, labels, ranges, switches)
        return Row(self._origin, numbered(shape, first))

    def sos1(self, members: Operand | Iterable[Variable]) -> None:
        """Requires that at most one of these variables is nonzero. In an array, each line along
        the last axis is a set."""
        self._add_sets(1, members)

    def sos2(self, members: Operand | Iterable[Variable]) -> None:
        """Requires that at most two of these variables are nonzero, and that they are neighbours.
        In an array, each line along the last axis is a set."""
        self._add_sets(2, members)

    def curve(
        self,
        x: Operand,
        breakpoints: ArrayLike,
        values: Values,
        *,
        slope_before: ArrayLike | None = None,
        slope_after: ArrayLike | None = None,
        when: Operand | None = None,
        formulation: str | None = None,
        name: str | None = None,
    ) -> Any:
        """Adds a variable that equals a piecewise-linear function of `x`, and confines `x` to the
        function's domain. It returns an `Array` of them if any argument has further axes.

        Args:
            x: An expression or an array of them.
            breakpoints: In rising order along the last axis. A repeated one is a jump, with either
                value and nothing between.
            values: One for each breakpoint, or a callable that gives them. It is called with the
                array of breakpoints, or with each number if it cannot take an array.
            slope_before: Continues the curve without end before its first point.
            slope_after: The same after its last.
            when: A binary. At 1 the function holds; at 0 its input and output are zero.
            formulation: A MIP formulation such as "zzi", in place of the solve's.
            name: The name of the function and of its output.
        """
        request = Request(self._core, self._origin, {"x": x}, when, formulation, name)
        slopes = {"slope_before": slope_before, "slope_after": slope_after}
        return add_curves(request, breakpoints, values, slopes)

    def surface(
        self,
        x: Operand,
        y: Operand,
        xs: ArrayLike,
        ys: ArrayLike,
        values: Values,
        *,
        triangulation: ArrayLike | None = None,
        when: Operand | None = None,
        formulation: str | None = None,
        name: str | None = None,
    ) -> Any:
        """Adds a variable that equals a function of `x` and `y` on the grid `xs` by `ys`, and
        confines both to that grid. Arrays and the other keywords are as for `curve`.

        Args:
            values: `values[i][j]` is the value at (`xs[i]`, `ys[j]`); or a callable of both.
            triangulation: "k1", "union_jack", "upper", "lower", or a "/" or "\\" for each cell. By
                default a table gets "k1", and a callable the diagonals that fit it better.
        """
        request = Request(self._core, self._origin, {"x": x, "y": y}, when, formulation, name)
        return add_surfaces(request, xs, ys, values, triangulation)

    def minimize(self, objective: Operand) -> None:
        """Replaces the objective with one to minimise."""
        self._set_objective(objective, False)

    def maximize(self, objective: Operand) -> None:
        """Replaces the objective with one to maximise."""
        self._set_objective(objective, True)

    def set_bounds(self, variables: Operand, lower: _Bound, upper: _Bound) -> None:
        """Replaces the bounds of a variable or an array of them."""
        columns = columns_of(self._origin, variables, "set_bounds")
        self._core.set_bounds(columns.ravel(), *_bounds(lower, upper, columns.shape))

    def set_constraint(
        self, row: Row, constraint: Constraint, *, when: Operand | None = None
    ) -> None:
        """Replaces the constraints in these rows, which keep their names."""
        rows = rows_of(self._origin, row)
        switches = None if when is None else switches_of(self._origin, when, rows.shape)
        _core.set_rows(self._core, rows.ravel(), self._ranges(constraint, rows.shape), switches)

    def find_variable(self, name: str) -> Variable:
        """The variable with this name, as in a model that was read from a file."""
        return Variable(self._origin, [(column_named(self._core, name), 1.0)], 0.0)

    def find_row(self, name: str) -> Row:
        """The row with this name."""
        position = self._core.find_row(name)
        if position is None:
            raise ModelError(f"the model has no row {name!r}")
        return Row(self._origin, position)

    def solve(
        self,
        *,
        callback: Callback | None = None,
        display: bool | None = None,
        log: TextIO | None = None,
        **settings: Unpack[Settings],
    ) -> Solution:
        """Solves the model without holding the GIL. Ctrl-C stops the search, which then returns
        its best solution with the status "interrupted".

        Args:
            callback: Gets a `Progress` at each better solution and a few times a second, on this
                thread. A true result stops the search.
            display: Whether to show progress. By default a terminal or a notebook shows it once
                the solve has taken half a second.
            log: A stream for the lines that also go to the logger "breakline", at level INFO.
            gap: Stops when |objective - bound| <= max(gap * |objective|, 1e-9). By default 1e-4.
            time_limit: Seconds.
            node_limit: Nodes.
            memory_limit: Bytes; by default half of what the process may use.
            threads: By default every core.
            seed: The same model, seed and thread count give the same search.
            start: A solution, or a dict from variables, arrays or names to values. The search
                completes it if it can.
            checkpoint: A file to which the search is saved now and then, when it ends, and before
                SIGTERM ends the process.
            checkpoint_interval: The seconds between those saves; by default from 1 to 60.
            resume: Such a file, of the same model, to go on from.
            duals: Whether to keep duals and reduced costs.
            solutions: Keeps up to this many of the best distinct solutions that the search meets.
            relax: Whether to solve only the linear relaxation.
            formulation: That of the functions that have none of their own; by default "native".
            branching: "tailored" or "plain", for the formulation "zzi".
            detect: Whether to look for functions behind the rows. On by default.
            cuts: On by default.
            presolve: On by default.
        """
        given = keywords(self._core, self._origin, settings)
        watcher, solution = Watcher(self._origin, callback, display, log), None
        try:
            with saving_on_sigterm(settings.get("checkpoint")):
                answer = _core.solve(self._core, given, watcher, callback is not None)
            solution = Solution(self._origin, answer, watcher.history)
        finally:
            watcher.finish(solution)
        return solution

    def explain(
        self, *, time_limit: float | None = None, threads: int | None = None
    ) -> Explanation:
        """Finds out why the model is infeasible or unbounded. At the time limit or on Ctrl-C, the
        conflict is the smallest so far."""
        answer = _core.explain(self._core, {"time_limit": time_limit, "threads": threads})
        answer["model"] = answer["model"] and wrap(answer["model"])
        return Explanation(**answer)

    def check(self, values: Assignment) -> list[str]:
        """Everything that these values break by more than 1e-6, judged by code that the search
        does not use. They are given as a start is."""
        return _core.check(self._core, vector(self._core, self._origin, values))

    def write(self, path: FilePath, formulation: str = "native") -> None:
        """Writes an `.mps`, `.lp` or `.json` file, optionally `.gz`, whole or not at all. With a
        formulation such as "zzi", functions become rows that any MIP solver reads."""
        _core.write(self._core, path, formulation)

    def write_for(self, path: FilePath, vendor: Literal["gurobi", "cplex", "xpress"]) -> None:
        """Writes an `.mps` or `.lp` file with its curves whole, in the sections of one solver."""
        _core.write_for(self._core, path, vendor)

    def write_solution(self, path: FilePath, values: Assignment) -> None:
        """Writes a solution file, whole or not at all."""
        point = vector(self._core, self._origin, values)
        for column in np.flatnonzero(np.isnan(point))[:1]:
            raise ModelError(f"variable {self._origin.name_of(column)!r} has no value")
        _core.write_solution(self._core, path, point)

    def read_solution(self, path: FilePath) -> dict[str, float]:
        """The values in a solution file by name, for a start or for `check`."""
        values = _core.read_solution(self._core, path)
        names = self._core.variable_names(0, len(values))
        return {name: x for name, x in zip(names, values, strict=True) if not np.isnan(x)}

    def copy(self) -> "Model":
        """An independent model, which accepts the variables and rows made before it."""
        return wrap(self._core.copy(), self._origin)

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "Model":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (PICKLE_VERSION, _core.dumps(self._core), self._origin)

    def __repr__(self) -> str:
        counts = zip(self._core.sizes(), ("variable", "row", "set", "function"), strict=True)
        parts = [f"{count} {noun}{'s' * (count != 1)}" for count, noun in counts if count]
        return f"<Model: {', '.join(parts) or 'empty'}>"

    def _add_variable(
        self, name: str, lower: float | None, upper: float | None, integer: bool
    ) -> Variable:
        lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
        column = self._core.add_variable(name, lower, upper, integer)
        return Variable(self._origin, [(column, 1.0)], 0.0)

    def _add_variables(
        self, name: str, shape: _Shape, lower: _Bound, upper: _Bound, integer: ArrayLike
    ) -> Array:
        lengths = tuple(map(operator.index, shape if isinstance(shape, Iterable) else [shape]))
        if min(lengths, default=-1) < 0:
            raise ModelError(f"{lengths} is not the shape of an array of variables")
        if math.prod(lengths) + self._core.sizes()[0] >= 2**32:
            raise ModelError(f"the shape {lengths} has too many variables")
        integers = spread(np.asarray(integer, np.int64), lengths, "integrality")
        first = self._core.add_variables((name, lengths), *_bounds(lower, upper, lengths), integers)
        return Array(self._origin, Terms.of_variables(numbered(lengths, first).ravel()), lengths)

    def _ranges(
        self, constraint: Constraint, shape: tuple[int, ...]
    ) -> tuple[Terms, Floats, Floats]:
        terms = own(self._origin, _body(constraint))._spread(shape, "the constraint")
        return (terms, *_bounds(constraint._lower, constraint._upper, shape))

    def _add_sets(self, order: int, members: object) -> None:
        if isinstance(members, Iterable) and not isinstance(members, Array | np.ndarray):
            members = list(members)
        columns = np.atleast_1d(columns_of(self._origin, members, "a set"))
        self._core.add_sets(order, columns.ravel(), columns.shape[-1])

    def _set_objective(self, objective: Operand, maximize: bool) -> None:
        array = own(self._origin, objective)
        if array.size != 1:
            raise ModelError(f"the objective has shape {array.shape}; is a .sum() missing?")
        self._core.set_objective(array._terms, maximize)


def read(path: FilePath) -> Model:
    """Reads an `.mps`, `.lp` or `.json` model, optionally `.gz`. Without a known extension the
    content decides. What the file leaves open is reported through `warnings`."""
    core, remarks = _core.read(path)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return wrap(core)


def wrap(core: _core.Model, parent: Origin | None = None) -> Model:
    model = Model.__new__(Model)
    model._core, model._origin = core, Origin(core, parent)
    return model


def _restore(version: int, *state: Any) -> Model:
    require_version(version)
    text, parent = state
    return wrap(_core.loads(text), parent)


def _bounds(lower: _Bound, upper: _Bound, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    low, high = sides(lower, upper)
    return spread(low, shape, "the lower bound"), spread(high, shape, "the upper bound")


def _body(constraint: object) -> Any:
    if isinstance(constraint, Constraint):
        return constraint._body
    if isinstance(constraint, bool | np.bool_):
        raise TypeError(f"the comparison has no variables, so Python made it {constraint}")
    raise TypeError(f"expected a comparison such as x <= 3, not {type(constraint).__name__}")
