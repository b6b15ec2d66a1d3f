"""SIGTERM during a solve that has a checkpoint to write."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def saving_on_sigterm(checkpoint: object) -> Iterator[None]:
    """The signal stops the solve as Ctrl-C does, and ends the process once the solve has returned.
    A handler of the program's own is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    if checkpoint is None or not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    has_come = False

    def stop(*_: object) -> None:
        nonlocal has_come
        if not has_come:  # supervisors send it to the process and to its group
            has_come = True
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if has_come:
            signal.raise_signal(signal.SIGTERM)
