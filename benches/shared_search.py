#!/usr/bin/env python3
"""Measures checkpoints and the search on Dask, with the installed Python package.

resume    The work and CPU time of stopping once and resuming, at several points, beside one solve.
workers   One and two one-thread workers on loopback. The wall times need two idle cores.
simulate  The real coordinator and real tasks on a virtual clock, for many workers. Tasks run one
          after another. Their counted work, the root's too, is priced so that a local solve on one
          thread would need `--hours`. To that come their measured CPU time and the journeys stated
          here. Efficiency is against the faster of a local solve and one worker.
"""

import argparse
import dataclasses
import heapq
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

import breakline as bl
import breakline.dask
from breakline._settings import Settings, keywords
from breakline._watch import Watcher
from breakline.dask._coordinator import Coordinator
from breakline.dask._pacing import Policy
from breakline.dask._tasks import Message, Orders, Race, Report, Task

T = TypeVar("T")

# Seconds of a task's way there and back, and of the one thread that all tasks pass through.
LATENCY, DISPATCH = 0.02, 0.005
BYTES_PER_SECOND = 100e6
# Further racers would differ only in their seed, so they repeat the first.
REAL_RACERS = 4
GAP = 1e-4
# The shares of a solve's nodes at which it is stopped.
STOPS = (0.05, 0.25, 0.5, 0.75)


def market_split(rows: int, columns: int, seed: int) -> bl.Model:
    weights = np.random.default_rng(seed).integers(0, 100, (rows, columns))
    m = bl.Model()
    x, miss = m.binaries("x", columns), m.variables("miss", (2, rows))
    m.constrain(weights @ x + miss[0] - miss[1] == weights.sum(axis=1) // 2)
    m.minimize(miss.sum())
    return m


def knapsack(rows: int, columns: int, seed: int) -> bl.Model:
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1000, (rows, columns))
    m = bl.Model()
    x = m.binaries("x", columns)
    m.constrain(weights @ x <= weights.sum(axis=1) // 4)
    m.maximize((weights.mean(axis=0) + rng.uniform(0, 500, columns)).round() @ x)
    return m


def wavy(rows: int, columns: int, seed: int) -> bl.Model:
    rng, points = np.random.default_rng(seed), np.linspace(0, 10, 9)
    m = bl.Model()
    x = m.variables("x", columns, 0, 10)
    costs = 10 * np.sqrt(points) + 3 * np.sin(rng.uniform(0.5, 2, (columns, 1)) * points)
    m.constrain(rng.uniform(0.5, 2, (rows, columns)) @ x == 5 * columns)
    m.minimize(m.curve(x, points, costs).sum())
    return m


FAMILIES = {"split": market_split, "knapsack": knapsack, "wavy": wavy}
DEFAULT_MODELS = ["knapsack:15:100:1", "wavy:10:50:1", "split:5:32:1"]


def model_named(name: str) -> bl.Model:
    family, *sizes = name.split(":")
    return FAMILIES[family](*map(int, sizes)) if family in FAMILIES else bl.read(name)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def agree(first: bl.Solution, second: bl.Solution, gap: float = GAP) -> None:
    assert first.status == second.status == "optimal", (first, second)
    assert first.objective is not None and second.objective is not None
    assert abs(first.objective - second.objective) <= gap * abs(first.objective) + 1e-6


def counted(model: bl.Model, **settings: Any) -> tuple[bl.Solution, int]:
    """A solve on one thread, with its work."""
    core, origin = model._core, model._origin
    given = keywords(core, origin, cast(Settings, settings | {"threads": 1}))
    watcher, never = Watcher(origin, None, False, None), 1e9
    answer, left = bl._core.solve_until_shareable(
        core, given, watcher, bl._core.Control(), never, 1
    )
    return bl.Solution(origin, answer, watcher.history), left.work


def resume(model: bl.Model, _: argparse.Namespace) -> None:
    (whole, work), seconds = timed(lambda: counted(model))
    print(f"  {seconds:.1f} s, {whole.iterations} pivots and {whole.nodes} nodes")
    costs = []
    for share in STOPS:
        cost, size = cost_of_a_stop(model, int(share * whole.nodes), whole)
        costs.append(cost / [work, whole.iterations, whole.nodes, seconds] - 1)
        print(f"  at {share:3.0%}, {size / 1e6:5.1f} MB:", changes(costs[-1]), flush=True)
    print("  on average:      ", changes(np.mean(costs, axis=0)))
    others = [counted(model, seed=seed)[1] / work - 1 for seed in (1, 2, 3)]
    print("  other seeds, without a stop: work", *(f"{other:+.0%}" for other in others))


def cost_of_a_stop(model: bl.Model, nodes: int, whole: bl.Solution) -> tuple[Any, int]:
    """The work, pivots, nodes and CPU time of both solves, and the checkpoint's size."""
    start = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "saved")
        legs = [counted(model, node_limit=nodes, checkpoint=path), counted(model, resume=path)]
        size = path.stat().st_size
    agree(whole, legs[1][0])
    counts = np.sum([(work, leg.iterations, leg.nodes) for leg, work in legs], axis=0)
    return np.append(counts, time.process_time() - start), size


