"""Is a pair of bounds nested: the first rising, the second falling, and the first below?

Monotone bounds that are in order at level 1 are in order everywhere, so the width, which is
usually zero at level 1, needs no proof of its own.
"""

from typing import NamedTuple

from flint import fmpq

from fsle.exact.expression import ONE, ZERO, Unsettled
from fsle.exact.scalar import Scalar, is_nonnegative, signs
from fsle.proof.monotone import SIMPLE, Demand, Falls, prove_monotone
from fsle.records.bounds import SIDES, Bounds, Fault
from fsle.records.certificate import NumberProof


class Finding(NamedTuple):
    """A proof, a fault or a doubt. The proof holds where each of the `demands` is `>= 0`."""

    proof: NumberProof | None = None
    fault: Fault | None = None
    doubt: Unsettled | None = None
    demands: tuple[tuple[Scalar, Fault | None], ...] = ()


_STRAIGHT = Finding(NumberProof((SIMPLE,), (SIMPLE,)))


def _is_plainly_nested(bounds: Bounds) -> bool:
    """The test for two straight lines with rational coefficients, which most bounds are."""
    if len(bounds.lower.pieces) > 1 or len(bounds.upper.pieces) > 1:
        return False
    (low,), (high,) = bounds.lower.pieces, bounds.upper.pieces
    if not low.keys() | high.keys() <= {0, 1}:
        return False
    a, b, c, d = low.get(0, ZERO), low.get(1, ZERO), high.get(0, ZERO), high.get(1, ZERO)
    if isinstance(a, fmpq) and isinstance(b, fmpq) and isinstance(c, fmpq) and isinstance(d, fmpq):
        common = a.q.lcm(b.q).lcm(c.q).lcm(d.q)  # adding the fractions would take long gcds
        a, b, c, d = (fmpq(value.p * (common // value.q)) for value in (a, b, c, d))
        return bool(b >= 0 >= d and a + b <= c + d)
    return False


def examine(bounds: Bounds, effort: int) -> Finding:
    if _is_plainly_nested(bounds):
        return _STRAIGHT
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
