"""The coordinator's workers, on Dask."""

import contextlib
import os
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import distributed

from .. import _core
from .._errors import Error
from .._model import Model, wrap
from ._tasks import Loss, Message, News, Orders, Report, Task

_CENSUS_INTERVAL = 0.5


def local_cluster(workers: int, threads: int, processes: bool) -> Any:
    """A cluster that listens only on loopback."""
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        processes=processes,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        # Dask would pause a worker by its whole process's memory. The search has its own limit.
        memory_limit=0,
    )


class Cluster:
    def __init__(self, model: _core.Model, client: Any, threads: int | None) -> None:
        self._inbox: queue.SimpleQueue[Message | BaseException] = queue.SimpleQueue()
        self._futures: dict[int, Any] = {}
        self._name = f"breakline-{uuid.uuid4().hex}"
        self._census = -_CENSUS_INTERVAL, 0
        self._broadcast = threading.Thread()
        with contextlib.ExitStack() as stack:
            if client is None:
                # A task does not hold the GIL, so threads do as well as processes, start sooner,
                # and do not import the user's script again.
                cluster = stack.enter_context(local_cluster(1, threads or _cores(), False))
                client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
            self._client = client
            client.subscribe_topic(self._name, lambda event: self._inbox.put(News(*event[1])))
            stack.callback(self._withdraw)
            # A task's result, unlike scattered data, comes back if all who hold it die.
            text = _core.dumps(model)
            self._model = self._send(f"model-{self._name}", _load, text, _core.VERSION)
            self._resources = stack.pop_all()

    def slots(self) -> int:
        if time.monotonic() >= self._census[0] + _CENSUS_INTERVAL:
            self._census = time.monotonic(), sum(self._client.nthreads().values())
        return self._census[1]

    def submit(self, task: Task) -> None:
        key = f"{type(task).__name__.lower()}-{self._name}-{task.number}"
        future = self._send(key, _Errand(self._name, task), self._model)
        self._futures[task.number] = future
        future.add_done_callback(lambda future: self._fetch(task.number, future))

    def _send(self, key: str, function: Callable[..., object], *arguments: object) -> Any:
        with warnings.catch_warnings():
            # A large model or subtree must travel once, and the user can do nothing about it.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, key=key)

    def _fetch(self, number: int, future: Any) -> None:
        try:
            self._inbox.put(future.result())
        except (distributed.KilledWorker, CancelledError) as cause:
            self._inbox.put(Loss(number, cause))
        except BaseException as error:
            self._inbox.put(error)

    def tell(self, orders: Orders) -> None:
        """Does not wait: a worker that has died would be waited for until Dask gives it up."""

        def broadcast() -> None:
            with contextlib.suppress(Exception):  # orders only save time
                self._client.run(_hear, self._name, orders, on_error="ignore")

        self._broadcast = threading.Thread(target=broadcast, daemon=True)
        self._broadcast.start()

    def wait(self, seconds: float) -> Message | None:
        try:
            message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None
        if isinstance(message, BaseException):
            raise message
        if not isinstance(message, News):
            del self._futures[message.number]
        return message

    def _withdraw(self) -> None:
        if self._broadcast.is_alive():
            self._broadcast.join(1.0)
        with contextlib.suppress(Exception):  # the client may be closed by now
            self._client.unsubscribe_topic(self._name)
            self._client.cancel([*self._futures.values(), self._model])

    def close(self) -> None:
        self._resources.close()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


# What follows runs on the workers. By the name of a solve: its latest orders and its running tasks.
_LOCK = threading.Lock()
_ORDERS: dict[str, Orders] = {}
_RUNNING: dict[_core.Control, tuple[str, Task]] = {}


def _load(text: bytes, version: str) -> Model:
    if version != _core.VERSION:
        raise Error(f"a worker has breakline {_core.VERSION}, and the client has {version}")
    return wrap(_core.loads(text))


def _hear(name: str, orders: Orders) -> None:
    with _LOCK:
        if orders.serial > _ORDERS.get(name, Orders()).serial:
            _ORDERS[name] = orders
            for control, (owner, task) in _RUNNING.items():
                if owner == name:
                    task.obey(orders, control)


class _Errand:
    """A task as a callable, which Dask pickles whole."""

    def __init__(self, name: str, task: Task) -> None:
        self._name, self._task = name, task

    def __call__(self, model: Model) -> Report:
        worker, control = distributed.get_worker(), _core.Control()
        with _LOCK:
            _RUNNING[control] = self._name, self._task
            self._task.obey(_ORDERS.get(self._name, Orders()), control)

        def send(news: News) -> None:
            worker.log_event(self._name, (news.values, news.bound))

        try:
            return self._task.run(model._core, control, send)
        finally:
            with _LOCK:
                del _RUNNING[control]
