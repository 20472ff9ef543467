"""The mathematics of worked steps: formulas as they are typed, linear equations and intervals."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp
from sympy import Expr

from fsle.exact.scalar import Scalar, expression
from fsle.render.document import (
    AT_MOST,
    DOTS,
    PLUS,
    Atom,
    Equations,
    Glyph,
    Math,
    Prose,
    Words,
    glyph,
    indexed,
)
from fsle.symbolic.expression import LEVEL, symbols_of, walk

Term = tuple[Expr, Math]  # a coefficient, and the symbol that it multiplies
Equation = tuple[Math, Math]

MOST_TERMS = 12  # A linear combination is written with at most this many terms.
LESS, MINUS = glyph(" < "), glyph(" - ")
_TIMES, _NEGATIVE = Glyph("*", r"\,"), Glyph("-", "{-}")
_SUBSCRIPT = re.compile(r"(?<=[A-Za-z}])\[([a-z0-9,]+)\]")
# Without a space between them, the lines over or under two factors would run together.
_ADJACENT_BOUNDS = re.compile(r"(?<=line\{.\}) (?=\\(under|over)line)")
_OPERATOR = re.compile(r"(?<!\\)\b(min|max|in|partial|det|Delta)\b")


def typed(text: str) -> Math:
    """Read notation as `glyph` does, with `z` for the level and `a[i,j]` for a subscript.

    The words `min`, `max`, `det`, `in`, `partial` and `Delta` become their symbols.
    """

    def atom(piece: str) -> Atom:
        latex = _SUBSCRIPT.sub(r"_{\1}", glyph(piece).latex)
        latex = _ADJACENT_BOUNDS.sub(r"\\,", latex)
        return LEVEL if piece == "z" else Glyph(piece, _OPERATOR.sub(r"\\\1", latex))

    return [atom(piece) for piece in re.split(r"\b(z)\b", text) if piece]


def phrase(*parts: str | Math) -> Words:
    """Join mathematics and fsle's own text, in which notation stands between dollars."""
    words: Words = []
    for part in parts:
        if isinstance(part, str):
            words += [typed(text) if k % 2 else text for k, text in enumerate(part.split("$"))]
        else:
            words.append(part)
    return [word for word in words if word]


def paragraph(*parts: str | Math) -> Prose:
    """Make a paragraph of a `phrase`."""
    return Prose(phrase(*parts))


def displayed(*equations: str) -> Equations:
    """Display typed equations, aligned at the first equals sign of each."""
    sides = (equation.split(" = ", 1) for equation in equations)
    return Equations([(typed(left), typed(right)) for left, right in sides])


def _in_brackets(brackets: str, values: list[Expr]) -> Math:
    """List the values between two brackets, which are enlarged around a fraction."""
    is_tall = any(n.is_Rational and not n.is_Integer for value in values for n in walk(value))
    opening, closing = (
        Glyph(bracket, size * is_tall + bracket)
        for bracket, size in zip(brackets, (r"\Bigl", r"\Bigr"), strict=True)
    )
    listed = [atom for value in values for atom in (glyph(", "), value)]
    return [opening, *listed[1:], closing]


def _coefficient_before_symbol(size: Expr) -> Math:
    """Write a coefficient that stands in front of a symbol."""
    if size == 1:
        return []
    if not size.is_Add:
        return [size, _TIMES]
    return [*_in_brackets("()", [size]), _TIMES]


def _begins_with_minus(coefficient: Expr) -> bool:
    """Tell whether all terms are negative, or the constant of a polynomial in the level is."""
    if symbols_of(coefficient) == {LEVEL} and coefficient.as_coeff_Add()[0] < 0:
        return True
    return all(part.as_coeff_Mul()[0] < 0 for part in sp.Add.make_args(coefficient))


def linear_sum(terms: Iterable[Term], most: int = MOST_TERMS) -> Math:
    """Write a linear combination without its zero terms, and with dots after `most` terms."""
    math: Math = []
    for k, (coefficient, symbol) in enumerate(term for term in terms if term[0] != 0):
        if k == most:
            return [*math, PLUS, DOTS]
        if is_negative := _begins_with_minus(coefficient):
            math.append(MINUS if math else _NEGATIVE)
        elif math:
            math.append(PLUS)
        math += [*_coefficient_before_symbol(-coefficient if is_negative else coefficient), *symbol]
    return math or [sp.S.Zero]


def labelled(index: int, equation: Equation) -> Equation:
    """Put the label `E1`, `E2`, ... before an equation, so that `combination` can refer to it."""
    left, right = equation
    return [indexed("E", index), Glyph(": ", r"\colon\ "), *left], right


def combination(weights: Sequence[Scalar]) -> Math:
    """Write the sum of the `labelled` equations with these weights."""
    terms = ((expression(weight), [indexed("E", i)]) for i, weight in enumerate(weights))
    return linear_sum(((weight, list(label)) for weight, label in terms), len(weights))


def interval(lower: Scalar, upper: Scalar) -> Math:
    return _in_brackets("[]", [expression(lower), expression(upper)])


def subinterval(start: Atom, end: Atom) -> Math:
    """Write the levels on which a piece applies. They include `start` only if it is 0."""
    return [start, AT_MOST if start == 0 else LESS, LEVEL, AT_MOST, end]


def entry(letter: str, row: int, column: int) -> Glyph:
    """Return the symbol for an entry of a matrix, whose indices count from 0."""
    place = f"{row + 1},{column + 1}"
    return Glyph(f"{letter}[{place}]", f"{letter}_{{{place}}}")
