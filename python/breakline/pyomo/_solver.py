"""The solver's two faces, and the loading of its results."""

import datetime
import io
import time
from collections.abc import Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager

from .. import _core
from .._plugin import solve_to_gap
from .._solution import Solution
from ._translation import Translation

_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "node_limit": TerminationCondition.iterationLimit,
    "memory_limit": TerminationCondition.iterationLimit,
    "interrupted": TerminationCondition.interrupted,
}


class Breakline(SolverBase):  # type: ignore[misc]
    """Solves in this process, and takes `Piecewise` and `contrib.piecewise` functions whole.

    `solver_options` are keywords of `Model.solve`. With `warmstart=True` the variables' values are
    the start. A linear model always has duals, and any other if it has a `dual` or `rc` suffix.
    """

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare(
        "warmstart", ConfigValue(False, Bool, "Whether to start from the variables' values.")
    )
    name = "breakline"

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in _core.VERSION.split("-")[0].split("."))

    def solve(self, model: Any, **keywords: Any) -> Results:
        timestamp, started = datetime.datetime.now(datetime.UTC), time.perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        timer = config.timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()
        timer.start("translate")
        translation = Translation(model)
        timer.stop("translate")
        log = io.StringIO()
        timer.start("optimize")
        solution = _solve(translation, config, _Lines([log, *config.tee]))
        timer.stop("optimize")

        results = _results(solution, translation)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        results.solution_loader = _Loader(model, translation, solution)
        if config.raise_exception_on_nonoptimal_result and solution.status != "optimal":
            raise util.NoOptimalSolutionError()
        if config.load_solutions:
            self._load(results)
        results.timing_info.start_timestamp, results.timing_info.timer = timestamp, timer
        results.timing_info.wall_time = time.perf_counter() - started
        return results

    def _load(self, results: Results) -> None:
        if results.solution_status == SolutionStatus.noSolution:
            raise util.NoFeasibleSolutionError()
        results.solution_loader.load_solution()


class _Legacy(LegacySolverWrapper, Breakline):  # type: ignore[misc]
    """As with Pyomo's older solvers, a model without a solution is a result and no exception."""

    def solve(self, model: Any, *args: Any, warmstart: bool = False, **keywords: Any) -> Any:
        kept, self.config.warmstart = self.config.warmstart, warmstart or self.config.warmstart
        try:
            return super().solve(model, *args, **keywords)
        finally:
            self.config.warmstart = kept

    def warm_start_capable(self) -> bool:
        return True

    def _load(self, results: Results) -> None:
        if results.solution_status != SolutionStatus.noSolution:
            results.solution_loader.load_vars()


SolverFactory.register("breakline", doc="The breakline solver, in process")(Breakline, _Legacy)


class _Lines:
    """Writes to several streams."""

    def __init__(self, streams: list[Any]) -> None:
        self._streams = streams

    def write(self, text: str) -> None:
        for stream in self._streams:
            stream.write(text)


def _solve(translation: Translation, config: Any, log: _Lines) -> Solution:
    keywords = {
        "gap": config.rel_gap,
        "time_limit": config.time_limit,
        "threads": config.threads,
        "start": translation.start() if config.warmstart else None,
        "duals": translation.wants_duals or translation.model._core.is_linear(),
        "display": False,
        "log": log,
    }
    options = config.solver_options.value()
    return solve_to_gap(translation.model, config.abs_gap, **keywords | options)


def _results(solution: Solution, translation: Translation) -> Results:
    results = Results()
    results.termination_condition = _CONDITIONS.get(solution.status, TerminationCondition.error)
    if solution.status == "optimal":
        results.solution_status = SolutionStatus.optimal
    elif solution.objective is not None:
        results.solution_status = SolutionStatus.feasible
    if translation.has_objective:
        results.incumbent_objective, results.objective_bound = solution.objective, solution.bound
    results.extra_info.nodes, results.extra_info.iterations = solution.nodes, solution.iterations
    results.extra_info.functions = solution.functions
    results.timing_info.breakline_time = solution.seconds
    return results


class _Loader(SolutionLoader):  # type: ignore[misc]
    def __init__(self, model: Any, translation: Translation, solution: Solution) -> None:
        self._pyomo_model, self._translation, self._solution = model, translation, solution

    def get_number_of_solutions(self) -> int:
        return int(self._solution.objective is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._solution.objective is None:
            raise util.NoSolutionError()
        return self._by_variable(self._solution.value(self._translation.x), vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._solution._reduced_costs is None:
            raise util.NoReducedCostsError()
        return self._by_variable(self._solution.reduced_cost(self._translation.x), vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> Any:
        if self._solution._reduced_costs is None:
            raise util.NoDualsError()
        prices = self._solution.dual(self._translation.rows).tolist()
        duals = dict(zip(self._translation.constraints, prices, strict=True))
        return duals if cons_to_load is None else {row: duals[row] for row in cons_to_load}

    def load_import_suffixes(self) -> None:
        if self._solution._reduced_costs is None:
            self._collect_and_clear_import_suffixes()
        else:
            super().load_import_suffixes()

    def _by_variable(self, numbers: Any, wanted: Sequence[Any] | None) -> Any:
        found = ComponentMap(zip(self._translation.variables, numbers.tolist(), strict=True))
        return (
            found if wanted is None else ComponentMap((v, found[v]) for v in wanted if v in found)
        )
