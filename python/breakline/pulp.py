"""breakline as a PuLP solver: `problem.solve(breakline.pulp.Breakline())`."""

import sys
from typing import Any

import numpy as np
import pulp

from ._array import Array
from ._handles import Row
from ._model import Model
from ._plugin import RowBuilder, add_columns, solve_to_gap
from ._solution import Solution

__all__ = ["Breakline"]

_PROVEN = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
# PuLP's own solvers report any solution at a limit in this way.
_FEASIBLE = (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
_UNSOLVED = (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
_SETTINGS = {"gapRel": "gap", "maxNodes": "node_limit"}


class Breakline(pulp.LpSolver):  # type: ignore[misc]
    """Solves in this process, with PuLP's usual options: `mip`, `msg`, `timeLimit`, `gapRel`,
    `gapAbs`, `maxNodes`, `threads` and `warmStart`. Other keywords go to `Model.solve`.

    Afterwards `problem.solverModel` is the `Solution`, with its `bound` and `status`.
    """

    name = "breakline"

    def available(self) -> bool:
        return True

    def copy(self) -> "Breakline":
        return Breakline(self.mip, self.msg, self.options, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem) -> int:
        sets = [(1, members) for members in lp.sos1.values()]
        sets += [(2, members) for members in lp.sos2.values()]
        listed = [*lp.variables(), *(variable for _, members in sets for variable in members)]
        variables = list({id(variable): variable for variable in listed}.values())
        positions = {id(variable): k for k, variable in enumerate(variables)}
        constraints = list(_constraints(lp))

        model = Model()
        lower = [-np.inf if v.lowBound is None else v.lowBound for v in variables]
        upper = [np.inf if v.upBound is None else v.upBound for v in variables]
        integer = [bool(self.mip) and v.cat == pulp.LpInteger for v in variables]
        x = add_columns(model, lower, upper, integer)
        builder = RowBuilder()
        for terms in [*constraints, lp.objective or pulp.LpAffineExpression()]:
            builder.append(map(id, terms.keys()), terms.values(), terms.constant)
        expressions = builder.build(x, positions)
        bodies, senses = expressions[:-1], np.array([row.sense for row in constraints])
        below, above = senses == pulp.LpConstraintLE, senses == pulp.LpConstraintGE
        ranges = np.where(below, -np.inf, 0), np.where(above, np.inf, 0)
        rows = model.constrain(bodies.within(*ranges))
        (model.maximize if lp.sense == pulp.LpMaximize else model.minimize)(expressions[-1])
        for order, weights in sets if self.mip else []:
            members = sorted(weights, key=weights.get)
            model._add_sets(order, x[[positions[id(member)] for member in members]])

        lp.solverModel = solution = self._solve(model, x, variables)
        _assign(solution, variables, x, constraints, bodies, rows)
        unproven = _UNSOLVED if solution.objective is None else _FEASIBLE
        status, solution_status = _PROVEN.get(solution.status, unproven)
        lp.assignStatus(status, solution_status)
        return int(status)

    def _solve(self, model: Model, x: Array, variables: list[Any]) -> Solution:
        options = {_SETTINGS.get(key, key): value for key, value in self.optionsDict.items()}
        if options.pop("warmStart", False):
            options["start"] = {x: np.array([v.varValue for v in variables], float)}
        log = sys.stdout if self.msg else None
        defaults = {"time_limit": self.timeLimit, "duals": True, "display": False, "log": log}
        return solve_to_gap(model, options.pop("gapAbs", None), **defaults | options)


def _constraints(lp: pulp.LpProblem) -> Any:
    # A dict until PuLP 3.3, and since then a method.
    return lp.constraints() if callable(lp.constraints) else lp.constraints.values()


def _assign(
    solution: Solution,
    variables: list[Any],
    x: Array,
    constraints: list[Any],
    bodies: Array,
    rows: Row,
) -> None:
    """Whatever the solve did not give becomes None, so that nothing is left from an earlier one."""
    found, priced = solution.objective is not None, solution._reduced_costs is not None
    for items, attribute, numbers in (
        (variables, "varValue", solution.value(x) if found else None),
        (variables, "dj", solution.reduced_cost(x) if priced else None),
        (constraints, "slack", 0.0 - solution.value(bodies) if found else None),
        (constraints, "pi", solution.dual(rows) if priced else None),
    ):
        values = [None] * len(items) if numbers is None else numbers.tolist()
        for item, value in zip(items, values, strict=True):
            setattr(item, attribute, value)
