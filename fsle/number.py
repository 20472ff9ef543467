"""The fuzzy number."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import sympy as sp
from flint import fmpq
from sympy import Expr

from fsle.errors import InputError, UndecidedError
from fsle.exact.curve import line
from fsle.exact.scalar import Scalar, expression, is_zero
from fsle.grammar.identifiers import key
from fsle.grammar.limits import checked_digits, checked_effort
from fsle.grammar.printer import text_of
from fsle.grammar.source import naming
from fsle.input.values.exact_values import (
    Reader,
    checked,
    crisp_value,
    level_among,
    require_proved,
    value_symbols,
)
from fsle.input.values.levels import cut_level, each
from fsle.inputs.coefficients import sign_advice
from fsle.proof import arithmetic, measures
from fsle.proof.equality import hash_of, same_bounds
from fsle.records.bounds import Bounds, fuzzy_sum
from fsle.records.kinds.doubt import Doubt
from fsle.render.displayed import Displayed
from fsle.render.document import Document
from fsle.render.graphs import figures, plots
from fsle.render.printable import printable
from fsle.render.report import documents
from fsle.render.report.sentences import doubt_text
from fsle.render.summary import summary
from fsle.render.text import Text
from fsle.stored import pickles
from fsle.symbolic.expression import ONE, Unsettled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WAY_OUT = "; pass digits=15 for a decimal"


def _is_typed(value: object) -> bool:
    """Whether a caller's value holds a decimal."""
    if isinstance(value, FuzzyNumber):
        if value._decimals is None:
            return documents.number_has_decimals(value._bounds, given=True)
        return value._decimals
    if isinstance(value, Expr):
        return bool(value.has(sp.Float))
    return isinstance(value, float) or (isinstance(value, str) and "." in value)


