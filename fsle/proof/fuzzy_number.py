"""Decide whether a pair of bounds is a fuzzy number.

The lower bound must be nondecreasing, the upper bound nonincreasing, and the two must be ordered at
level 1. They are then ordered at every level, so the width, which is usually zero at level 1, needs
no proof of its own.
"""

from functools import reduce
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from fsle.exact.scalar import Scalar, expression, is_nonnegative, signs
from fsle.proof.monotone import BY_BERNSTEIN, NotMonotone, Requirement, prove_monotone
from fsle.records.bounds import SIDES, Bounds, Fault
from fsle.records.certificate import NumberProof
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.polynomial import bernstein_signs


class NumberVerdict(NamedTuple):
    """The outcome for one pair of bounds: a proof, a fault, or the reason that it is unsettled.

    The proof holds where each value in `requirements` is nonnegative. A value comes with the fault
    that the bounds have where it is negative, if one is known.
    """

    proof: NumberProof | None = None
    fault: Fault | None = None
    unsettled: Unsettled | None = None
    requirements: tuple[tuple[Scalar, Fault | None], ...] = ()


UNCONFIRMED_FAULT = "fsle could not confirm that {} is negative; this is worth reporting"
SHORT_BITS = 500  # Linear bounds with shorter numbers than this are compared as fractions.
_POLYNOMIAL_VERDICT = NumberVerdict(NumberProof((BY_BERNSTEIN,), (BY_BERNSTEIN,)))


def decide_fuzzy_number(bounds: Bounds, effort: int) -> NumberVerdict:
    """Prove or refute that the bounds form a fuzzy number.

    A fault is returned only after evaluation at its levels confirms it, whatever rule led to it.
    """
    if _is_polynomial_fuzzy_number(bounds):
        return _POLYNOMIAL_VERDICT
    verdict = _search(bounds, effort)
    try:
        if verdict.fault is None or signs(margin := verdict.fault.margin(bounds)) == {-1}:
            return verdict
    except Unsettled as error:
        return NumberVerdict(unsettled=error)
    return NumberVerdict(unsettled=Unsettled(UNCONFIRMED_FAULT, expression(margin)))


def _is_polynomial_fuzzy_number(bounds: Bounds) -> bool:
    """Apply a cheap sufficient test to the common case of two rational polynomials.

    Unless they are short and linear, it works in integers, since each sum of long fractions would
    cost a gcd.
    """
    lower, upper = bounds.lower.rational_line(), bounds.upper.rational_line()
    if lower and upper and lower[0].height_bits() < SHORT_BITS:
        (a, b), (c, d) = lower, upper  # The bounds are `a + b z` and `c + d z`.
        return bool(d <= ZERO <= b and a + b <= c + d)
    if len(bounds.lower.pieces) > 1 or len(bounds.upper.pieces) > 1:
        return False
    pieces: list[Any] = [curve.pieces[0] for curve in bounds]
    if not all(type(k) is int and type(c) is fmpq for piece in pieces for k, c in piece.items()):
        return False
    common = reduce(fmpz.lcm, (c.q for piece in pieces for c in piece.values()), fmpz(1))
    low, high = ({k: c.p * (common // c.q) for k, c in piece.items()} for piece in pieces)
    for integers, (_, direction) in zip((low, high), SIDES, strict=True):
        powers = range(1, max(integers, default=0) + 1)
        f_prime = [direction * k * integers.get(k, 0) for k in powers]
        if min(f_prime, default=0) < 0 and -1 in bernstein_signs(fmpq_poly(f_prime), ZERO, ONE):
            return False
    return bool(sum(low.values()) <= sum(high.values()))  # These are the values at level 1.


def _search(bounds: Bounds, effort: int) -> NumberVerdict:
    """Test the width at level 1 and the monotonicity of each bound. Any fault ends the search."""
    # Each of these values must be nonnegative, and has the fault that occurs otherwise, if known.
    margins: list[tuple[Scalar, Fault | None]] = []
    proofs, unsettled = [], None
    try:
        reversed_core = Fault("width", (ONE,))
        margins.append((width := reversed_core.margin(bounds), reversed_core))
        if signs(width) == {-1}:
            return NumberVerdict(fault=reversed_core)
    except Unsettled as error:
        margins, unsettled = [], error
    for curve, (side, direction) in zip(bounds, SIDES, strict=True):
        requirements: list[Requirement] = []
        try:
            proofs.append(prove_monotone(curve, direction, effort, requirements))
        except NotMonotone as violation:
            return NumberVerdict(fault=Fault(side, violation.levels))
        except Unsettled as error:
            unsettled = error
        for value, levels in requirements:
            margins.append((value, Fault(side, levels) if levels else None))
    remaining = []
    for value, fault in margins:
        try:
            if fault and signs(value) == {-1}:
                return NumberVerdict(fault=fault)
            if not is_nonnegative(value):
                remaining.append((value, fault))
        except Unsettled as error:
            unsettled = unsettled or error
    proof = None if unsettled else NumberProof(*proofs)
    return NumberVerdict(proof, None, unsettled, tuple(remaining))
