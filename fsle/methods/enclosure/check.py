"""Check an enclosure of the hull against estimates of the checker's own."""

from flint import fmpq

from fsle.checker.assumptions import Assumptions, insist
from fsle.exact.curve import minus
from fsle.exact.scalar import is_zero
from fsle.linear.verified.inverse_products import NoInverse
from fsle.methods.enclosure.theory import Spreads
from fsle.records.answer import Answer
from fsle.records.estimates import HullEstimator, Nearly, margins
from fsle.records.kinds.enclosure import Enclosed, Enclosure

NOT_SHOWN = "the bounds are not shown to hold the hull within their error"


def _check_bounds(answer: Answer, evidence: Enclosure, spreads: Spreads) -> None:
    """`x` is made of the spreads with these weights, none of them negative, so it is monotone."""
    lower, upper = [row.lower for row in evidence.rows], [row.upper for row in evidence.rows]
    for weights in lower + upper:
        insist(len(weights) == len(spreads.curves), "the weights do not fit the right-hand side")
        insist(all(a >= 0 for a in weights[1:]), "a bound is not shown to be monotone")
    for stated, made in zip(answer.x, spreads.bounds(lower, upper), strict=True):
        gaps = (piece for gap in map(minus, stated, made) for piece in gap.pieces)
        same = all(is_zero(c) for piece in gaps for c in piece.values())
        insist(same, "the bounds do not agree with their weights")


def _room(row: Enclosed, near: Nearly) -> fmpq:
    """How far the hull may be from its estimate without making the claim false."""
    spans = margins(row.lower, near.lower), margins(row.upper, near.upper)
    return min(min(least, row.error - most) for least, most in spans)


def check(answer: Answer, evidence: Enclosure, given: Assumptions) -> None:
    tolerance = answer.question.tolerance
    assert tolerance is not None
    estimator = HullEstimator(answer.problem, answer.question, tolerance)
    _check_bounds(answer, evidence, estimator.spreads)
    largest = max(
        estimator.spreads.reach(w) for row in evidence.rows for w in (row.lower, row.upper)
    )
    within = all(row.error <= tolerance * largest for row in evidence.rows)
    insist(within, "an error exceeds the tolerance")
    try:
        for found in estimator:
            rooms = [
                (_room(*pair), pair[1].radius) for pair in zip(evidence.rows, found, strict=True)
            ]
            if all(room >= radius for room, radius in rooms):
                return
            insist(all(room >= -radius for room, radius in rooms), NOT_SHOWN)
    except NoInverse:
        insist(False, "the matrix is not shown to have an inverse")
    insist(False, NOT_SHOWN)