def changes(cost: Any) -> str:
    return "work {:+4.0%}, pivots {:+4.0%}, nodes {:+4.0%}, time {:+4.0%}".format(*cost)


def workers(model: bl.Model, options: argparse.Namespace) -> None:
    import distributed

    from breakline.dask._cluster import local_cluster

    def cpu() -> float:
        return sum(resource.getrusage(resource.RUSAGE_SELF)[:2])

    local, seconds = timed(lambda: model.solve(threads=1, gap=options.gap))
    print(f"  locally  {local.seconds:6.1f} s, CPU {seconds:6.1f} s, {local.nodes} nodes")
    walls = []
    for count in (1, 2):
        with local_cluster(count, 1, True) as cluster, distributed.Client(cluster) as client:
            client.run(lambda: __import__("breakline.dask._cluster") and None)
            before = cpu() + sum(client.run(time.process_time).values())
            shared = breakline.dask.solve(model, client, threads=1, gap=options.gap)
            seconds = cpu() + sum(client.run(time.process_time).values()) - before
        agree(local, shared, options.gap)
        walls.append(shared.seconds)
        print(
            f"  {count} worker {shared.seconds:6.1f} s, CPU {seconds:6.1f} s, {shared.nodes} nodes"
        )
    print(f"  two are {walls[0] / walls[1]:.2f} times faster than one")


