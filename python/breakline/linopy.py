"""Solving a linopy model in this process: `breakline.linopy.solve(model)`."""

from typing import Any

import linopy
import numpy as np
from linopy import constants

from ._array import Array, as_array
from ._errors import ModelError
from ._handles import Row
from ._linear import Constraint
from ._model import Model
from ._numbers import Floats, Positions
from ._plugin import add_columns
from ._solution import Solution

__all__ = ["solve"]

_CONDITIONS = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "time_limit": "time_limit",
    "node_limit": "iteration_limit",
    "memory_limit": "resource_interrupt",
    "interrupted": "user_interrupt",
    "numerical_trouble": "imprecise",
}


def solve(model: linopy.Model, **keywords: Any) -> tuple[str, str]:
    """Solves the model as `model.solve()` does, and returns its status and termination condition.

    Sets, indicators and semi-continuous variables are passed on as they are, and the rows of
    `add_piecewise_formulation` are recognised as functions. The keywords are those of
    `Model.solve`; `start` is a mapping from variables' names to values, such as `model.solution`.
    Afterwards `model.solver.report` has the bound and the gap, and `model.solver_model` is the
    `Solution`.
    """
    if model.is_quadratic:
        raise ModelError("the objective is quadratic")
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    ours = Model()
    x = add_columns(ours, matrices.lb, matrices.ub, np.isin(matrices.vtypes, ["B", "I"]))
    ours.allow_zero(x[matrices.vtypes == "S"])
    rows = ours.constrain(_rows(matrices.A, matrices.sense, matrices.b, x))
    if matrices.indicator_A is not None:
        on = x[matrices.indicator_binvar]
        indicators = _rows(matrices.indicator_A, matrices.indicator_sense, matrices.indicator_b, x)
        ours.constrain(indicators, when=np.where(matrices.indicator_binval, on, 1 - on))
    _add_sets(ours, model, x)
    (ours.maximize if model.sense == "max" else ours.minimize)(matrices.c @ x)

    if keywords.get("start") is not None:
        keywords["start"] = {x: _start(model, keywords["start"]) * matrices.var_scaling}
    model.reset_solution()
    keywords.setdefault("duals", True)
    solution = ours.solve(**keywords)
    solver = _Breakline(model=model, io_api="direct")
    result = solver.conclude(solution, _labelled(solution, model, matrices, x, rows))
    status, condition = model.assign_result(result, solver=solver)
    return status, condition


class _Breakline(linopy.solvers.Solver):  # type: ignore[misc]
    """What linopy keeps of a solve. Its list of solvers is closed, so this one has no entry."""

    display_name = "breakline"

    @classmethod
    def is_available(cls) -> bool:
        return True

    @property
    def solver_name(self) -> Any:
        return _Name

    def conclude(self, solution: Solution, labelled: Any) -> Any:
        condition = constants.TerminationCondition(_CONDITIONS[solution.status])
        found = solution.objective is not None and solution.status != "unbounded"
        status = constants.Status(constants.SolverStatus("ok" if found else "warning"), condition)
        scaling = self.model.objective.scaling
        report = constants.SolverReport(
            runtime=solution.seconds,
            mip_gap=solution.gap,
            dual_bound=None if solution.bound is None else solution.bound / scaling,
            simplex_iterations=solution.iterations,
        )
        return self._make_result(status, labelled, solver_model=solution, report=report)


class _Name:
    name = value = "breakline"


def _rows(matrix: Any, senses: Any, sides: Floats, x: Array) -> Constraint:
    if matrix is None:
        return as_array([]).within(0, 0)
    lower, upper = np.where(senses == "<", -np.inf, sides), np.where(senses == ">", np.inf, sides)
    product: Array = matrix @ x
    return product.within(lower, upper)


def _add_sets(ours: Model, model: linopy.Model, x: Array) -> None:
    positions = model.variables.label_index.label_to_pos
    for _, variable in model.variables.sos.items():
        order, axis = int(variable.attrs["sos_type"]), variable.attrs["sos_dim"]
        labels = variable.labels.transpose(..., axis)
        weights, lines = labels.coords[axis].values, labels.values.reshape(-1, labels.shape[-1])
        if weights.dtype.kind in "iuf":
            lines = lines[:, np.argsort(weights, kind="stable")]
        # Masked members, labelled -1, are left out, so the sets are added by length.
        lengths = (lines >= 0).sum(axis=1)
        for length in np.unique(lengths[lengths > 0]):
            alike = lines[lengths == length]
            ours._add_sets(order, x[positions[alike[alike >= 0]].reshape(-1, length)])


def _start(model: linopy.Model, given: Any) -> Floats:
    positions = model.variables.label_index.label_to_pos
    start = np.full(len(model.variables.label_index.vlabels), np.nan)
    for name in given:
        if name not in model.variables:
            raise ModelError(f"the start names {name!r}, which is no variable of the model")
        labels, values = model.variables[name].labels, given[name]
        if hasattr(values, "reindex_like") and hasattr(values, "dims"):
            values = values.reindex_like(labels).broadcast_like(labels).transpose(*labels.dims)
        present = labels.values >= 0
        start[positions[labels.values[present]]] = np.broadcast_to(values, labels.shape)[present]
    return start


def _labelled(solution: Solution, model: linopy.Model, matrices: Any, x: Array, rows: Row) -> Any:
    """linopy looks values up by label, with NaN in the gaps."""

    def by_label(values: Floats, labels: Positions, items: Any) -> Floats:
        table = np.full(max((item.range[1] for _, item in items.items()), default=0), np.nan)
        table[labels] = values
        return table

    if solution.objective is None:
        return constants.Solution()
    primal, dual = by_label(solution.value(x), matrices.vlabels, model.variables), np.zeros(0)
    if solution._reduced_costs is not None:
        dual = by_label(solution.dual(rows), matrices.clabels, model.constraints)
    return constants.Solution(primal, dual, solution.objective)
