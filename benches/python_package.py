#!/usr/bin/env python3
"""Times the installed Python package, in CPU seconds of this process.

build   A year of a heat plant's hours from arrays, beside gurobipy's matrix API and linopy, which
        build only its linear part. gurobipy is spared the names.
solve   `Model.solve` beside HiGHS and SCIP on their best formulations, all on one thread.
pyomo   What a solve through Pyomo takes beyond the solver, beside Pyomo's own HiGHS interface.
"""

import argparse
import gc
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import breakline as bl
from compare import CANDIDATES
from peers import GAP, PEERS

HOURS = 8760
RNG = np.random.default_rng(1)
NEED, PRICE = RNG.uniform(2, 9, HOURS), RNG.uniform(20, 110, (HOURS, 1))
SIZE = np.array([3.5, 5.0])


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The median, without the time to free the result."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        del result
    return statistics.median(times)


def plant(add: Callable[..., Any], constrain: Any, function: Callable[..., Any]) -> Any:
    """The model in the array syntax that breakline and gurobipy share. Returns the objective."""
    boiler, store = add("boiler", HOURS, 12), add("store", HOURS, 20)
    power, starts = add("power", (HOURS, 2), SIZE), add("start", (HOURS, 2), 1)
    on = add("on", (HOURS, 2), 1, True)
    output = np.outer(SIZE, [0, *np.linspace(0.4, 1, 5)])
    boiler_fuel = function(boiler, np.linspace(0, 12, 5), [0, 3.6, 6.8, 9.9, 13.1], "boiler_fuel")
    fuel = function(power, output, 3 * output**0.9, "fuel")
    heat = function(power, output, 1.5 * output**0.8, "heat")
    constrain(power >= 0.4 * SIZE * on, "least")
    constrain(power <= SIZE * on, "most")
    constrain(starts[1:] >= on[1:] - on[:-1], "starts")
    supply = boiler + heat[:, 0] + heat[:, 1] - store
    constrain(supply[1:] + 0.99 * store[:-1] == NEED[1:], "balance")
    constrain(supply[0] == NEED[0], "first")
    # gurobipy is several times faster with `@` than with `sum`.
    costs: list[Any] = [(35, fuel), (35, boiler_fuel), (40, starts), (-PRICE, power)]
    return sum(np.broadcast_to(cost, x.shape).ravel() @ x.reshape(-1) for cost, x in costs)


def with_breakline(functions: bool) -> object:
    m = bl.Model()

    def add(name: str, shape: Any, upper: Any, binary: bool = False) -> bl.Array:
        return m.binaries(name, shape) if binary else m.variables(name, shape, 0, upper)

    def function(x: bl.Array, breakpoints: Any, values: Any, name: str) -> Any:
        if functions:
            return m.curve(x, breakpoints, values, name=name)
        return m.variables(name, x.shape, None)

    m.minimize(plant(add, m.constrain, function))
    return m


def with_gurobipy() -> object:
    import gurobipy

    m = gurobipy.Model()

    def add(name: str, shape: Any, upper: Any, binary: bool = False) -> Any:
        return m.addMVar(shape, ub=upper, vtype="B" if binary else "C")

    def output(x: Any, breakpoints: Any, values: Any, name: str) -> Any:
        return m.addMVar(x.shape, lb=-np.inf)

    m.setObjective(plant(add, lambda rows, name: m.addConstr(rows), output))
    m.update()
    return m


def with_linopy() -> object:
    import linopy
    import pandas as pd
    import xarray as xr

    m = linopy.Model()
    hours, engines = pd.RangeIndex(HOURS, name="hour"), pd.RangeIndex(2, name="engine")
    size, price = xr.DataArray(SIZE, [engines]), xr.DataArray(PRICE[:, 0], [hours])
    boiler, store = m.add_variables(0, 12, [hours], "boiler"), m.add_variables(0, 20, [hours])
    both = [hours, engines]
    power, starts = m.add_variables(0, size, both, "power"), m.add_variables(0, 1, both, "start")
    on = m.add_variables(coords=both, name="on", binary=True)
    boiler_fuel, fuel, heat = (m.add_variables(coords=axes) for axes in ([hours], both, both))
    m.add_constraints(power >= 0.4 * size * on)
    m.add_constraints(power <= size * on)
    m.add_constraints(starts >= on - on.roll(hour=1))
    supply = boiler + heat.sum("engine") - store + 0.99 * store.roll(hour=1)
    m.add_constraints(supply == xr.DataArray(NEED, [hours]))
    m.add_objective(
        35 * (fuel.sum() + boiler_fuel.sum()) + 40 * starts.sum() - (price * power).sum()
    )
    return m


