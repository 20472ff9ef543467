"""Decimal text to exact rationals and back, never through floats and past Python's digit limit."""

import re

from flint import fmpq, fmpz

from fsle.errors import InputError
from fsle.grammar.limits import LARGEST_EXPONENT, MOST_DIGITS, Budget

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"(-?[0-9]+)/([1-9][0-9]*)")


def numeral(text: str, budget: Budget) -> fmpq | None:
    """The value of a plain decimal or fraction, and None for any other text."""
    if len(text) > MOST_DIGITS and re.search(f"(?<![0-9])[0-9]{{{MOST_DIGITS + 1}}}", text):
        raise InputError(f"a number is longer than the limit of {MOST_DIGITS:,} digits")
    if (found := _DECIMAL.fullmatch(text)) is None:
        found = _FRACTION.fullmatch(text)
        return None if found is None else fmpq(fmpz(found[1]), fmpz(found[2]))
    sign, whole, part, written = found.groups("")
    exponent = int(fmpz(written.lstrip("+"))) if written else 0
    if abs(exponent) > LARGEST_EXPONENT:
        raise InputError(f"the exponent is past the limit of {LARGEST_EXPONENT:,}")
    budget.spend(abs(exponent))
    digits, shift = fmpz(sign.strip("+") + whole + part), exponent - len(part)
    return fmpq(digits * fmpz(10) ** shift) if shift >= 0 else fmpq(digits, fmpz(10) ** -shift)


def digits_of(value: int) -> str:
    return str(fmpz(value))


def rounded(value: fmpq, digits: int) -> tuple[str, int]:
    """The value to so many significant digits, and the power of ten that goes with the text."""
    if not value:
        return "0", 0
    size = abs(value)
    power = int((size.p.bit_length() - size.q.bit_length()) * 0.30103) - 2
    while size >= fmpq(10) ** (power + 1):
        power += 1
    text = str((size * fmpq(10) ** (digits - 1 - power) + fmpq(1, 2)).floor())
    power += len(text) - digits  # 9.99 may have become 10.0
    shown = 0 if -5 < power < max(digits, 6) else power
    point = power - shown + 1
    text = "0" * (1 - point) + text.ljust(point, "0")
    point = max(point, 1)
    return "-" * (value < 0) + f"{text[:point]}.{text[point:]}".rstrip("0").rstrip("."), shown
