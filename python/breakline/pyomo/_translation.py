"""A Pyomo model as one of ours."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.piecewise import PiecewiseLinearFunction
from pyomo.contrib.piecewise.piecewise_linear_expression import PiecewiseLinearExpression
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.repn.linear import LinearRepnVisitor

from .._array import Array
from .._model import Model
from .._numbers import Floats
from .._plugin import RowBuilder, add_columns
from ._functions import Graph, Use, add_functions, graph_of, use_of

_Sides = tuple[float | None, float | None]


class Translation:
    """`model` is ours. Its `x` stand for Pyomo's `variables`, and its `rows` for `constraints`."""

    def __init__(self, source: Any) -> None:
        if not isinstance(source, BlockData):
            raise IncompatibleModelError("for a model of pyomo.kernel, use breakline-cbc")
        self.constraints: list[Any] = []
        self.wants_duals = False
        self._visitor = _Visitor(self)
        self._builder = RowBuilder()
        self._bodies: list[int] = []
        self._sides: list[_Sides] = []
        self._sets: list[Any] = []
        self._objectives: list[Any] = []
        self._uses: list[Use] = []
        self._own: list[Any] = []
        self._graphs: dict[int, Graph] = {}

        pieces = list(self._collect(source))
        if len(self._objectives) > 1:
            raise IncompatibleModelError(f"the model has {len(self._objectives)} active objectives")
        self.has_objective = bool(self._objectives)
        goal = self._objectives[0] if self._objectives else None
        objective = self._linear(0 if goal is None else goal.expr, goal)
        self._add_pieces(pieces)
        self._build(objective, maximize=goal is not None and goal.sense == pyo.maximize)

    def start(self) -> dict[Array, Floats]:
        return {self.x: np.array([variable.value for variable in self.variables], float)}

    def output_of(self, node: Any) -> Any:
        """A new Pyomo variable that stands for a call of a `contrib.piecewise` function."""
        function = node.pw_linear_function
        if id(function) not in self._graphs:
            self._graphs[id(function)] = graph_of(function)
        output = self._own_variable()
        self._uses.append(Use(self._graphs[id(function)], list(node.args), output, function))
        return output

    def _own_variable(self) -> Any:
        variable = pyo.Var()
        variable.construct()
        self._own.append(variable)
        return variable

    def _collect(self, block: Any) -> Iterator[tuple[Any, Use]]:
        """Takes in a block and those within it, but for `Piecewise` blocks, which it yields."""
        for component in list(block.component_objects(active=True, descend_into=False)):
            kind = component.ctype
            if kind is pyo.Suffix:
                is_price = component.local_name in ("dual", "rc")
                self.wants_duals |= is_price and component.import_enabled()
            elif kind is not PiecewiseLinearFunction and isinstance(component, ActiveComponent):
                for item in component.values():
                    if item.active:
                        yield from self._take(kind, item)

    def _take(self, kind: Any, item: Any) -> Iterator[tuple[Any, Use]]:
        if kind is pyo.Constraint:
            lower, body, upper = item.to_bounded_expression(evaluate_bounds=True)
            self.constraints.append(item)
            self._bodies.append(self._linear(body, item))
            self._sides.append((lower, upper))
        elif kind is pyo.Objective:
            self._objectives.append(item)
        elif kind is pyo.SOSConstraint:
            members = [member for member, _ in sorted(item.get_items(), key=lambda pair: pair[1])]
            self._sets.append((item, members))
            self._visitor.var_map.update((id(member), member) for member in members)
        elif kind is not pyo.Block:
            raise IncompatibleModelError(
                f"'{item.name}' is a {kind.__name__}; transform it into linear constraints first"
            )
        elif use := use_of(item):
            yield item, use
        else:
            yield from self._collect(item)

    def _add_pieces(self, pieces: list[tuple[Any, Use]]) -> None:
        """A `Piecewise` block stays as rows if the rest of the model uses its own variables."""
        used = self._visitor.var_map.values()
        entered = {id(variable.parent_block()) for variable in used}
        for block, use in pieces:
            if id(block) in entered:
                pieces.extend(self._collect(block))
            elif use.has_riser():
                self._uses.extend(use.along_path(self._own_variable()))
            else:
                self._uses.append(use)

    def _linear(self, expression: Any, owner: Any) -> int:
        found = self._visitor.walk_expression(expression)
        if found.nonlinear is not None:
            raise IncompatibleModelError(f"'{owner.name}' is not linear: {found.nonlinear}")
        try:
            return self._builder.append(found.linear, found.linear.values(), float(found.constant))
        except Exception as cause:
            raise IncompatibleModelError(
                f"'{owner.name}' has no value: {found.constant}"
            ) from cause

    def _build(self, objective: int, maximize: bool) -> None:
        # Reading an input may bring further uses, as in f(g(x)).
        places = [
            [self._linear(e, use.owner) for e in (*use.inputs, use.output)] for use in self._uses
        ]
        ours = {id(variable) for variable in self._own}
        known = self._visitor.var_map
        self.variables = [variable for key, variable in known.items() if key not in ours]
        everything = [*self.variables, *(known[key] for key in known if key in ours)]
        positions = {id(variable): k for k, variable in enumerate(everything)}
        self.model = model = Model()
        columns = add_columns(model, *_domains(everything))
        self.x: Array = columns[: len(self.variables)]
        expressions = self._builder.build(columns, positions)

        self.rows = model.constrain(expressions[self._bodies].within(*_bounds(self._sides)))
        (model.maximize if maximize else model.minimize)(expressions[objective])
        for item, members in self._sets:
            if item.level not in (1, 2):
                raise IncompatibleModelError(f"'{item.name}' is a set of level {item.level}")
            model._add_sets(item.level, columns[[positions[id(member)] for member in members]])
        add_functions(model, self._uses, places, expressions)


def _domains(variables: list[Any]) -> tuple[list[float], list[float], list[bool]]:
    # Only a member of a set is a column although it is fixed.
    bounds = [(v.value, v.value) if v.fixed else v.bounds for v in variables]
    steps: dict[int, Any] = {}
    integer = []
    for variable in variables:
        domain = variable.domain
        if id(domain) not in steps:
            steps[id(domain)] = domain.get_interval()[2]
            if steps[id(domain)] not in (0, 1):
                raise IncompatibleModelError(f"'{variable.name}' is neither real nor integer")
        integer.append(steps[id(domain)] == 1)
    return *_bounds(bounds), integer


def _bounds(sides: list[_Sides]) -> tuple[list[float], list[float]]:
    lower = [-np.inf if low is None else low for low, _ in sides]
    return lower, [np.inf if high is None else high for _, high in sides]


class _Recorder:
    """Records only the variables that occur, so that the others stay without a value."""

    def __init__(self) -> None:
        self.var_map: dict[int, Any] = {}

    def add(self, variable: Any) -> None:
        self.var_map[id(variable)] = variable


class _Visitor(LinearRepnVisitor):  # type: ignore[misc]
    """Collects linear terms, with a variable in place of each call of a function."""

    def __init__(self, translation: Translation) -> None:
        super().__init__({}, var_recorder=_Recorder())
        self._output_of = translation.output_of

    def beforeChild(self, node: Any, child: Any, position: int) -> Any:
        if child.__class__ is PiecewiseLinearExpression:
            child = self._output_of(child)
        return self.before_child_dispatcher[child.__class__](self, child)
