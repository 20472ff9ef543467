"""Conversion between decimal text and exact rationals, without floats or Python's digit limit."""

import re

from flint import fmpq, fmpz

from fsle.errors import InputError
from fsle.grammar.limits import LARGEST_EXPONENT, MOST_DIGITS, DigitBudget

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"(-?[0-9]+)/([1-9][0-9]*)")


def numeral_value(text: str, budget: DigitBudget) -> fmpq | None:
    """Return the value of a plain decimal or fraction, and None for any other text."""
    if len(text) > MOST_DIGITS and re.search(f"(?<![0-9])[0-9]{{{MOST_DIGITS + 1}}}", text):
        raise InputError(f"a number is longer than the limit of {MOST_DIGITS:,} digits")
    if (match := _DECIMAL.fullmatch(text)) is None:
        match = _FRACTION.fullmatch(text)
        return None if match is None else fmpq(fmpz(match[1]), fmpz(match[2]))
    sign, whole, part, written = match.groups("")
    exponent = int(fmpz(written.lstrip("+"))) if written else 0
    if abs(exponent) > LARGEST_EXPONENT:
        raise InputError(f"the exponent is past the limit of {LARGEST_EXPONENT:,}")
    budget.spend(abs(exponent))
    digits, shift = fmpz(sign.strip("+") + whole + part), exponent - len(part)
    return fmpq(digits * fmpz(10) ** shift) if shift >= 0 else fmpq(digits, fmpz(10) ** -shift)


def float_value(number: float) -> fmpq:
    """Return the decimal that a finite Python float prints as."""
    mantissa, _, exponent = repr(number).partition("e")
    whole, _, part = mantissa.partition(".")
    digits, places = int(whole + part), len(part) - int(exponent) if exponent else len(part)
    return fmpq(digits, 10**places) if places >= 0 else fmpq(digits * 10**-places)


def digits_of(value: int) -> str:
    return str(fmpz(value))


def round_to_digits(value: fmpq, digits: int) -> tuple[str, int]:
    """Round to `digits` significant digits, and return the mantissa and its power of ten."""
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
