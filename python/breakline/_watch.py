"""Passing a running solve's events on: to `logging`, a live display, a stream and a callback."""

import dataclasses
import logging
import sys
from collections.abc import Callable
from typing import Any, TextIO, TypeAlias

from ._origin import Origin
from ._solution import Point, Progress, Solution

Callback: TypeAlias = Callable[[Progress], object]

_LOGGER = logging.getLogger("breakline")
# Seconds before a display that nobody asked for appears, between its updates, and between lines of
# the log that bring no new solution.
_DISPLAY_DELAY, _DISPLAY_INTERVAL, _LOG_INTERVAL = 0.5, 0.1, 1.0


class Watcher:
    """The extension module calls `note` and `progress` on the thread that called the solver."""

    def __init__(
        self, origin: Origin, callback: Callback | None, display: bool | None, log: TextIO | None
    ) -> None:
        self._origin, self._callback = origin, callback
        self._show = None if display is False else _live_display()
        self._streams = [] if log is None else [log]
        if display and self._show is None:
            self._streams.append(sys.stderr)
        self._next_show, self._is_shown = 0.0 if display else _DISPLAY_DELAY, False
        self._next_line = 0.0
        self.history: list[Progress] = []

    def note(self, text: str) -> None:
        _LOGGER.info("%s", text)
        for stream in self._streams:
            stream.write(text + "\n")

    def progress(self, state: tuple[Any, ...], values: bytes | None) -> bool:
        """Returns whether to stop. `values` come with a better solution."""
        progress = Progress(*state)
        if values is not None or progress.seconds >= self._next_line or self._has_moved(progress):
            self.history.append(progress)
        if values is not None or progress.seconds >= self._next_line:
            self._next_line = progress.seconds + max(_LOG_INTERVAL, progress.seconds / 10)
            if self._has_readers():
                self.note(_line("searching" if values is None else "found", progress))
        if self._show and progress.seconds >= self._next_show:
            self._next_show, self._is_shown = progress.seconds + _DISPLAY_INTERVAL, True
            self._show(_line("searching", progress), False)
        if self._callback is None:
            return False
        found = None if values is None else Point(self._origin, progress.objective, values)
        return bool(self._callback(dataclasses.replace(progress, found=found)))

    def finish(self, solution: Solution | None) -> None:
        """Without a solution, the solve has raised."""
        line = "stopped" if solution is None else _line(solution.status, solution.history[-1])
        if self._show and (self._is_shown or not self._next_show):
            self._show(line, True)
        self.note(line)

    def _has_readers(self) -> bool:
        return bool(self._streams) or _LOGGER.isEnabledFor(logging.INFO)

    def _has_moved(self, progress: Progress) -> bool:
        """A long search keeps a few hundred states for each tenfold in time."""
        last = self.history[-1]
        return progress.bound != last.bound and progress.seconds >= 1.01 * last.seconds


def _line(word: str, progress: Progress) -> str:
    objective, bound = (
        "-" if x is None else f"{x:.8g}" for x in (progress.objective, progress.bound)
    )
    gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
    figures = f"objective {objective}, bound {bound}, gap {gap}, {progress.nodes} nodes"
    return f"{word}: {figures}, {progress.seconds:.2f} s"


def _live_display() -> Callable[[str, bool], None] | None:
    """A way to show a line in place of the one before, and to say that it is the last."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return _notebook_display()
    return _show_in_terminal if sys.stderr is not None and sys.stderr.isatty() else None


def _show_in_terminal(line: str, is_last: bool) -> None:
    # With wrapping off, a line that is too long for the window can still be overwritten.
    sys.stderr.write(f"\r\x1b[K{line}\n" if is_last else f"\r\x1b[K\x1b[?7l{line}\x1b[?7h")
    sys.stderr.flush()


def _notebook_display() -> Callable[[str, bool], None]:
    handle: Any = None

    def show(line: str, is_last: bool) -> None:
        nonlocal handle
        if handle is None:
            display = sys.modules["IPython.display"].display
            handle = display({"text/plain": line}, raw=True, display_id=True)
        else:
            handle.update({"text/plain": line}, raw=True)

    return show
