"""HiGHS and SCIP on a model file: one thread, default settings, and the time of the solve alone."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import highspy
import pyscipopt

GAP = 1e-4


@dataclass
class Run:
    status: str
    objective: float | None
    bound: float | None
    seconds: float

    def finished(self) -> bool:
        return self.status in ("optimal", "infeasible")


def finite(number: float) -> float | None:
    return number if abs(number) < 1e20 else None


def highs(file: Path, limit: float) -> Run:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("mip_rel_gap", GAP)
    if solver.readModel(str(file)) == highspy.HighsStatus.kError:
        raise OSError(f"HiGHS cannot read {file}")
    # Set earlier, the limit would also cut short the reading of a large file.
    solver.setOptionValue("time_limit", limit)
    start = time.perf_counter()
    solver.run()
    seconds, info = time.perf_counter() - start, solver.getInfo()
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    return Run(status, finite(info.objective_function_value), finite(info.mip_dual_bound), seconds)


def scip(file: Path, limit: float) -> Run:
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(file))
    solver.setParams({"limits/time": limit, "limits/gap": GAP})
    start = time.perf_counter()
    solver.optimize()
    seconds = time.perf_counter() - start
    status = solver.getStatus().replace("gaplimit", "optimal")
    return Run(status, finite(solver.getPrimalbound()), finite(solver.getDualbound()), seconds)


PEERS: dict[str, Callable[[Path, float], Run]] = {"HiGHS": highs, "SCIP": scip}


def versions() -> str:
    return f"HiGHS {highspy.Highs().version()}, SCIP {pyscipopt.Model().version()}"
