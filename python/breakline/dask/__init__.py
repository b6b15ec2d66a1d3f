"""One search on a Dask cluster: `breakline.dask.solve(model, client)`.

Dask schedules the tasks, carries their data and runs them again if a worker dies. This package
decides only what the tasks are. A cluster runs whatever reaches it, so it must trust its network.
"""

import importlib.util
from typing import Any, TextIO, Unpack

from .._model import Model
from .._settings import Settings
from .._signals import saving_on_sigterm
from .._solution import Solution
from .._watch import Callback, Watcher
from ._coordinator import Coordinator
from ._pacing import Policy

if importlib.util.find_spec("distributed") is None:
    raise ImportError("breakline.dask needs Dask; install breakline with its extra 'dask'")

__all__ = ["solve"]

_POLICY = Policy()


def solve(
    model: Model,
    client: Any = None,
    *,
    callback: Callback | None = None,
    display: bool | None = None,
    log: TextIO | None = None,
    **settings: Unpack[Settings],
) -> Solution:
    """Solves as `model.solve` does, with the same keywords, on all the threads of a cluster.

    The first half second is spent here, so an easy model never reaches the cluster. Workers may
    join, leave or die at any time. The search differs from run to run. `threads` is only for this
    process, and for a cluster that it starts.

    Args:
        client: A `distributed.Client`, whose workers have this release of breakline. By default a
            cluster is started in this process, on loopback, for as long as the solve takes.
    """

    def connect() -> Any:
        from ._cluster import Cluster

        return Cluster(model._core, client, settings.get("threads"))

    watcher, solution = Watcher(model._origin, callback, display, log), None
    try:
        with saving_on_sigterm(settings.get("checkpoint")):
            solution = Coordinator(model, settings, watcher, _POLICY).solve(connect)
    finally:
        watcher.finish(solution)
    return solution
