"""Arrays of variables and expressions, which broadcast as NumPy's do."""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ModelError
from ._expression import Expression, Sum, Variable
from ._linear import NOT_LINEAR, Linear, Operand
from ._numbers import SCALARS, Floats, Positions, Shape, common_shape, floats, numbered, spread
from ._origin import Origin, joined
from ._terms import Terms, starts_of


class Array(Linear):
    """An array of variables or linear expressions. It never changes.

    It has NumPy's indexing, broadcasting and `@`, the last also with SciPy's sparse matrices.
    NumPy's functions that only rearrange or add, such as `np.roll`, `np.concatenate`, `np.where`,
    `np.diff` and `np.cumsum`, take it too. A result without dimensions is an `Expression`.
    """

    __slots__ = ("_numbers", "_origin", "_shape", "_terms")

    def __init__(self, origin: Origin | None, terms: Terms, shape: Shape) -> None:
        self._origin, self._terms, self._shape = origin, terms, shape
        self._numbers: Positions | None = None

    @property
    def shape(self) -> Shape:
        """The length of each axis."""
        return self._shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self._shape)

    @property
    def size(self) -> int:
        """The number of entries."""
        return self._terms.size

    @property
    def T(self) -> "Array":
        """The transpose."""
        return Array(self._origin, self._terms.take(self._positions().T.ravel()), self._shape[::-1])

    def reshape(self, *shape: Any) -> "Array":
        """The same entries in another shape."""
        return Array(self._origin, self._terms, self._positions().reshape(*shape).shape)

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Any:
        """The sum along these axes, or that of all entries."""
        if axis is None:
            return self._like(self._terms.grouped(np.array([0, self.size])), ())
        axes = axis if isinstance(axis, tuple) else (axis,)
        moved = np.moveaxis(self._positions(), axes, range(-len(axes), 0))
        kept = self.ndim - len(axes)
        groups = np.arange(math.prod(moved.shape[:kept]) + 1) * math.prod(moved.shape[kept:])
        return self._like(self._terms.take(moved.ravel()).grouped(groups), moved.shape[:kept])

    def __len__(self) -> int:
        return self._shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        return self._pick(self._positions()[key])

    def __add__(self, other: Operand) -> "Array":
        return self._plus(as_array(other))

    __radd__ = __add__

    def __sub__(self, other: Operand) -> "Array":
        return self._plus(as_array(other)._negated())

    def __rsub__(self, other: Operand) -> "Array":
        return self._negated() + other

    def __neg__(self) -> "Array":
        return self._negated()

    def __pos__(self) -> "Array":
        return self

    def __mul__(self, other: ArrayLike) -> "Array":
        factors = _factors(other, "a product of variables")
        shape = common_shape({"left": self._shape, "right": factors.shape})
        terms = self._spread(shape).scaled(spread(factors, shape, "a factor"))
        return self._like(terms, shape)

    __rmul__ = __mul__

    def __truediv__(self, other: ArrayLike) -> "Array":
        divisors = _factors(other, "dividing by a variable")
        if not divisors.all():
            raise ZeroDivisionError("an expression is divided by zero")
        return self * (1 / divisors)

    def __matmul__(self, matrix: Any) -> Any:
        return _product(matrix, self, matrix_is_left=False)

    def __rmatmul__(self, matrix: Any) -> Any:
        return _product(matrix, self, matrix_is_left=True)

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        # Neither library has a way to hand `@` over. pandas multiplies the entries itself, and
        # SciPy leaves the product to us only if this has no dimensions.
        if sys._getframe(1).f_globals.get("__name__", "").startswith("scipy.sparse"):
            return np.empty((), object)
        entries = np.fromiter(map(self._entry, range(self.size)), object, self.size)
        return entries.reshape(self._shape)

    def __array_function__(
        self, function: Callable[..., Any], types: object, args: Any, kwargs: dict[str, Any]
    ) -> Any:
        from ._numpy import apply

        return apply(function, args, kwargs)

    def __repr__(self) -> str:
        if not 0 < self.size <= 12:
            return f"<Array of shape {self._shape}>"
        formatter: Any = {"int": lambda position: repr(self._entry(position))}
        return np.array2string(self._positions(), separator=", ", formatter=formatter)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._origin, tuple(self._terms), self._shape)

    def _flat(self) -> Terms:
        return self._terms

    def _positions(self) -> Positions:
        if self._numbers is None:
            self._numbers = numbered(self._shape)
        return self._numbers

    def _entry(self, position: int) -> Expression:
        starts, columns, coefficients, constants = self._terms
        run = slice(starts.item(position), starts.item(position + 1))
        terms = list(zip(columns[run].tolist(), coefficients[run].tolist(), strict=True))
        constant = constants.item(position)
        is_variable = len(terms) == 1 and terms[0][1] == 1 and not constant
        return (Variable if is_variable else Sum)(self._origin, terms, constant)

    def _pick(self, positions: Any) -> Any:
        """The entries at these flat positions, in their shape."""
        if not positions.ndim:
            return self._entry(int(positions))
        return Array(self._origin, self._terms.take(positions.ravel()), positions.shape)

    def _like(self, terms: Terms, shape: Shape) -> Any:
        return shaped(self._origin, terms, shape)

    def _spread(self, shape: Shape, what: str = "an expression") -> Terms:
        if shape == self._shape:
            return self._terms
        if not len(self._terms.columns):
            constants = self._terms.constants.reshape(self._shape)
            return Terms.of_constants(spread(constants, shape, what))
        return self._terms.take(spread(self._positions(), shape, what))

    def _negated(self) -> "Array":
        starts, columns, coefficients, constants = self._terms
        return Array(self._origin, Terms(starts, columns, -coefficients, -constants), self._shape)

    def _plus(self, other: "Array") -> Any:
        shape = common_shape({"left": self._shape, "right": other._shape})
        return shaped(
            origin_of([self, other]), self._spread(shape).plus(other._spread(shape)), shape
        )


