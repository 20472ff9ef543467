"""Compare two pairs of bounds: decide whether they are equal, or find where they differ most.

Equality rests on an identity, and inequality on values that are proved to differ. If neither is
found, `Unsettled` is raised.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp
from flint import fmpq

from fsle.exact.curve import Curve, curve_vanishes, minus, negated
from fsle.exact.piece import piece_expression, piece_of
from fsle.exact.scalar import Scalar, between, expression, signs
from fsle.proof.monotone import negative_level
from fsle.records.bounds import Bounds
from fsle.records.sides import Gap
from fsle.symbolic.digits import to_places
from fsle.symbolic.expression import LEVEL, ONE, Undefined, Unsettled, symbols_of
from fsle.symbolic.parameters import trial_values
from fsle.symbolic.substitution import substitute

LEVELS = tuple(fmpq(k, 10) for k in range(11))
# This arbitrary number is added before rounding, so that simple values lie far from a tie.
_HASH_OFFSET = sp.Rational(3183098861837907, 10**16 + 61)


def same_bounds(first: Bounds, second: Bounds) -> bool:
    """Return whether the pairs are the same functions for all values of their parameters."""
    return _all_vanish(list(map(minus, first, second)))


def _all_vanish(curves: list[Curve]) -> bool:
    """Return whether all curves are zero. An undecided one does not hide one that is nonzero."""
    unsettled = None
    for curve in curves:
        with suppress(Unsettled):
            if curve_vanishes(curve):
                continue
        if _is_nonzero_somewhere(curve):
            return False
        unsettled = Unsettled("fsle cannot tell whether {} is zero", curve.expression(LEVEL))
    if unsettled:
        raise unsettled
    return True


def _is_nonzero_somewhere(curve: Curve) -> bool:
    """Return whether a level and values of the parameters are found that make the curve nonzero."""
    for values in trial_values(curve.parameters()):
        with suppress(Unsettled, Undefined, ZeroDivisionError):
            formulas = (substitute(piece_expression(piece), values) for piece in curve.pieces)
            chosen = Curve(tuple(map(piece_of, formulas)), curve.knots)
            if any(negative_level(signed, 1) is not None for signed in (chosen, negated(chosen))):
                return True
    return False


def hash_of(bounds: Bounds) -> int:
    """Return a hash on which equal bounds agree, however they are written.

    It hashes the lower endpoint of the core to three decimals, with one fixed value for each
    parameter, even for one that cancels.
    """
    core = expression(bounds.lower.at(ONE))
    with suppress(Unsettled, Undefined, ZeroDivisionError):
        for symbol in symbols_of(core):
            for values in trial_values([symbol])[:1]:
                core = substitute(core, values)
        rounded = to_places(core + _HASH_OFFSET, 3)
        return hash((int(rounded.p), int(rounded.q)))
    return 0


def widest_gap(left: Bounds, right: Bounds, effort: int) -> Gap | None:
    """Return a gap between the two sides of an equation, or None if they are proved equal.

    It is the widest gap at the tenths, the knots and the middles of the pieces. If the sides agree
    at all of these, it is any other that a search finds.
    """
    differences = [curve for curve in map(minus, left, right) if not curve_vanishes(curve)]
    if not differences:
        return None
    levels = [*LEVELS, *(level for curve in differences for level in _midpoints_and_knots(curve))]
    if gap := widest_gap_at(left, right, levels):
        return gap
    signed = (version for curve in differences for version in (curve, negated(curve)))
    nonzero_at = (level for curve in signed if (level := negative_level(curve, effort)) is not None)
    if gap := widest_gap_at(left, right, nonzero_at):
        return gap
    raise Unsettled("fsle cannot tell whether {} is zero", differences[0].expression(LEVEL))


def widest_gap_at(left: Bounds, right: Bounds, levels: Iterable[Scalar]) -> Gap | None:
    """Return the widest proved gap at these levels, or None if there is none."""
    return max(_gaps(left, right, levels), key=lambda gap: gap.rough_size, default=None)


def _gaps(left: Bounds, right: Bounds, levels: Iterable[Scalar]) -> Iterator[Gap]:
    """Yield the gaps at those of the levels where the sides are proved to differ."""
    for level in levels:
        for side, a, b in zip(Bounds._fields, left, right, strict=True):
            with suppress(Unsettled):
                if 0 not in signs(a.at(level) - b.at(level)):
                    yield Gap(side, level, a.at(level), b.at(level))


def _midpoints_and_knots(difference: Curve) -> Iterator[Scalar]:
    for start, end, _ in difference.subintervals():
        yield from (between(start, end), end)
