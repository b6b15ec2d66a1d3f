"""What workers are asked to do, and what they answer. A task needs only the model beside itself,
and changes nothing, so it can be run anywhere and any number of times."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .. import _core

LIMITS = ("time_limit", "node_limit", "memory_limit", "interrupted")


@dataclass(frozen=True)
class News:
    """From a running task: a better solution's values, or a bound on the whole model."""

    values: bytes | None
    bound: float | None


@dataclass(frozen=True)
class Orders:
    """To the running tasks. Later ones have a higher `serial`, and replace earlier ones."""

    serial: int = 0
    cutoff: float | None = None
    is_race_over: bool = False
    is_over: bool = False


@dataclass(frozen=True)
class Report:
    """The end of a task. `left` is a race's checkpoint or a subproblem's remainder."""

    number: int
    answer: dict[str, Any]
    left: Any
    work: int = 0
    tree_seconds: float = 0.0


@dataclass(frozen=True)
class Loss:
    """A task that the cluster has given up on, as when it has killed several workers."""

    number: int
    cause: BaseException


@dataclass(frozen=True)
class Race:
    """Searches the whole model in its own way, until its tree is worth sharing."""

    number: int
    keywords: dict[str, object]
    seconds: float
    open: int
    is_scout: bool = False

    def obey(self, orders: Orders, control: _core.Control) -> None:
        if orders.is_over or (orders.is_race_over and not self.is_scout):
            control.stop()

    def run(
        self, model: _core.Model, control: _core.Control, send: Callable[[News], None]
    ) -> Report:
        answer, checkpoint = _core.solve_until_shareable(
            model, self.keywords, _Sender(send), control, self.seconds, self.open
        )
        return Report(self.number, answer, checkpoint)


@dataclass(frozen=True)
class Share:
    """Solves some open nodes for so much work."""

    number: int
    keywords: dict[str, object]
    subproblem: bytes
    work: int
    cutoff: float | None

    def obey(self, orders: Orders, control: _core.Control) -> None:
        if orders.cutoff is not None:
            control.set_cutoff(orders.cutoff)
        if orders.is_over:
            control.stop()

    def run(
        self, model: _core.Model, control: _core.Control, send: Callable[[News], None]
    ) -> Report:
        answer, remainder, work, setup_seconds = _core.solve_subproblem(
            model, self.keywords, _Sender(send, self.cutoff), control, self.subproblem, self.work
        )
        return Report(self.number, answer, remainder, work, answer["seconds"] - setup_seconds)


Task = Race | Share
Message = News | Report | Loss


class _Sender:
    """Watches a task's solve, and sends each new solution and a bound now and then."""

    _BOUND_INTERVAL = 1.0

    def __init__(self, send: Callable[[News], None], known: float | None = None) -> None:
        self._send, self._known = send, known
        self._next_bound = time.monotonic() + self._BOUND_INTERVAL

    def note(self, text: str) -> None:
        """The coordinator keeps the log."""

    def progress(self, state: tuple[Any, ...], values: bytes | None) -> bool:
        *_, objective, bound = state
        is_new = values is not None and objective != self._known
        if is_new or (bound is not None and time.monotonic() >= self._next_bound):
            self._next_bound = time.monotonic() + self._BOUND_INTERVAL
            self._send(News(values, bound))
        return False
