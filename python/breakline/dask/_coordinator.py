"""The course of a shared search: a start here, a race of whole searches, the winner's tree shared
out, and an end here.

The ledger holds every open node until a task has answered for it, so its bound is always valid and
a lost task loses only time. The end is an ordinary solve that resumes the ledger's checkpoint: it
alone says "optimal".
"""

import dataclasses
import itertools
import math
import time
from collections.abc import Callable
from typing import Any, Protocol

from .. import _core
from .._errors import Error, FileError
from .._model import Model
from .._settings import Settings, keywords
from .._solution import Point, Solution, unpacked
from .._watch import Watcher
from ._pacing import Pacer, Policy
from ._scout import Scout, has_overtaken
from ._tasks import LIMITS, Loss, Message, News, Orders, Race, Report, Share, Task

# Seconds: between reports of progress, and the wait for tasks that have been told to stop.
_TICK, _GRACE = 0.25, 3.0
_MOST_LOSSES = 3
# The keywords that decide what a search does, as opposed to where it starts and ends.
_METHOD = ("gap", "seed", "formulation", "branching", "detect", "cuts", "presolve")


class Workers(Protocol):
    def slots(self) -> int:
        """The tasks that can run at once."""

    def submit(self, task: Task) -> None: ...

    def tell(self, orders: Orders) -> None: ...

    def wait(self, seconds: float) -> Message | None: ...

    def close(self) -> None: ...


@dataclasses.dataclass
class _Running:
    started: float
    most_nodes: int | None
    race: Race | None
    ledger: _core.Ledger
    lent: int