class VirtualCluster:
    """The coordinator's own CPU time moves the clock too."""

    def __init__(self, model: bl.Model, count: int, stretch: float, price: float) -> None:
        """`price` is the seconds of a unit of work: `stretch` times what it really takes."""
        self._model, self._count, self._stretch, self._price = model, count, stretch, price
        self._due: list[tuple[float, int, Report]] = []
        self._races: list[tuple[Report, float]] = []
        self._shift = -time.process_time()
        self.spent = {"racers and scout": 0.0, "nodes": 0.0, "overhead": 0.0}
        self.tasks = self.bytes = 0
        self._is_race_over = False
        self._last: Report

    def now(self) -> float:
        return self._shift + time.process_time()

    def slots(self) -> int:
        return self._count

    def submit(self, task: Task) -> None:
        start, size = self.now(), 0
        if isinstance(task, Race):
            report, seconds = self._race(task)
            self.spent["racers and scout"] += seconds
        else:
            report, cpu = self._run(task)
            report = dataclasses.replace(report, tree_seconds=self._price * report.work)
            seconds = self._journey(report.work, cpu)
            size = len(task.subproblem) + len(report.left)
            self.spent["nodes"] += report.tree_seconds
            self.spent["overhead"] += seconds - report.tree_seconds
        self._shift = start + DISPATCH + size / BYTES_PER_SECOND - time.process_time()
        self.tasks, self.bytes = self.tasks + 1, self.bytes + size
        heapq.heappush(self._due, (self.now() + seconds, task.number, report))

    def _run(self, task: Task) -> tuple[Report, float]:
        """Solutions are heard of only when their task ends."""
        return timed(lambda: task.run(self._model._core, bl._core.Control(), lambda news: None))

    def _journey(self, work: int, cpu: float) -> float:
        return LATENCY + cpu + self._price * work * (1 - 1 / self._stretch)

    def _race(self, task: Race) -> tuple[Report, float]:
        if len(self._races) < REAL_RACERS or task.is_scout:
            report, cpu = self._run(dataclasses.replace(task, seconds=task.seconds / self._stretch))
            self._races.append((report, self._journey(report.left.work, cpu)))
            return self._races[-1]
        report, seconds = self._races[0]
        return self._repeated(report, task.number), seconds

    @staticmethod
    def _repeated(report: Report, number: int) -> Report:
        answer = report.answer | {"nodes": 0, "iterations": 0}
        return dataclasses.replace(report, number=number, answer=answer)

    def tell(self, orders: Orders) -> None:
        """Racers that are called back bring nothing new. Other tasks have already run."""
        if orders.is_race_over and not self._is_race_over:
            self._is_race_over, due = True, self.now() + LATENCY
            late = [entry for entry in self._due if entry[0] > due]
            self.spent["racers and scout"] -= sum(entry[0] - due for entry in late)
            self._due = [entry for entry in self._due if entry[0] <= due]
            self._due += [
                (due, number, self._repeated(self._last, number)) for _, number, _ in late
            ]
            heapq.heapify(self._due)

    def wait(self, seconds: float) -> Message | None:
        if self._due and self._due[0][0] <= self.now() + seconds:
            due, _, report = heapq.heappop(self._due)
            self._shift += max(due - self.now(), 0)
            self._last = report
            return report
        self._shift += seconds
        return None

    def close(self) -> None:
        pass

    def connect(self) -> "VirtualCluster":
        """The start in the client's own process was shortened by the stretch."""
        self._shift += Policy().local_seconds
        return self


def simulate(model: bl.Model, options: argparse.Namespace) -> None:
    (local, work), seconds = timed(lambda: counted(model))
    stretch = max(3600 * options.hours / seconds, 1)
    print(f"  {seconds:.1f} s and {local.nodes} nodes, stretched to {stretch * seconds:.0f} s")
    scaled = "local_seconds", "work_per_second", "nodes_per_second"
    policy = Policy(**{field: getattr(Policy(), field) / stretch for field in scaled})
    alone = stretch * seconds
    for count in options.workers:
        cluster, watcher = (
            VirtualCluster(model, count, stretch, stretch * seconds / work),
            Watcher(model._origin, None, False, None),
        )
        settings: Any = {"threads": 1}
        shared = Coordinator(model, settings, watcher, policy, cluster.now).solve(cluster.connect)
        agree(local, shared)
        capacity = count * shared.seconds
        # A lone worker can beat a local solve, which also tries rival trees and restarts.
        alone = min(alone, capacity) if count == 1 else alone
        shares = {key: spent / capacity for key, spent in cluster.spent.items()}
        shares["idle"] = 1 - sum(shares.values())
        print(
            f"  {count:3} workers {shared.seconds:6.1f} s,"
            f" efficiency {alone / capacity:4.0%};"
            f" {cluster.tasks} tasks, {cluster.bytes / 1e6:.0f} MB,"
            f" {shared.nodes / local.nodes:.2f} times the nodes;",
            ", ".join(f"{key} {share:.0%}" for key, share in shares.items()),
        )


if __name__ == "__main__":
    parts = {"resume": resume, "workers": workers, "simulate": simulate}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument(
        "models",
        nargs="*",
        default=DEFAULT_MODELS,
        help=f"files, or FAMILY:ROWS:COLUMNS:SEED of {', '.join(FAMILIES)}",
    )
    parser.add_argument("--gap", type=float, default=GAP, help="for `workers`")
    parser.add_argument("--hours", type=float, default=1, help="0 stretches nothing")
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 16, 64, 256])
    options = parser.parse_args()
    for name in options.models:
        print(name, flush=True)
        parts[options.part](model_named(name), options)
