"""What a solve reports while it runs and when it ends."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from ._array import Array
from ._errors import ModelError, NoSolutionError
from ._expression import Expression
from ._handles import Row, columns_of, own, rows_of
from ._linear import Operand
from ._numbers import Floats, Positions
from ._origin import PICKLE_VERSION, Origin, require_version

Status: TypeAlias = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "time_limit",
    "node_limit",
    "memory_limit",
    "interrupted",
    "numerical_trouble",
]


class Point:
    """Values for the variables of a model. It outlives any change to the model."""

    objective: float | None
    """The objective at these values, or None if there are none."""

    def __init__(self, origin: Origin, objective: float | None, values: bytes | None) -> None:
        self.objective = objective
        self._origin, self._values = origin, unpacked(values)
        self._names: list[str] | None = None

    @overload
    def value(self, of: Expression) -> float: ...
    @overload
    def value(self, of: Array) -> Floats: ...
    @overload
    def value(self, of: Operand) -> Any: ...
    def value(self, of: Operand) -> Any:
        """The value of a variable or an expression, or an array of them."""
        values = self._found()
        if isinstance(of, Expression) and of._origin is self._origin:
            terms = of._terms()
            _require_older(max(terms, default=(-1,))[0], values)
            return sum([factor * values.item(column) for column, factor in terms], of._constant)
        array = own(self._origin, of)
        _require_older(array._terms.last_column, values)
        result = array._terms.evaluate(values).reshape(array.shape)
        return result if array.shape else float(result)

    @property
    def values(self) -> dict[str, float]:
        """Every variable's value, by name."""
        return dict(zip(self._variable_names(), self._found().tolist(), strict=True))

    def _variable_names(self) -> list[str]:
        if self._names is None and self._origin.core is not None and self._values is not None:
            self._names = self._origin.core.variable_names(0, len(self._values))
        return self._names or []

    def _found(self) -> Floats:
        assert self._values is not None
        return self._values

    def __repr__(self) -> str:
        return f"<Point with objective {self.objective}>"

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, vars(self) | {"_names": self._variable_names()}

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        require_version(state[0])
        vars(self).update(state[1])


@dataclass(frozen=True)
class Progress:
    """The state of a search. Objectives and bounds are in the model's own sense."""

    seconds: float
    nodes: int
    """Nodes solved."""
    open: int
    """Nodes waiting."""
    iterations: int
    objective: float | None
    """The best solution's objective."""
    bound: float | None
    """No solution is better than this."""
    found: Point | None = field(default=None, repr=False, compare=False)
    """In a callback, the better solution that has just been found, if that is the occasion."""

    @property
    def gap(self) -> float | None:
        """|objective - bound| / |objective|, when that is a finite number."""
        return _gap(self.objective, self.bound)


class Solution(Point):
    """How a solve ended, with the best values that it found.

    An infeasible model or a limit is no exception: look at `status`. Asking for values that do not
    exist raises `NoSolutionError`.
    """

    status: Status
    bound: float | None
    """No solution is better than this."""
    nodes: int
    iterations: int
    seconds: float
    functions: int
    """The number of functions solved natively, whether declared or detected."""
    solutions: list[Point]
    """With `solve(solutions=n)`, up to n distinct solutions, best first."""
    history: list[Progress]
    """The state of the search at each better solution, now and then between, and at the end."""

    def __init__(self, origin: Origin, answer: dict[str, Any], history: list[Progress]) -> None:
        super().__init__(origin, answer["objective"], answer["values"])
        self.status, self.bound = answer["status"], answer["bound"]
        self.nodes, self.iterations = answer["nodes"], answer["iterations"]
        self.seconds, self.functions = answer["seconds"], answer["functions"]
        end = Progress(self.seconds, self.nodes, 0, self.iterations, self.objective, self.bound)
        self.history = [*history, end]
        self.solutions = [Point(origin, *found) for found in answer["solutions"]]
        self._duals = unpacked(answer["duals"])
        self._reduced_costs = unpacked(answer["reduced_costs"])

    @property
    def gap(self) -> float | None:
        """|objective - bound| / |objective|, when that is a finite number."""
        return _gap(self.objective, self.bound)

    def dual(self, row: Row) -> Any:
        """The objective's rate of change with the constant on the right of a constraint, as a
        float or an array. It needs `solve(duals=True)`, and holds integers and pieces fixed."""
        return self._price(self._duals, rows_of(self._origin, row))

    def reduced_cost(self, variables: Operand) -> Any:
        """The objective's rate of change with a variable's binding bound, as a float or an array.
        It needs `solve(duals=True)`."""
        return self._price(self._reduced_costs, columns_of(self._origin, variables, "reduced_cost"))

    def _price(self, prices: Floats | None, positions: Positions) -> Any:
        if prices is None:
            self._found()
            raise NoSolutionError(
                f"there are no duals: they need solve(duals=True), and the status is {self.status}"
            )
        _require_older(int(positions.max(initial=-1)), prices)
        return prices[positions] if positions.ndim else float(prices[positions])

    def _found(self) -> Floats:
        if self._values is None:
            raise NoSolutionError(f"there is no solution: the status is {self.status}")
        return self._values

    def __repr__(self) -> str:
        figures = {"objective": self.objective, "bound": self.bound}
        known = "".join(f"{key} {x:.10g}, " for key, x in figures.items() if x is not None)
        return f"<Solution: {self.status}, {known}{self.nodes} nodes, {self.seconds:.3g} s>"


def unpacked(values: bytes | None) -> Floats | None:
    return None if values is None else np.frombuffer(values, np.float64)


def _require_older(last: int, values: Floats) -> None:
    if last >= len(values):
        raise ModelError("a variable or row was added after the solve")


def _gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    distance = abs(objective - bound)
    if distance <= 1e-9:
        return 0.0
    return distance / abs(objective) if objective and distance < np.inf else None
