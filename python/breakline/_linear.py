"""What single expressions and arrays of them have in common, and the constraints they make."""

from collections.abc import Sequence
from typing import Any, NoReturn, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from ._numbers import Floats, Shape, common_shape, sides
from ._origin import Origin
from ._terms import Terms

Operand: TypeAlias = Union["Linear", ArrayLike, Sequence["Operand"]]

NOT_LINEAR = "is not linear; state it with Model.curve or Model.surface"
_SHOWN_TERMS = 12


class Linear:
    """The base of `Expression` and `Array`."""

    __slots__ = ()
    # NumPy and pandas leave their operators to ours.
    __array_ufunc__ = None
    __pandas_priority__ = 10_000
    __hash__ = object.__hash__

    _origin: Origin | None

    @property
    def shape(self) -> Shape:
        """The shape, which is () for a single expression."""
        raise NotImplementedError

    def _flat(self) -> Terms:
        raise NotImplementedError

    def __sub__(self, other: Any) -> "Linear":
        raise NotImplementedError

    def __le__(self, other: Operand) -> "Constraint":
        return Constraint(self - other, -np.inf, 0.0)

    def __ge__(self, other: Operand) -> "Constraint":
        return Constraint(self - other, 0.0, np.inf)

    def __eq__(self, other: Operand) -> "Constraint":  # type: ignore[override]
        return Constraint(self - other, 0.0, 0.0)

    def within(self, lower: ArrayLike | None, upper: ArrayLike | None) -> "Constraint":
        """The constraint `lower <= self <= upper`, which Python cannot state as a chain."""
        low, high = sides(lower, upper)
        shapes = {"expression": self.shape, "lower": low.shape, "upper": high.shape}
        shape = common_shape(shapes)
        return Constraint(self if shape == self.shape else self - np.zeros(shape), low, high)

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("a solver cannot exclude a bound: use <= or >= in place of < or >")

    __gt__ = __lt__

    def __ne__(self, other: object) -> NoReturn:
        raise TypeError("!= is no linear constraint")

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; ask a solution for its value")

    def __abs__(self) -> NoReturn:
        raise TypeError(f"an absolute value {NOT_LINEAR}")

    def __pow__(self, other: object) -> NoReturn:
        raise TypeError(f"a power {NOT_LINEAR}")

    __rpow__ = __pow__

    def __rtruediv__(self, other: object) -> NoReturn:
        raise TypeError(f"dividing by a variable {NOT_LINEAR}")


class Constraint:
    """A comparison, or an array of them. It does nothing until it is given to `Model.constrain`."""

    __slots__ = ("_body", "_lower", "_upper")

    def __init__(self, body: Linear, lower: float | Floats, upper: float | Floats) -> None:
        self._body, self._lower, self._upper = body, lower, upper

    @property
    def shape(self) -> Shape:
        """The shape, which is () for a single constraint."""
        return self._body.shape

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint has no truth value. For `a <= x <= b` write `x.within(a, b)`; "
            "for `if x <= 3`, ask a solution for the value or constrain with `when=`"
        )

    def __repr__(self) -> str:
        if self.shape:
            return f"<Constraint of shape {self.shape}>"
        terms = self._body._flat()
        body = describe(terms._replace(constants=np.zeros(1)), self._body._origin)
        lower, upper = (float(side - terms.constants[0]) for side in (self._lower, self._upper))
        if lower == upper:
            return f"{body} == {upper:g}"
        if upper == np.inf:
            return f"{body} >= {lower:g}"
        return f"{body} <= {upper:g}" if lower == -np.inf else f"{lower:g} <= {body} <= {upper:g}"


def describe(terms: Terms, origin: Origin | None) -> str:
    """One expression as text, such as `2 x - y + 1`."""
    _, columns, coefficients, (constant,) = terms.merged()
    parts = []
    for column, coefficient in zip(columns[:_SHOWN_TERMS], coefficients, strict=False):
        factor = "" if abs(coefficient) == 1 else f"{abs(coefficient):g} "
        name = origin.name_of(column) if origin else column
        parts.append(f"{'-' if coefficient < 0 else '+'} {factor}{name}")
    if len(columns) > _SHOWN_TERMS:
        parts.append(f"+ ... ({len(columns)} terms)")
    if constant or not parts:
        parts.append(f"{'-' if constant < 0 else '+'} {abs(constant):g}")
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else "-" + text[2:]
