"""breakline as a cvxpy solver: `problem.solve(solver=breakline.cvxpy.Breakline())`."""

import sys
from typing import Any

import numpy as np
from cvxpy import settings as s
from cvxpy.constraints import NonNeg, Zero
from cvxpy.reductions.solution import Solution as Answer
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ._model import Model
from ._numbers import sides
from ._plugin import add_columns

__all__ = ["Breakline"]

_PROVEN = {"optimal": s.OPTIMAL, "infeasible": s.INFEASIBLE, "unbounded": s.UNBOUNDED}


class Breakline(ConicSolver):  # type: ignore[misc]
    """Solves linear and mixed-integer linear problems in this process.

    Further keywords of `problem.solve` go to `Model.solve`, and `warm_start` starts from the
    problem's last solution. Afterwards `problem.solver_stats.extra_stats` is the `Solution`; its
    objective and bound are those of the minimisation that cvxpy made.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = [Zero, NonNeg]

    def name(self) -> str:
        return "BREAKLINE"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: object) -> str:
        return "@misc{breakline, title = {breakline}}"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse = super().apply(problem)
        data[s.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[s.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[s.OFFSET] = inverse[s.OFFSET]
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Any:
        columns, b = np.arange(len(data[s.C])), data[s.B]
        binary = np.isin(columns, data[s.BOOL_IDX])
        lower, upper = sides(data[s.LOWER_BOUNDS], data[s.UPPER_BOUNDS])
        lower = np.where(binary, np.maximum(lower, 0), lower)
        upper = np.where(binary, np.minimum(upper, 1), upper)
        model = Model()
        x = add_columns(model, lower, upper, binary | np.isin(columns, data[s.INT_IDX]))
        is_equation = np.arange(len(b)) < data[self.DIMS].zero
        rows = model.constrain((data[s.A] @ x).within(np.where(is_equation, b, -np.inf), b))
        model.minimize(data[s.C] @ x + float(data[s.OFFSET]))

        log = sys.stdout if verbose else None
        keywords: dict[str, Any] = {"duals": True, "display": False, "log": log}
        keywords |= {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        cache = {} if solver_cache is None else solver_cache
        earlier = cache.get(self.name()) if warm_start else None
        if earlier is not None and earlier.shape == x.shape:
            keywords.setdefault("start", {x: earlier})
        solution = model.solve(**keywords)
        values = cache[self.name()] = None if solution.objective is None else solution.value(x)
        return solution, values, None if solution._reduced_costs is None else -solution.dual(rows)

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        ours, values, duals = solution
        status = _PROVEN.get(ours.status, s.SOLVER_ERROR if values is None else s.USER_LIMIT)
        facts = {s.SOLVE_TIME: ours.seconds, s.NUM_ITERS: ours.iterations, s.EXTRA_STATS: ours}
        if status not in s.SOLUTION_PRESENT:
            return failure_solution(status, facts)
        prices = None
        if duals is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            prices = utilities.get_dual_values(duals, utilities.extract_dual_value, constraints)
        return Answer(status, ours.objective, {inverse_data[self.VAR_ID]: values}, prices, facts)