class FuzzyNumber(Displayed):
    """A pair of bounds in the level, proved to be a fuzzy number when it is made.

    The level is the symbol named `z`, or the only symbol, or `level`. `effort` multiplies the work
    that a proof may take before it raises `UndecidedError`.

    >>> from fsle import FuzzyNumber, z
    >>> FuzzyNumber(z**2, 3 - z).cut(0.5)
    (1/4, 5/2)
    >>> FuzzyNumber(1 - z, 3)
    Traceback (most recent call last):
    fsle.errors.InputError: this is not a fuzzy number: its lower bound falls from 1 at z = 0 ...
    """

    __slots__ = ("_bounds", "_decimals", "_level")
    __array_ufunc__ = None  # NumPy then leaves `numpy.float64(2) * number` to this class
    _bounds: Bounds
    _decimals: bool | None  # whether a summary shows decimals; None for given points, which tell
    _level: sp.Symbol

    def __init__(
        self, lower: object, upper: object, *, level: sp.Symbol | str | None = None, effort: int = 1
    ):
        reader, effort = Reader(), checked_effort(effort)
        values = []
        for side, bound in (("lower", lower), ("upper", upper)):
            with naming(f"the {side} bound"):
                values.append(reader.value(bound))
        names = {key(symbol.name) for symbol in value_symbols(values)}
        self._level = reader.level((level_among(names) or "z") if level is None else level)
        self._bounds = Bounds(*(reader.curve(value, self._level, effort) for value in values))
        require_proved(checked(self._bounds, self._level, effort), self._level)
        is_typed = any(map(_is_typed, (lower, upper)))
        self._decimals = is_typed or documents.number_has_decimals(self._bounds)

    @classmethod
    def _of(cls, bounds: Bounds, level: sp.Symbol, decimals: bool | None = None) -> Self:
        """For bounds that are proved already."""
        number = object.__new__(cls)
        number._bounds, number._level, number._decimals = bounds, level, decimals
        return number

    def __getstate__(self) -> object:
        return pickles.number_state(self._bounds, self._level)

    def __setstate__(self, state: object) -> None:
        self._bounds, self._level = pickles.number_from(state)
        self._decimals = documents.number_has_decimals(self._bounds)

    @property
    def level(self) -> sp.Symbol:
        """The symbol in which the bounds are written."""
        return self._level

    @property
    def lower(self) -> Expr:
        return self._bounds.lower.expression(self._level)

    @property
    def upper(self) -> Expr:
        return self._bounds.upper.expression(self._level)

    def _cut(self, level: object) -> tuple[Expr, Expr]:
        point = cut_level(level)
        lower, upper = (printable(expression(curve.at(point))) for curve in self._bounds)
        return lower, upper

    def cut(self, level: object) -> Any:
        """The alpha-cut at a level from 0 to 1, as two exact numbers.

        A list of levels gives a list of cuts, and an array gives an array with one more axis.
        """
        return each(self._cut, level)

    @property
    def support(self) -> tuple[Expr, Expr]:
        """The cut at level 0."""
        return self._cut(0)

    @property
    def core(self) -> tuple[Expr, Expr]:
        """The cut at level 1."""
        return self._cut(1)

    @contextmanager
    def _explaining(self, way_out: str = "") -> Iterator[None]:
        try:
            yield
        except Unsettled as error:
            raise UndecidedError(doubt_text(Doubt.of(error), self._level) + way_out) from None

    def membership(self, value: object, *, digits: int | None = None) -> Any:
        """The highest level whose cut holds the value, and 0 outside the support.

        Where no closed form is found this raises `UndecidedError`; `digits` gives a decimal.
        A list of values gives a list, and an array an array.

        >>> FuzzyNumber("z**2", 3).membership(0.5)
        sqrt(2)/2
        """
        digits = checked_digits(digits)

        def of_one(point: object) -> Expr:
            return printable(measures.membership(self._bounds, crisp_value(point), digits))

        with self._explaining(_WAY_OUT if digits is None else ""):
            return each(of_one, value)

    def centroid(self, *, digits: int | None = None) -> Expr:
        """The centre of the area under the membership function; `digits` as for `membership`."""
        digits = checked_digits(digits)
        with self._explaining(_WAY_OUT if digits is None else ""):
            return printable(measures.centroid(self._bounds, digits))

    def distance(self, other: object) -> Expr:
        """The root of the integral over [0, 1] of the squared gaps of the two bounds.

        >>> FuzzyNumber(0, 2).distance(1)
        sqrt(2)
        """
        if (bounds := self._operand_bounds(other)) is None:
            raise InputError("distance needs a FuzzyNumber or a crisp number")
        with self._explaining():
            return printable(measures.distance(self._bounds, bounds))

    def _combined(
        self, weight: Scalar, other: object = 0, other_weight: Scalar = ONE
    ) -> FuzzyNumber:
        if (bounds := self._operand_bounds(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        try:
            total = fuzzy_sum([(weight, self._bounds), (other_weight, bounds)])
        except Unsettled as error:
            cause = doubt_text(Doubt.of(error), self._level)
            raise InputError(f"{cause}; {sign_advice(weight)}") from None
        return self._with_level(total, other)

    def _with_level(self, bounds: Bounds, other: object = None) -> FuzzyNumber:
        if any(key(symbol.name) == key(self._level.name) for symbol in bounds.parameters()):
            raise InputError(
                f"{self._level.name} is the level of one number and a parameter of the other"
            )
        is_typed = _is_typed(self) or _is_typed(other) or documents.number_has_decimals(bounds)
        return self._of(bounds, self._level, is_typed)

    def _operand(self, other: object) -> Scalar | None:
        is_number = (
            isinstance(other, str | Expr) or hasattr(other, "real") or hasattr(other, "numer")
        )
        return (
            crisp_value(other, self._level) if is_number and not getattr(other, "ndim", 0) else None
        )

    def _operand_bounds(self, other: object) -> Bounds | None:
        if isinstance(other, FuzzyNumber):
            return other._bounds
        value = self._operand(other)
        return None if value is None else Bounds(line(value, value), line(value, value))

    def _derived(self, operation: Callable[..., Bounds], *operands: object) -> FuzzyNumber:
        with self._explaining():
            return self._with_level(operation(*operands))

    def __add__(self, other: object) -> FuzzyNumber:
        return self._combined(ONE, other)

    def __sub__(self, other: object) -> FuzzyNumber:
        return self._combined(ONE, other, -ONE)

    def __rsub__(self, other: object) -> FuzzyNumber:
        return self._combined(-ONE, other)

    def __neg__(self) -> FuzzyNumber:
        return self * -1

    def __pos__(self) -> FuzzyNumber:
        return self

    def __mul__(self, other: object) -> FuzzyNumber:
        if isinstance(other, FuzzyNumber):
            return self._derived(arithmetic.product, self._bounds, other._bounds)
        factor = self._operand(other)
        return NotImplemented if factor is None else self._combined(factor)

    def __truediv__(self, other: object) -> FuzzyNumber:
        if isinstance(other, FuzzyNumber):
            return self._derived(arithmetic.quotient, self._bounds, other._bounds)
        if (divisor := self._operand(other)) is None:
            return NotImplemented
        if is_zero(divisor):
            raise InputError("a fuzzy number cannot be divided by zero")
        return self._combined(ONE / divisor)

    def __rtruediv__(self, other: object) -> FuzzyNumber:
        factor = self._operand(other)
        return NotImplemented if factor is None else (self**-1)._combined(factor)

    def __pow__(self, exponent: object) -> FuzzyNumber:
        """The range of the power, so `a ** 2` can be narrower than `a * a`."""
        n = None if isinstance(exponent, FuzzyNumber) else self._operand(exponent)
        if not isinstance(n, fmpq) or n.q != 1:
            raise InputError("the exponent of a fuzzy number must be a whole number")
        return self._derived(arithmetic.power, self._bounds, int(n.p))

    def __abs__(self) -> FuzzyNumber:
        return self._derived(arithmetic.magnitude, self._bounds)

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        """Equality as functions. Raises `UndecidedError` rather than guess."""
        if not isinstance(other, FuzzyNumber):
            return NotImplemented
        with self._explaining():
            return same_bounds(self._bounds, other._bounds)

    def __hash__(self) -> int:
        return hash_of(self._bounds)

    def __repr__(self) -> str:
        """A call that makes the number, unless it has to be rounded or shortened."""
        pair, *remarks = summary(self._document(brief=True))
        text = Text(self._level).block(pair)
        return f"<FuzzyNumber ~ {text}>" if remarks else f"FuzzyNumber{text}"

    def __str__(self) -> str:
        return f"({text_of(self.lower)}, {text_of(self.upper)})"

    def _document(self, *, steps: bool = False, brief: bool = False) -> Document:
        proof = checked(self._bounds, self._level, 1).proof if steps else None
        return documents.number_report(self._bounds, self._level, proof, _is_typed(self))

    def plot(self, ax: Axes | None = None, *, label: str | None = None, **style: Any) -> Axes:
        """Draw the membership function, into `ax` if it is given. Needs the extra `plot`.

        `style` takes matplotlib's keywords for a line, such as `color` and `linestyle`.
        """
        return plots.draw(figures.number_figure(self._bounds, self._level, label), ax, **style)
