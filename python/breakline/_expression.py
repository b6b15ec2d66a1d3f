"""Single variables and linear expressions, made cheap enough for loops in Python."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ._linear import NOT_LINEAR, Linear, describe
from ._numbers import SCALARS, Shape
from ._origin import Origin, joined
from ._terms import Terms, should_merge

if TYPE_CHECKING:
    from ._array import Array

Number: TypeAlias = float | np.floating[Any] | np.integer[Any]
Numbers: TypeAlias = NDArray[Any] | Sequence[Any]
_Term: TypeAlias = tuple[int, float]


class Expression(Linear):
    """A sum of variables with coefficients, plus a constant. It never changes.

    `+`, `-`, `*` and `/` make expressions, and `<=`, `>=` and `==` make constraints. The built-in
    `sum` takes time in proportion to the number of terms.
    """

    # The terms are the first `_count` of a list that longer expressions may share and extend.
    __slots__ = ("_constant", "_count", "_list", "_origin")

    def __init__(self, origin: Origin | None, terms: list[_Term], constant: float) -> None:
        self._origin, self._list, self._count, self._constant = origin, terms, len(terms), constant

    @property
    def shape(self) -> Shape:
        return ()

    def _terms(self) -> list[_Term]:
        return self._list[: self._count]

    def _flat(self) -> Terms:
        return Terms.of_lists([0, self._count], self._terms(), [self._constant])

    def _last_column(self) -> int:
        return max(self._terms(), default=(-1,))[0]

    def _shifted(self, amount: float) -> "Expression":
        shifted = Sum(self._origin, self._list, self._constant + amount)
        shifted._count = self._count
        return shifted

    def _plus(self, other: "Expression") -> "Expression":
        origin, count, added = self._origin, self._count, other._list[: other._count]
        if origin is not other._origin:
            origin = joined(origin, self._last_column(), other._origin, other._last_column())
        terms, constant = self._list, self._constant + other._constant
        if len(added) > 16 and should_merge(count, len(added)):
            return Sum(origin, _merged(terms[:count] + added), constant)
        total = count + len(added)
        # A short list is copied, so that a variable does not keep a long sum alive.
        if count > 8 and len(terms) == count:
            terms += added
            if len(terms) == total:  # unless another thread extended it too
                result = Sum(origin, terms, constant)
                result._count = total
                return result
        return Sum(origin, terms[:count] + added, constant)

    @overload
    def __add__(self, other: "Expression | Number") -> "Expression": ...
    @overload
    def __add__(self, other: "Array | Numbers") -> "Array": ...
    def __add__(self, other: Any) -> Any:
        if isinstance(other, Expression):
            return self._plus(other)
        if isinstance(other, SCALARS):
            return self._shifted(float(other))
        return self._as_array() + other

    __radd__ = __add__

    @overload
    def __sub__(self, other: "Expression | Number") -> "Expression": ...
    @overload
    def __sub__(self, other: "Array | Numbers") -> "Array": ...
    def __sub__(self, other: Any) -> Any:
        if isinstance(other, Expression):
            return self._plus(other * -1.0)
        if isinstance(other, SCALARS):
            return self._shifted(-float(other))
        return self._as_array() - other

    @overload
    def __rsub__(self, other: Number) -> "Expression": ...
    @overload
    def __rsub__(self, other: Numbers) -> "Array": ...
    def __rsub__(self, other: Any) -> Any:
        return self * -1.0 + other

    @overload
    def __mul__(self, other: Number) -> "Expression": ...
    @overload
    def __mul__(self, other: Numbers) -> "Array": ...
    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, SCALARS):
            return self._as_array() * other
        factor = float(other)
        terms = [(column, factor * value) for column, value in self._list[: self._count]]
        return Sum(self._origin, terms, self._constant and self._constant * factor)

    __rmul__ = __mul__

    @overload
    def __truediv__(self, other: Number) -> "Expression": ...
    @overload
    def __truediv__(self, other: Numbers) -> "Array": ...
    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, SCALARS):
            return self._as_array() / other
        return self * (1.0 / float(other))

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __pos__(self) -> "Expression":
        return self

    def __float__(self) -> float:
        raise TypeError(f"an expression is no number, and a function of it {NOT_LINEAR}")

    def _as_array(self) -> "Array":
        from ._array import Array

        return Array(self._origin, self._flat(), ())

    def __repr__(self) -> str:
        return describe(self._flat(), self._origin)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._origin, self._terms(), self._constant)


class Sum(Expression):
    """Any expression but a variable. Were `Variable` its subclass, Python would turn `x + y == z`
    into `z == x + y`, and the dual would change its sign."""

    __slots__ = ()


class Variable(Expression):
    """One variable of a model, and of the copies made after it was added."""

    __slots__ = ()

    @property
    def name(self) -> str:
        """Its name in files and messages."""
        return repr(self)


def _merged(terms: list[_Term]) -> list[_Term]:
    if len(dict(terms)) == len(terms):
        return terms
    sums: dict[int, float] = {}
    for column, coefficient in terms:
        sums[column] = sums.get(column, 0.0) + coefficient
    return list(sums.items())
