"""Decide whether bounds meet a requirement to within a tolerance, at every level.

A rounded answer is seldom a solution, and need not even be a fuzzy number. Each function here
either proves that nothing misses by more than the tolerance, or returns exact levels at which
something does, or raises `Unsettled`.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from typing import NamedTuple

from flint import fmpq

from fsle.exact.curve import (
    Curve,
    combine,
    common_knots,
    curve_of,
    line,
    minus,
    negated,
    plus,
    polyline,
)
from fsle.exact.piece import (
    Piece,
    derivative_expression,
    least_bernstein_sign,
    piece_expression,
    piece_parameters,
    piece_value,
)
from fsle.exact.products import ENDPOINTS, piece_product
from fsle.exact.scalar import Scalar, expression, in_order, is_nonnegative, signs
from fsle.proof import arithmetic, comparison
from fsle.proof.monotone import NotMonotone, Requirement, prove_analytic, prove_monotone
from fsle.proof.signs import Counterexample, Inequality, prove
from fsle.proof.zeros import InteriorZeros, constant_sign
from fsle.records.bounds import SIDES, Bounds, Fault
from fsle.records.sides import Gap
from fsle.symbolic.expression import HALF, LEVEL, ONE, ZERO, Unsettled

MOST_APPROACHES = 60  # A level approaches a knot from above by at most this many powers of ten.
_UNSETTLED = "fsle cannot tell whether {} is within the tolerance"


def _is_negative(value: Scalar) -> bool:
    return signs(value) == {-1}


def _level_of_excess(curve: Curve, tolerance: Scalar, effort: int) -> Scalar | None:
    """Return a level at which the curve exceeds the tolerance, or None if it is proved not to."""
    slack = minus(line(tolerance, tolerance), curve)
    for start, end, piece in slack.subintervals():
        if least_bernstein_sign(piece, start, end) >= 0:
            continue
        for level in (start, end):
            with suppress(Unsettled):
                if _is_negative(slack.at(level)):
                    return level
        f = piece_expression(piece)
        if piece_parameters(piece):
            raise Unsettled(_UNSETTLED, curve.expression(LEVEL))
        prove_analytic(f, start, end, effort)  # By continuity, the endpoints then need no proof.
        try:
            prove(Inequality(f, start, end, False), effort)
        except Counterexample as negative:
            for level in _LevelFromAbove(negative.level, end).approaching():
                if _is_negative(slack.at(level)):
                    return level
            raise Unsettled(_UNSETTLED, curve.expression(LEVEL)) from None
    return None


def gap_beyond(left: Bounds, right: Bounds, tolerance: Scalar, effort: int) -> Gap | None:
    """Return a gap wider than the tolerance between the sides of an equation, if there is one."""
    if gap := gap_at_tenths_beyond(left, right, tolerance):
        return gap
    for side, a, b in zip(Bounds._fields, left, right, strict=True):
        for difference in (minus(a, b), minus(b, a)):
            if (level := _level_of_excess(difference, tolerance, effort)) is not None:
                return Gap(side, level, a.at(level), b.at(level))
    return None


def gap_at_tenths_beyond(left: Bounds, right: Bounds, tolerance: Scalar) -> Gap | None:
    """Return the widest gap at the tenths if it exceeds the tolerance. None proves nothing."""
    gap = comparison.widest_gap_at(left, right, comparison.LEVELS)
    with suppress(Unsettled):
        if gap and _is_negative(tolerance - gap.size):
            return gap
    return None


class _LevelFromAbove(NamedTuple):
    """A level within a subinterval that ends at `end`. At its start, a limit from the right."""

    level: Scalar
    end: Scalar

    def approaching(self) -> Iterator[Scalar]:
        """Yield the level itself, and then levels that approach it from above."""
        yield self.level
        for k in range(1, MOST_APPROACHES):
            yield self.level + (self.end - self.level) * fmpq(1, 10**k)


def _turning_levels(piece: Piece, start: Scalar, end: Scalar, effort: int) -> list[Scalar]:
    """Return ascending levels from `start` to `end`, between which the piece is monotone."""
    if piece.keys() <= {0, 1}:
        return [start, end]
    prove_analytic(piece_expression(piece), start, end, effort)
    try:
        constant_sign(derivative_expression(piece), start, end, effort)
    except InteriorZeros as zeros:
        parts = pairwise([start, *zeros.levels, end])
        return [start, *(t for part in parts for t in _turning_levels(piece, *part, effort)[1:])]
    return [start, end]


def _levels_of_decrease(
    curve: Curve, tolerance: Scalar, effort: int
) -> tuple[Scalar, Scalar] | None:
    """Return two levels between which the curve decreases by more than the tolerance, if any.

    There are none if `curve + tolerance * z` is nondecreasing. Otherwise the greatest decrease is
    between two of its knots and turning points, which may have no closed form.
    """
    for tilted in (curve, plus(curve, line(ZERO, tolerance))):
        requirements: list[Requirement] = []
        with suppress(NotMonotone, Unsettled):
            prove_monotone(tilted, 1, effort, requirements)
            if all(is_nonnegative(requirement.value) for requirement in requirements):
                return None
    points, unsettled = [], None
    for start, end, piece in curve.subintervals():
        try:
            levels = _turning_levels(piece, start, end, effort)
        except Unsettled as error:  # Samples can still show a decrease.
            levels, unsettled = [start + (end - start) * t for t in comparison.LEVELS], error
        points += [(_LevelFromAbove(level, end), piece_value(piece, level)) for level in levels]
    for (first, high), (second, low) in combinations(points, 2):
        if is_nonnegative(low - high + tolerance):
            continue
        for a, b in zip(first.approaching(), second.approaching(), strict=True):
            if _is_negative(a - b) and _is_negative(curve.at(b) - curve.at(a) + tolerance):
                return a, b
        unsettled = Unsettled(_UNSETTLED, expression(high - low))
    if unsettled:
        raise unsettled
    return None


def fault_beyond(number: Bounds, tolerance: Scalar, effort: int) -> Fault | None:
    """Return a way in which bounds miss being a fuzzy number by more than the tolerance, if any."""
    if (level := _level_of_excess(negated(number.width), tolerance, effort)) is not None:
        return Fault("width", (level,))
    for curve, (side, direction) in zip(number, SIDES, strict=True):
        if levels := _levels_of_decrease(combine([(direction * ONE, curve)]), tolerance, effort):
            return Fault(side, levels)
    return None


def endpoint_product(a: Bounds, b: Bounds, effort: int) -> Bounds:
    """Return the least and the greatest of the four products of endpoints, at each level.

    For fuzzy numbers this is the exact product, but it assumes neither order nor monotonicity.
    """
    knots = common_knots([*a, *b])

    def times(first: Curve, second: Curve) -> Curve:
        return curve_of(map(piece_product, first.on(knots), second.on(knots)), knots)

    products = [times(first, second) for first in a for second in b]
    return Bounds(*(arithmetic.envelope(products, side, effort) for side in ENDPOINTS))


def uncross_bounds(number: Bounds) -> Bounds:
    """Shift bounds that cross at level 1 apart, so that they meet there."""
    if not _is_negative(width := number.width.at(ONE)):
        return number
    shift = line(width * HALF, width * HALF)
    return Bounds(plus(number.lower, shift), minus(number.upper, shift))


def endpoint_product_at(a: Bounds, b: Bounds, levels: Sequence[Scalar]) -> Bounds:
    """Return the `endpoint_product` at these ascending levels, and interpolate linearly."""
    products = [sorted((p.at(t) * q.at(t) for p in a for q in b), key=in_order) for t in levels]
    return Bounds(*(polyline(levels, [each[side] for each in products]) for side in (0, -1)))