def build(_: list[Path]) -> None:
    print(with_breakline(True))
    builders: dict[str, Callable[[], object]] = {
        "breakline": partial(with_breakline, True),
        "breakline, linear part": partial(with_breakline, False),
        "gurobipy, linear part": with_gurobipy,
        "linopy, linear part": with_linopy,
    }
    for name, builder in builders.items():
        print(f"{name:24}{seconds(builder):8.3f} s", flush=True)


def fastest_peer(model: bl.Model, objective: float, file: Path) -> float:
    best = 60.0
    for peer, formulations in CANDIDATES["transport"].items():
        for formulation in formulations:
            model.write(file, formulation)
            start = time.process_time()
            run = PEERS[peer](file, 3 * best)
            if run.finished() and run.objective is not None:
                assert abs(run.objective - objective) <= 2 * GAP * abs(objective), (peer, run)
                best = min(best, time.process_time() - start)
    return best


def solve(files: list[Path]) -> None:
    models = {file.stem: bl.read(file) for file in files}
    models = models or {f"seed {k}": bl.study.generate("transport", seed=k) for k in range(1, 6)}
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, model in models.items():
            run = partial(model.solve, threads=1, gap=GAP)
            ours, objective = seconds(run), run().objective
            assert objective is not None
            theirs = fastest_peer(model, objective, Path(scratch, "model.mps"))
            ratios.append(theirs / ours)
            print(f"{name:24}{ours:8.4f} s against {theirs:6.2f} s{ratios[-1]:8.0f}", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.0f}")


def pyomo_model(size: int, functions: bool) -> Any:
    import pyomo.environ as pyo

    m, nodes = pyo.ConcreteModel(), range(size)
    m.x, m.cost = pyo.Var(nodes, nodes, bounds=(0, 16)), pyo.Var(nodes, nodes)
    m.supply = pyo.Constraint(nodes, rule=lambda m, i: sum(m.x[i, :]) == 16)
    m.demand = pyo.Constraint(nodes, rule=lambda m, j: sum(m.x[:, j]) == 16)
    m.total = pyo.Objective(expr=sum(m.cost.values()))
    if functions:
        keywords = {"pw_pts": list(range(0, 17, 2)), "pw_constr_type": "EQ", "pw_repn": "INC"}
        m.f = pyo.Piecewise(nodes, nodes, m.cost, m.x, f_rule=lambda *at: at[-1] ** 0.5, **keywords)
    else:
        m.f = pyo.Constraint(nodes, nodes, rule=lambda m, i, j: m.cost[i, j] >= m.x[i, j])
    return m


def start_solve(solver: Any, model: Any) -> object:
    """With no time to solve, what is left is the interface and the solver's own intake."""
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return solver().solve(model, time_limit=0, **lenient)


def pyomo(_: list[Path]) -> None:
    from pyomo.contrib.solver.solvers.highs import Highs

    from breakline.pyomo import Breakline

    for size, functions in ((10, True), (40, True), (10, False), (200, False)):
        model = pyomo_model(size, functions)
        times = [seconds(partial(start_solve, solver, model), 3) for solver in (Breakline, Highs)]
        label = f"{size}x{size}, {'Piecewise' if functions else 'linear'}"
        print(f"{label:24}breakline {times[0]:7.4f} s, HiGHS {times[1]:7.4f} s", flush=True)


if __name__ == "__main__":
    parts = {"build": build, "solve": solve, "pyomo": pyomo}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("files", nargs="*", type=Path, help="models for `solve` (default: drawn)")
    options = parser.parse_args()
    parts[options.part](options.files)
