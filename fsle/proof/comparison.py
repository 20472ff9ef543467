"""Where two sides of an equation differ, and by how much."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from flint import fmpq

from fsle.exact.curve import Curve, curve_vanishes, minus, negated
from fsle.exact.scalar import Scalar, between, signs
from fsle.proof.monotone import negative_level
from fsle.records.bounds import Bounds
from fsle.records.sides import Gap
from fsle.symbolic.expression import LEVEL, Unsettled

LEVELS = tuple(fmpq(k, 10) for k in range(11))


def _gaps(left: Bounds, right: Bounds, levels: Iterable[Scalar]) -> Iterator[Gap]:
    for level in levels:
        for side, a, b in zip(Bounds._fields, left, right, strict=True):
            with suppress(Unsettled):
                if 0 not in signs(a.at(level) - b.at(level)):
                    yield Gap(side, level, a.at(level), b.at(level))


def widest_gap_at(left: Bounds, right: Bounds, levels: Iterable[Scalar]) -> Gap | None:
    return max(_gaps(left, right, levels), key=lambda gap: gap.rough_size, default=None)


def _telling_levels(difference: Curve) -> Iterator[Scalar]:
    for start, end, _ in difference.stretches():
        yield from (between(start, end), end)


def widest_gap(left: Bounds, right: Bounds, effort: int) -> Gap | None:
    """The widest at the tenths and the knots, or any other. None if the sides are proved equal."""
    differences = [curve for curve in map(minus, left, right) if not curve_vanishes(curve)]
    if not differences:
        return None
    levels = [*LEVELS, *(level for curve in differences for level in _telling_levels(curve))]
    if gap := widest_gap_at(left, right, levels):
        return gap
    signed = (own for curve in differences for own in (curve, negated(curve)))
    found = (level for curve in signed if (level := negative_level(curve, effort)) is not None)
    if gap := widest_gap_at(left, right, found):
        return gap
    raise Unsettled("fsle cannot tell whether {} is zero", differences[0].expression(LEVEL))
