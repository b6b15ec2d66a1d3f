"""A whole search that goes on beside the shared tree, with a small share of the cluster.

A shared tree never restarts, adds no rival with other cuts, and gets no bound from windows. Any of
these can be worth more than all the workers. The scout has them all, so with a thread of its own
the cluster is never much slower than a local solve.
"""

from .. import _core
from ._pacing import Policy

# The bytes of open nodes beyond which it is not worth its journeys.
_LARGEST = 50_000_000
# The share of the gap by which its bound must be ahead, for its tree to replace the shared one.
_LEAD = 0.2


class Scout:
    def __init__(self, ledger: _core.Ledger, policy: Policy) -> None:
        self._policy, self._spent, self._is_out = policy, 0.0, False
        self.checkpoint = ledger.checkpoint() if ledger.memory < _LARGEST else None

    def next_turn(self, elapsed: float, slots: int) -> float | None:
        """The seconds of a turn, if one is due. Turns grow with the search, so there are few."""
        earned = min(self._policy.scout_share * slots, 2) * elapsed
        seconds = min(earned, elapsed) / 2
        is_due = self._spent <= earned / 2 and seconds >= self._policy.race_seconds
        if self._is_out or self.checkpoint is None or not is_due:
            return None
        self._is_out = True
        return seconds

    def come_back(self, seconds: float, own: _core.Ledger | None) -> None:
        """With its search, unless that was lost."""
        self._spent, self._is_out = self._spent + seconds, False
        if own is not None:
            self.checkpoint = own.checkpoint() if own.memory < _LARGEST else None


def has_overtaken(scout: _core.Ledger, shared: _core.Ledger) -> bool:
    objective, ahead, behind = shared.objective, scout.bound, shared.bound
    if not scout.has_tree or objective is None or ahead is None or behind is None:
        return False
    return abs(objective - ahead) < (1 - _LEAD) * abs(objective - behind)