def shaped(origin: Origin | None, terms: Terms, shape: Shape) -> Any:
    """An `Array`, or an `Expression` if the shape is ()."""
    array = Array(origin, terms, shape)
    return array if shape else array._entry(0)


def origin_of(arrays: list[Array]) -> Origin | None:
    origins = {array._origin for array in arrays} - {None}
    if len(origins) <= 1:
        return next(iter(origins), None)
    origin, last = None, -1
    for array in arrays:
        origin = joined(origin, last, array._origin, array._terms.last_column)
        last = max(last, array._terms.last_column)
    return origin


def as_array(operand: object) -> Array:
    """Numbers, expressions or nested lists of either as an `Array`, possibly of shape ()."""
    if isinstance(operand, Array):
        return operand
    if isinstance(operand, Expression):
        return operand._as_array()
    if isinstance(operand, list | tuple) and any(isinstance(part, Array) for part in operand):
        parts = [as_array(part) for part in operand]
        if len({part.shape for part in parts}) > 1:
            raise ModelError("the arrays in a list must have one shape")
        terms = Terms.chain([part._terms for part in parts])
        return Array(origin_of(parts), terms, (len(parts), *parts[0].shape))
    entries = np.asarray(operand)
    if entries.dtype.kind in "biuf":
        return Array(None, Terms.of_constants(entries.astype(np.float64).ravel()), entries.shape)
    if not entries.ndim or entries.dtype.kind != "O":
        raise TypeError(f"expected numbers or expressions, not {type(operand).__name__}")
    return _gathered(list(entries.flat), entries.shape)


def _gathered(entries: list[Any], shape: Shape) -> Array:
    origin, last = None, -1
    terms: list[tuple[int, float]] = []
    starts, constants = [0], []
    for entry in entries:
        if isinstance(entry, Expression):
            greatest = entry._last_column()
            origin = joined(origin, last, entry._origin, greatest)
            last = max(last, greatest)
            terms += entry._terms()
        elif not isinstance(entry, SCALARS):
            raise TypeError(f"expected numbers or expressions, not {type(entry).__name__}")
        starts.append(len(terms))
        constants.append(entry._constant if isinstance(entry, Expression) else float(entry))
    return Array(origin, Terms.of_lists(starts, terms, constants), shape)


def _restore(origin: Origin | None, terms: tuple[Any, ...], shape: Shape) -> Array:
    return Array(origin, Terms(*terms), shape)


def _factors(other: object, operation: str) -> Floats:
    if hasattr(other, "tocsr"):
        raise TypeError("multiply by a sparse matrix with @")
    array = as_array(other)
    if len(array._terms.columns):
        raise TypeError(f"{operation} {NOT_LINEAR}")
    return array._terms.constants.reshape(array.shape)


def _product(matrix: Any, array: Array, matrix_is_left: bool) -> Any:
    """`matrix @ array` or `array @ matrix`, by the rules of `np.matmul`."""
    if not hasattr(matrix, "tocsr"):
        matrix = _factors(matrix, "a product of variables")
    left, right = (matrix, array) if matrix_is_left else (array, matrix)
    inner = right.shape[-2:][:1]
    if not inner or left.shape[-1:] != inner:
        raise ModelError(f"shapes {left.shape} and {right.shape} do not match for @")
    if matrix.ndim > 2:
        if right.ndim == 1:
            return (left * right).sum(-1)
        return (left[..., None] * (right if left.ndim == 1 else right[..., None, :, :])).sum(-2)
    # The matrix acts on each line of the array along the axis that is summed.
    axis = -2 if matrix_is_left and array.ndim > 1 else -1
    lines = np.moveaxis(array._positions(), axis, -1)
    lengths, columns, factors = _compressed(matrix if matrix_is_left else matrix.T)
    count = math.prod(lines.shape[:-1])
    terms = array._terms.take(lines[..., columns].ravel()).scaled(np.tile(factors, count))
    terms = terms.grouped(starts_of(np.tile(lengths, count)))
    if len(array._terms.columns) > array.size:
        terms = terms.merged()
    if matrix.ndim == 1:
        return array._like(terms, lines.shape[:-1])
    result = Array(array._origin, terms, (*lines.shape[:-1], len(lengths)))
    return result if axis == -1 else result._pick(result._positions().swapaxes(-1, -2))


def _compressed(matrix: Any) -> tuple[Positions, Positions, Floats]:
    """The length of each row, and the columns and values of the nonzeros."""
    matrix = matrix.reshape((1, -1)) if matrix.ndim == 1 else matrix
    if isinstance(matrix, np.ndarray):
        rows, columns = matrix.nonzero()
        return np.bincount(rows, minlength=len(matrix)), columns, matrix[rows, columns]
    matrix = matrix.tocsr()
    return np.diff(matrix.indptr), matrix.indices, floats(matrix.data, "a matrix's entries")
