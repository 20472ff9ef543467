"""A column of decimals with one number of places, so that its decimal points line up."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from flint import fmpq
from sympy import Expr

from fsle.errors import InputError, UndecidedError
from fsle.grammar.numerals import digits_of
from fsle.render.decimals import MOST_TYPED, Numeral, numeral, restore_constants
from fsle.symbolic.digits import to_places
from fsle.symbolic.expression import from_rational

MOST_ADDED = 4  # The largest entry gains at most this many digits for the sake of smaller ones.
_PLAIN = re.compile(r"([0-9]+)(?:\.([0-9]+))?")


class _Decimal(NamedTuple):
    """The powers of ten of a decimal's first and last significant digits, and its shown exponent.

    For 12.5e3 they are 4, 2 and 3. For zero, `first` is less than `last`.
    """

    first: int
    last: int
    power: int


def _parse_decimal(cell: Expr) -> _Decimal | None:
    """Describe a cell that is an integer or a plain decimal. Any other gives None."""
    sign, size = (1, abs(cell)) if cell.is_Integer else cell.as_coeff_Mul()
    if sign not in (1, -1) or not (size.is_Integer or isinstance(size, Numeral)):
        return None
    text, power = (digits_of(size.p), 0) if size.is_Integer else (size.digits, size.power)
    if (match := _PLAIN.fullmatch(text)) is None:
        return None
    whole, fraction = match.groups("")
    digits, last = (whole + fraction).lstrip("0"), power - len(fraction)
    zeros = 0 if fraction else len(digits) - len(digits.rstrip("0"))  # they are not significant
    return _Decimal(last + len(digits) - 1, last + zeros, power)


def _with_places(cell: Expr, places: int, power: int, direction: int) -> Expr:
    """Round the constant behind a cell afresh, or keep the cell if its digits are not certain."""
    constant = restore_constants(cell)
    with suppress(UndecidedError, InputError):
        scaled = to_places(constant * sp.Integer(10) ** -power, places, direction)
        digits = str(abs(scaled * fmpq(10) ** places).p).rjust(places + 1, "0")
        text = f"{digits[:-places]}.{digits[-places:]}" if places else digits
        is_exact = constant.is_Rational and scaled * fmpq(10) ** power == from_rational(constant)
        return numeral(constant, f"-{text}" if scaled < 0 else text, power, is_exact=bool(is_exact))
    return cell


def with_common_places(
    cells: Sequence[Expr], directions: Sequence[int], *, may_drop_digits: bool = False
) -> list[Expr]:
    """Give all decimals among the cells the same number of places, and the same power of ten.

    There are as many places as the cell with the most has, and each cell is rounded from its exact
    value, in its own direction. If the largest would then become unreadably long, the cells stay
    as they are. With `may_drop_digits`, the smallest lose their last digits instead.
    """
    decimals = list(map(_parse_decimal, cells))
    nonzero = [d for d in decimals if d and d.first >= d.last]
    if not nonzero or not any(cell.has(Numeral) for cell in cells):
        return list(cells)
    largest = max(nonzero)
    most_digits = max(MOST_TYPED, MOST_ADDED + max(d.first - d.last + 1 for d in nonzero))
    finest = min(d.last for d in nonzero)
    last = max(finest, largest.first - most_digits + 1)
    if last > finest and not may_drop_digits:
        return list(cells)
    places = max(largest.power - last, 0)
    return [
        _with_places(cell, places, largest.power, direction) if decimal else cell
        for cell, decimal, direction in zip(cells, decimals, directions, strict=True)
    ]
