"""Triangular and trapezoidal numbers written by their points, as most papers print them."""

from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.scalar import expression
from fsle.grammar.limits import MOST_SHOWN_DIGITS
from fsle.render.decimals import Numeral, exact_decimal, restore_constants
from fsle.render.document import Atom, Block, Bound, Heading, Pair, Points, ShownBound, say
from fsle.render.traversal import map_math, maths
from fsle.symbolic.expression import ONE, ZERO
from fsle.symbolic.polynomial import as_polynomial

_MEANINGS = {
    3: "A triple is a triangular number: its core stands between the endpoints of its support.",
    4: "A quadruple is a trapezoidal number: the endpoints of its core stand between those of its "
    "support.",
}


def _values_at_0_and_1(bound: Bound) -> list[Expr] | None:
    """Return the values of a linear bound at levels 0 and 1, and None for any other bound."""
    if isinstance(bound, Curve) and bound.is_linear and len(bound.merged().pieces) == 1:
        return [expression(bound.at(level)) for level in (ZERO, ONE)]
    if not isinstance(bound, ShownBound) or bound.knots:
        return None
    (shown,) = bound.formulas
    line = as_polynomial(restore_constants(shown))
    if line is None or line.degree() > 1:
        return None
    values = [expression(line(level)) for level in (ZERO, ONE)]
    return [exact_decimal(v, MOST_SHOWN_DIGITS) for v in values] if shown.has(Numeral) else values


def _as_points(atom: Atom, intervals: bool) -> Atom:
    if not isinstance(atom, Pair):
        return atom
    lower, upper = map(_values_at_0_and_1, atom)
    if lower is None or upper is None:
        return atom
    (a, b), (d, c) = lower, upper
    if not intervals and (a, d) == (b, c):
        return atom
    return Points((a, b, d) if restore_constants(b) == restore_constants(c) else (a, b, c, d))


def with_points(blocks: list[Block], *, intervals: bool = True) -> list[Block]:
    """Write each triangular number as `(a, b, c)`, and each trapezoidal one as `(a, b, c, d)`.

    A derivation, which has headings, explains each notation where it first uses it. This function
    comes before any rounding or summary. Unless `intervals` is set, an interval stays a pair.
    """
    unexplained = dict(_MEANINGS) if any(isinstance(b, Heading) for b in blocks) else {}
    shown: list[Block] = []
    for old in blocks:
        block = map_math(old, lambda math: [_as_points(atom, intervals) for atom in math])
        counts = {len(a.values) for math in maths(block) for a in math if isinstance(a, Points)}
        meanings = [unexplained.pop(count) for count in sorted(counts) if count in unexplained]
        shown += [block, say(" ".join(meanings))] if meanings else [block]
    return shown
