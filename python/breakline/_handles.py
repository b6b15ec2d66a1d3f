"""Rows, and the checks that turn a user's operands into a model's positions."""

from typing import Any

import numpy as np

from ._array import Array, as_array
from ._errors import ModelError
from ._numbers import Positions, Shape
from ._origin import ROWS, Origin


class Row:
    """The place of a constraint in a model, or of an array of them, for `Solution.dual` and
    `Model.set_constraint`. An array is indexed as NumPy's are."""

    __slots__ = ("_origin", "_positions")

    def __init__(self, origin: Origin, positions: int | Positions) -> None:
        self._origin, self._positions = origin, positions

    @property
    def shape(self) -> Shape:
        """The shape, which is () for a single row."""
        return np.shape(self._positions)

    def __getitem__(self, key: Any) -> "Row":
        return Row(self._origin, np.asarray(self._positions)[key])

    def __repr__(self) -> str:
        return f"<Row of shape {self.shape}>" if self.shape else f"<Row {self._positions}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Row, (self._origin, self._positions)


def own(origin: Origin, operand: object) -> Array:
    """An operand as an array of this model's expressions."""
    array = as_array(operand)
    other = array._origin
    if other and other is not origin and not origin.knows(other, array._terms.last_column):
        raise ModelError("a variable is from another model")
    return array


def columns_of(origin: Origin, operand: object, what: str) -> Positions:
    """The positions of this model's variables, in the operand's shape."""
    array = own(origin, operand)
    if not array._terms.are_variables():
        raise ModelError(f"{what} takes variables, not numbers or other expressions")
    return array._terms.columns.reshape(array.shape)


def rows_of(origin: Origin, row: Row) -> Positions:
    if not isinstance(row, Row):
        raise TypeError(f"expected a Row, as `Model.constrain` returns, not {type(row).__name__}")
    positions = np.asarray(row._positions, np.int64)
    if not origin.knows(row._origin, int(positions.max(initial=-1)), ROWS):
        raise ModelError("a row is from another model")
    return positions


def switches_of(origin: Origin, when: object, shape: Shape) -> tuple[Positions, Positions]:
    """For each entry of `when`, its binary, and 1 if it is `binary` or 0 if `1 - binary`."""
    terms = own(origin, when)._spread(shape, "`when`")
    if (terms.lengths == 1).all():
        direct = (terms.coefficients == 1) & (terms.constants == 0)
        if (direct | ((terms.coefficients == -1) & (terms.constants == 1))).all():
            return terms.columns, direct.astype(np.int64)
    raise ModelError("`when` takes a binary variable, or 1 minus one")
