"""What the plug-ins share."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._array import Array
from ._model import Model
from ._solution import Progress, Solution
from ._terms import Terms


def add_columns(model: Model, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike) -> Array:
    """Variables of mixed kinds, in the caller's order."""
    return model._add_variables("x", np.shape(integer), lower, upper, integer)


class RowBuilder:
    """Collects linear expressions over the other library's variables, to add them at once."""

    def __init__(self) -> None:
        self.keys: list[Hashable] = []
        self._starts = [0]
        self._coefficients: list[float] = []
        self._constants: list[float] = []

    def append(self, keys: Iterable[Hashable], factors: Iterable[float], constant: float) -> int:
        """Returns the expression's position."""
        self.keys.extend(keys)
        self._coefficients.extend(factors)
        self._starts.append(len(self.keys))
        self._constants.append(constant)
        return len(self._constants) - 1

    def build(self, x: Array, positions: dict[Any, int]) -> Array:
        """The expressions, where a key stands for the entry of `x` at its position."""
        entries = np.fromiter(map(positions.__getitem__, self.keys), np.int64, len(self.keys))
        numbers = np.array(self._coefficients, float), np.array(self._constants, float)
        terms = Terms(np.array(self._starts), x._terms.columns[entries], *numbers)
        return Array(x._origin, terms, (terms.size,))


def solve_to_gap(model: Model, absolute_gap: float | None, **keywords: Any) -> Solution:
    """`model.solve`, which is also optimal once the objective is this near to the bound."""
    if not absolute_gap:
        return model.solve(**keywords)
    callback = keywords.pop("callback", None)

    def is_near(state: Progress | Solution) -> bool:
        if state.objective is None or state.bound is None:
            return False
        return abs(state.objective - state.bound) <= absolute_gap

    solution = model.solve(callback=lambda p: (callback and callback(p)) or is_near(p), **keywords)
    if solution.status == "interrupted" and is_near(solution):
        solution.status = "optimal"
    return solution
