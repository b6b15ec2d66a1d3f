"""How a model tells its own variables and rows from another's.

They are known by position. A copy of a model, also one that went through a pickle, agrees with
its parent on the positions that existed when the two parted, and on no others.
"""

import os
import sys
from typing import Any

from . import _core
from ._errors import FileError, ModelError

VARIABLES, ROWS = 0, 1
PICKLE_VERSION = 1

_ALL = (sys.maxsize, sys.maxsize)


class Origin:
    """The identity of a model, which its expressions, rows and solutions carry."""

    __slots__ = ("core", "shared", "token")

    def __init__(self, core: _core.Model | None, parent: "Origin | None" = None) -> None:
        self.core = core
        self.token = os.urandom(16).hex()
        #: Per model in this one's line, how many leading variables and rows the two have in common.
        self.shared: dict[str, tuple[int, int]] = {self.token: _ALL}
        if parent is not None and core is not None:
            variables, rows, _, _ = core.sizes()
            self.shared |= parent.shared | {parent.token: (variables, rows)}

    def knows(self, other: "Origin", last: int, kind: int = VARIABLES) -> bool:
        """Whether the positions up to `last` mean the same here as in `other`."""
        if self.token == other.token or last < 0:
            return True
        common = self.shared.keys() & other.shared.keys()
        return any(last < min(self.shared[t][kind], other.shared[t][kind]) for t in common)

    def name_of(self, column: int) -> str:
        """A variable's name, or its position where the model did not come along in a pickle."""
        return (
            f"#{column}" if self.core is None else self.core.variable_names(column, column + 1)[0]
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (PICKLE_VERSION, self.token, self.shared)

    def __deepcopy__(self, memo: object) -> "Origin":
        return self


def joined(a: Origin | None, a_last: int, b: Origin | None, b_last: int) -> Origin | None:
    """The model in which two expressions, with these greatest positions, both make sense."""
    if a is b or a is None or (b is not None and b.knows(a, a_last)):
        return b
    if b is None or a.knows(b, b_last):
        return a
    raise ModelError("an expression mixes variables of two models")


def require_version(version: int) -> None:
    if version != PICKLE_VERSION:
        raise FileError(f"the pickle has version {version}; this breakline reads {PICKLE_VERSION}")


def _restore(version: int, *state: Any) -> Origin:
    require_version(version)
    origin = Origin(None)
    origin.token, origin.shared = state
    return origin
