"""Is a pair of bounds nested: the first rising, the second falling, and the first below?

Monotone bounds that are in order at level 1 are in order everywhere, so the width, which is
usually zero at level 1, needs no proof of its own.
"""

from functools import reduce
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from fsle.exact.scalar import Scalar, expression, is_nonnegative, signs
from fsle.proof.monotone import SIMPLE, Demand, Falls, prove_monotone
from fsle.records.bounds import SIDES, Bounds, Fault
from fsle.records.certificate import NumberProof
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.polynomial import bernstein_signs


class Finding(NamedTuple):
    """A proof, a fault or a doubt. The proof holds where each of the `demands` is `>= 0`."""

    proof: NumberProof | None = None
    fault: Fault | None = None
    doubt: Unsettled | None = None
    demands: tuple[tuple[Scalar, Fault | None], ...] = ()


UNCONFIRMED_FAULT = "fsle could not confirm that {} is negative; this is worth reporting"
_PLAIN = Finding(NumberProof((SIMPLE,), (SIMPLE,)))


def _is_plainly_nested(bounds: Bounds) -> bool:
    """The cheap sufficient test for two polynomials with rational coefficients, as most are.

    It works in integers, since each sum of long fractions would cost a gcd.
    """
    if len(bounds.lower.pieces) > 1 or len(bounds.upper.pieces) > 1:
        return False
    pieces: list[Any] = [curve.pieces[0] for curve in bounds]
    if not all(type(k) is int and type(c) is fmpq for piece in pieces for k, c in piece.items()):
        return False
    common = reduce(fmpz.lcm, (c.q for piece in pieces for c in piece.values()), fmpz(1))
    low, high = ({k: c.p * (common // c.q) for k, c in piece.items()} for piece in pieces)
    for integers, (_, way) in zip((low, high), SIDES, strict=True):
        slope = [way * k * integers.get(k, 0) for k in range(1, max(integers, default=0) + 1)]
        if min(slope, default=0) < 0 and -1 in bernstein_signs(fmpq_poly(slope), ZERO, ONE):
            return False
    return bool(sum(low.values()) <= sum(high.values()))


def examine(bounds: Bounds, effort: int) -> Finding:
    """A fault is returned only once its own levels show it, whatever rule led to it."""
    if _is_plainly_nested(bounds):
        return _PLAIN
    finding = _finding(bounds, effort)
    try:
        if finding.fault is None or signs(margin := finding.fault.margin(bounds)) == {-1}:
            return finding
    except Unsettled as error:
        return Finding(doubt=error)
    return Finding(doubt=Unsettled(UNCONFIRMED_FAULT, expression(margin)))


def _finding(bounds: Bounds, effort: int) -> Finding:
    needs: list[tuple[Scalar, Fault | None]] = []
    proofs, doubt = [], None
    try:
        core = Fault("width", (ONE,))
        needs.append((margin := core.margin(bounds), core))
        if signs(margin) == {-1}:
            return Finding(fault=core)
    except Unsettled as error:
        needs, doubt = [], error
    for curve, (side, direction) in zip(bounds, SIDES, strict=True):
        demands: list[Demand] = []
        try:
            proofs.append(prove_monotone(curve, direction, effort, demands))
        except Falls as falls:
            return Finding(fault=Fault(side, falls.levels))
        except Unsettled as error:
            doubt = error
        needs += [(value, levels and Fault(side, levels)) for value, levels in demands]
    open_needs = []
    for value, fault in needs:
        try:
            if fault and signs(value) == {-1}:
                return Finding(fault=fault)
            if not is_nonnegative(value):
                open_needs.append((value, fault))
        except Unsettled as error:
            doubt = doubt or error
    return Finding(None if doubt else NumberProof(*proofs), None, doubt, tuple(open_needs))