class Coordinator:
    def __init__(
        self,
        model: Model,
        settings: Settings,
        watcher: Watcher,
        policy: Policy,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._core, self._origin = model._core.copy(), model._origin
        self._settings, self._watcher, self._policy = settings, watcher, policy
        self._given = keywords(self._core, self._origin, settings)
        self._clock, self._start, self._pacer = clock, clock(), Pacer(policy)
        self._nodes = self._iterations = self._losses = 0
        self._running: dict[int, _Running] = {}
        self._numbers, self._racers = itertools.count(), itertools.count()
        self._orders = Orders()
        self._found: list[Point] = []
        self._best: bytes | None = None
        self._race_bound: float | None = None
        self._next_progress = self._next_save = 0.0
        self._memory = settings.get("memory_limit") or _core.default_memory_limit() or math.inf
        self._is_race_won = self._is_proven = False
        self._limit: str | None = None
        #: The answer of a task that found the model unbounded, or could not settle it.
        self._failure: dict[str, Any] | None = None

    def solve(self, connect: Callable[[], Workers]) -> Solution:
        if self._core.is_linear() or self._settings.get("relax"):
            return self._solution(_core.solve(self._core, self._given, self, True))
        answer, checkpoint = self._begin()
        if answer["status"] not in ("time_limit", "node_limit"):
            return self._solution(answer)
        self._count(answer)
        self._ledger, self._best = _core.Ledger(self._core, checkpoint), answer["values"]
        if not self._has_ended():
            try:
                self._use(connect)
            except BaseException:
                self._save()
                raise
        return self._end()

    def note(self, text: str) -> None:
        self._watcher.note(text)

    def progress(self, state: tuple[Any, ...], values: bytes | None) -> bool:
        """Passes on the progress of a solve in this process, as part of the whole."""
        _, nodes, waiting, iterations, objective, bound = state
        if values is not None and self._found and objective == self._found[-1].objective:
            values = None
        if values is not None:
            self._found.append(Point(self._origin, objective, values))
            del self._found[: -max(self._settings.get("solutions") or 0, 1)]
        counts = self._nodes + nodes, waiting, self._iterations + iterations
        return self._watcher.progress((self._elapsed(), *counts, objective, bound), values)

    def _begin(self) -> tuple[dict[str, Any], _core.Checkpoint]:
        """A resumed search stays here until it has a tree, which then fits this release."""
        given, seconds = dict(self._given), self._policy.local_seconds
        given["node_limit"] = _least(self._settings.get("node_limit"), self._policy.most_nodes)
        if given.get("resume") is None:
            given["time_limit"] = _least(self._settings.get("time_limit"), seconds)
            seconds *= 2
        return _core.solve_until_shareable(self._core, given, self, _core.Control(), seconds, 1)

    def _use(self, connect: Callable[[], Workers]) -> None:
        workers = None
        try:
            try:
                self._workers = workers = connect()
                if self._given.get("resume") is None or not self._ledger.has_tree:
                    self._race()
                self._share()
            except KeyboardInterrupt:
                self._limit = "interrupted"
            if workers is not None:
                self._order(is_over=True)
                self._collect(_GRACE if self._limit else 0)
        finally:
            if workers is not None:
                self._order(is_over=True)
                workers.close()

    def _race(self) -> None:
        self.note(f"racing {self._workers.slots()} searches on the cluster")
        began = self._elapsed()
        while not (self._is_race_won or self._has_ended()):
            while len(self._running) < self._workers.slots() and self._nodes_for_next() != 0:
                self._enter_racer()
            self._attend(_TICK)
        self._order(is_race_over=True)
        if not self._has_ended():
            self._collect((self._elapsed() - began) / 4)

    def _enter_racer(self) -> None:
        """One goes on with the search so far. The others differ in seed, and some add no cuts."""
        rank, given = next(self._racers), self._task_keywords()
        given["seed"] = ((self._settings.get("seed") or 0) + rank) % 2**64
        if all(task.race and "resume" not in task.race.keywords for task in self._running.values()):
            given["resume"] = self._ledger.checkpoint()
        else:
            given["start"] = unpacked(self._best)
            if rank % 4 == 3 and given["cuts"] is None:
                given["cuts"] = False
        policy = self._policy
        self._submit(Race(next(self._numbers), given, policy.race_seconds, policy.least_open))

    def _share(self) -> None:
        if self._has_ended():
            return
        self.note(f"sharing {self._ledger.open} open nodes among {self._workers.slots()} threads")
        self._scout = Scout(self._ledger, self._policy)
        while not self._has_ended():
            slots = self._workers.slots()
            while len(self._running) < slots and self._nodes_for_next() != 0:
                waiting, task = self._ledger.waiting, self._next_task(slots)
                if task is None:
                    break
                self._submit(task, waiting - self._ledger.waiting)
            self._attend(_TICK)

    def _next_task(self, slots: int) -> Task | None:
        ledger, number, given = self._ledger, next(self._numbers), self._task_keywords()
        seconds = self._scout.next_turn(self._elapsed(), slots)
        if seconds is not None:
            given |= {"resume": self._scout.checkpoint, "start": unpacked(self._best)}
            return Race(number, given, seconds, 1, is_scout=True)
        idle = slots - len(self._running)
        nodes, work = self._pacer.plan(self._elapsed(), ledger.waiting, idle, slots)
        subproblem = ledger.lend(number, nodes)
        return (
            None if subproblem is None else Share(number, given, subproblem, work, ledger.objective)
        )

    def _task_keywords(self) -> dict[str, object]:
        method = {key: self._given.get(key) for key in _METHOD}
        limits = {"time_limit": self._time_left(), "node_limit": self._nodes_for_next()}
        return method | limits | {"threads": 1}

    def _nodes_for_next(self) -> int | None:
        """The next task's share of the nodes that no running one may use."""
        limit = self._settings.get("node_limit")
        if limit is None:
            return self._policy.most_nodes
        left = limit - self._nodes - sum(task.most_nodes or 0 for task in self._running.values())
        idle = max(self._workers.slots() - len(self._running), 1)
        return _least(max(-(-left // idle), 0), self._policy.most_nodes)

    def _submit(self, task: Task, lent: int = 0) -> None:
        most_nodes: Any = task.keywords["node_limit"]
        race = task if isinstance(task, Race) else None
        self._running[task.number] = _Running(self._clock(), most_nodes, race, self._ledger, lent)
        self._workers.submit(task)

    def _order(self, **changes: Any) -> None:
        if dataclasses.replace(self._orders, **changes) != self._orders:
            serial = self._orders.serial + 1
            self._orders = dataclasses.replace(self._orders, serial=serial, **changes)
            self._workers.tell(self._orders)

    def _collect(self, seconds: float) -> None:
        """Waits this long at most for the running tasks."""
        deadline = self._clock() + seconds
        while self._running and (left := deadline - self._clock()) > 0:
            self._attend(min(left, _TICK))

    def _attend(self, seconds: float) -> None:
        """Deals with the next message, and with whatever is due."""
        left = _least(self._time_left(), seconds)
        match self._workers.wait(left if left and not self._limit else seconds):
            case News(values, bound):
                self._offer(values)
                self._race_bound = self._tighter(self._race_bound, bound)
            case Report() as report:
                self._settle(report)
            case Loss(number, cause):
                task = self._running.pop(number)
                if task.race and task.race.is_scout:
                    self._scout.come_back(self._clock() - task.started, None)
                self._ledger.take_back(number)
                self._losses += 1
                if self._losses > _MOST_LOSSES and not self._has_ended():
                    raise Error(f"the cluster keeps losing its tasks: {cause}") from cause
        if self._elapsed() >= self._next_progress:
            self._next_progress = self._elapsed() + _TICK
            self._report(None)
        if self._elapsed() >= self._next_save:
            self._save()

    def _settle(self, report: Report) -> None:
        task, answer = self._running.pop(report.number), report.answer
        self._losses = 0
        self._offer(answer["values"])
        if answer["status"] in ("optimal", "infeasible"):
            self._is_proven = True
        elif answer["status"] not in LIMITS:
            self._failure = answer
        elif answer["status"] == "memory_limit":
            self._limit = self._limit or "memory_limit"
        self._count(answer)
        round_trip = self._clock() - task.started
        if task.race is not None:
            if task.race.is_scout:
                self._debrief(report.left, round_trip)
            self._ledger.merge(report.left)
            # A search without cuts has its tree early, which does not make it the better one.
            is_usual = task.race.keywords["cuts"] == self._given.get("cuts")
            self._is_race_won |= is_usual and self._ledger.has_tree
        elif task.ledger is self._ledger:
            self._ledger.settle(report.number, report.left)
            self._pacer.note(
                round_trip, report.tree_seconds, report.work, answer["nodes"], task.lent
            )

    def _debrief(self, checkpoint: _core.Checkpoint, seconds: float) -> None:
        own, best = _core.Ledger(self._core, checkpoint), unpacked(self._best)
        self._scout.come_back(seconds, own)
        if best is not None and has_overtaken(own, self._ledger):
            self.note("a whole search has overtaken the shared tree, and replaces it")
            own.offer(best)
            self._ledger = own

    def _offer(self, values: bytes | None) -> None:
        point = unpacked(values)
        if point is not None and self._ledger.offer(point):
            self._best = values
            self._order(cutoff=self._ledger.objective)
            self._report(values)

    def _report(self, values: bytes | None) -> None:
        ledger = self._ledger
        bound = self._bound(ledger.objective, ledger.bound)
        if self.progress((0, 0, ledger.open, 0, ledger.objective, bound), values):
            self._limit = self._limit or "interrupted"

    def _bound(self, objective: float | None, bound: float | None) -> float | None:
        """The tighter of a bound and the racers', but not beyond the objective."""
        bound = self._tighter(bound, self._race_bound)
        is_beyond = objective is not None and self._tighter(objective, bound) == bound
        return objective if is_beyond else bound

    def _tighter(self, *bounds: float | None) -> float | None:
        known = [bound for bound in bounds if bound is not None]
        return (min if self._core.is_maximized() else max)(known, default=None)

    def _save(self) -> None:
        path, began = self._settings.get("checkpoint"), self._elapsed()
        if path is None:
            self._next_save = math.inf
            return
        try:
            self._ledger.checkpoint().write(path)
        except FileError as error:
            self.note(str(error))
        now, interval = self._elapsed(), self._settings.get("checkpoint_interval")
        if interval is None:
            interval = max(min(max(now / 10, 1), 60), 50 * (now - began))  # as in a local solve
        self._next_save = now + interval

    def _count(self, answer: dict[str, Any]) -> None:
        self._nodes += answer["nodes"]
        self._iterations += answer["iterations"]

    def _elapsed(self) -> float:
        return self._clock() - self._start

    def _time_left(self) -> float | None:
        limit = self._settings.get("time_limit")
        return None if limit is None else max(limit - self._elapsed(), 0)

    def _is_done(self) -> bool:
        return self._is_proven or (self._ledger.has_tree and not self._ledger.open)

    def _has_ended(self) -> bool:
        nodes = self._settings.get("node_limit")
        reached = {
            "time_limit": self._time_left() == 0,
            "node_limit": nodes is not None and self._nodes >= nodes,
            "memory_limit": self._ledger.memory > self._memory,
        }
        self._limit = self._limit or next(filter(reached.__getitem__, reached), None)
        return self._is_done() or self._limit is not None or self._failure is not None

    def _end(self) -> Solution:
        """Resumes here: to conclude if no node is left, and else for no time at all."""
        if self._failure is not None:
            self._save()
            return self._solution(self._failure | {"nodes": 0, "iterations": 0})
        given = self._given | {"resume": self._ledger.checkpoint(), "start": None}
        left = self._time_left()
        given["time_limit"] = (
            (None if left is None else max(left, _GRACE)) if self._is_done() else 0
        )
        answer = _core.solve(self._core, given, self, True)
        if answer["status"] == "time_limit" and not self._is_done():
            answer["status"] = self._limit
            answer["bound"] = self._bound(answer["objective"], answer["bound"])
        solution = self._solution(answer)
        if solution.solutions:
            others = [p for p in reversed(self._found) if p.objective != solution.objective]
            solution.solutions = [solution.solutions[0], *others][: self._settings["solutions"]]
        return solution

    def _solution(self, answer: dict[str, Any]) -> Solution:
        answer = answer | {
            "nodes": self._nodes + answer["nodes"],
            "iterations": self._iterations + answer["iterations"],
            "seconds": self._elapsed(),
        }
        return Solution(self._origin, answer, self._watcher.history)


def _least(*limits: Any) -> Any:
    return min((limit for limit in limits if limit is not None), default=None)
