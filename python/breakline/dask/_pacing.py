"""How long a task should be, and how many nodes it gets.

Every task pays for its journey and for setting up the root, so long ones waste least. But a worker
sees no new work until another task ends, so they must be short beside the whole search, and shorter
still while there are too few open nodes to go round.
"""

import statistics
from collections import deque
from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    local_seconds: float = 0.5
    """The time that a model gets to prove easy."""
    race_seconds: float = 0.5
    """The least time of the race."""
    least_open: int = 8
    """The open nodes that a tree must have before it is shared. Tasks make more of them sooner."""
    share_of_elapsed: float = 1 / 16
    """A task's length beside the time so far, which bounds the idle time at the end."""
    overheads: float = 12
    """A task's least length, in its overheads."""
    longest_seconds: float = 30
    """The most that a dying worker loses, unless the overhead asks for more."""
    scout_share: float = 0.05
    """The share of the cluster, up to one thread, that goes on with a whole search."""
    work_per_second: float = 4e8
    nodes_per_second: float = 1e4
    """What is assumed of a worker until the first task has ended."""
    most_nodes: int | None = None
    """A node limit on every piece of the search, with which tests split even a tiny tree."""


class Pacer:
    """Learns from the tasks that have ended."""

    _MEMORY = 15
    _FIRST_OVERHEAD = 0.02

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._overheads: deque[float] = deque(maxlen=self._MEMORY)
        self._trees: deque[tuple[float, int, int]] = deque(maxlen=self._MEMORY)
        self._loans: deque[tuple[float, int]] = deque(maxlen=self._MEMORY)

    def note(
        self, round_trip: float, tree_seconds: float, work: int, nodes: int, lent: int
    ) -> None:
        self._loans.append((tree_seconds, lent))
        self._overheads.append(max(round_trip - tree_seconds, 0))
        if nodes:
            self._trees.append((tree_seconds, work, nodes))

    def plan(self, elapsed: float, waiting: int, idle: int, slots: int) -> tuple[int, int]:
        """The nodes and the work for the next of `idle` tasks."""
        policy = self._policy
        overhead = statistics.median(self._overheads or [self._FIRST_OVERHEAD])
        seconds = min(policy.share_of_elapsed * elapsed, policy.longest_seconds)
        seconds = max(seconds, policy.overheads * overhead)
        if waiting < idle + slots // 2 and slots > 1:
            seconds = 2 * overhead
        work_rate, node_rate = policy.work_per_second, policy.nodes_per_second
        spent, work, nodes = (sum(column) for column in zip((0, 0, 0), *self._trees, strict=True))
        if spent > 0:
            work_rate, node_rate = work / spent, nodes / spent
        # Half of a fair share stays for whoever comes back first.
        fair = waiting if slots == 1 else waiting // (idle + slots)
        share = max(min(fair, int(node_rate * seconds / 4)), self._worth_a_journey(overhead))
        return share, max(1, int(work_rate * seconds))

    def _worth_a_journey(self, overhead: float) -> int:
        """The nodes that last as long as a task's overhead. Near the end most close at once."""
        if self._policy.most_nodes is not None:
            return 1
        seconds, lent = (sum(column) for column in zip((0, 0), *self._loans, strict=True))
        # At most the recent loans together, which say little about much larger ones.
        return max(1, int(lent * overhead / max(seconds, overhead)))
