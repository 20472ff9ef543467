"""Replay the certificate of an enclosure.

The replay takes from the certificate only where to split and which references to use. It computes
every enclosure of the strains and every estimate again, and compares the bounds with their
envelopes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from fsle.checker.assumptions import Assumptions, concerning, insist
from fsle.errors import VerificationError
from fsle.exact.curve import Curve, negated
from fsle.exact.piece import (
    least_bernstein_sign,
    nonconstant_part,
    polynomial_derivative,
    rational_polynomial,
)
from fsle.exact.scalar import sign
from fsle.methods.parametric_enclosure.evidence import MOST_SEGMENTS, ParametricEnclosure, Reference
from fsle.methods.parametric_enclosure.theory.assembly import model_of
from fsle.methods.parametric_enclosure.theory.cuts import LevelScale, rational
from fsle.methods.parametric_enclosure.theory.envelope import Envelope
from fsle.methods.parametric_enclosure.theory.estimates import Estimate, Estimator
from fsle.methods.parametric_enclosure.theory.partitions import (
    MISFIT,
    NOT_CONTAINED,
    follow_steps,
    proved_region,
)
from fsle.methods.parametric_enclosure.theory.subdomains import Subdomain
from fsle.progress import track
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds

NOT_WITHIN = "the bounds are not shown to be within their error of the hull"


def estimator_of(answer: Answer) -> Estimator:
    assert answer.question.tolerance is not None
    return Estimator(model_of(answer.problem, answer.question), answer.question.tolerance)


def _envelopes(
    estimator: Estimator, evidence: ParametricEnclosure, names: Sequence[str]
) -> Iterator[Envelope]:
    """Yield the envelope of each objective, from estimates that are all computed afresh.

    Objectives that have a subdomain and a reference in common are estimated together. Until then,
    `waiting` has the number of each, with the list to which its estimate is to be added.
    """
    covering: list[list[Estimate]] = [[] for _ in evidence.partitions]
    witnesses: list[list[Estimate]] = [[] for _ in evidence.partitions]
    waiting: dict[Subdomain, dict[Reference, list[tuple[int, list[Estimate]]]]]
    waiting = defaultdict(lambda: defaultdict(list))
    for number, partition in enumerate(evidence.partitions):
        with concerning(names[number // 2], side=Bounds._fields[number % 2]):
            visited = list(follow_steps(estimator, number, partition))
        for subdomain, step, rest in visited:
            if rest is not None:
                covering[number].append(rest)
            elif step.references:
                waiting[subdomain][step.references[0]].append((number, covering[number]))
            for reference in step.references[1:]:
                waiting[subdomain][reference].append((number, witnesses[number]))
    pairs = [(subdomain, reference) for subdomain, own in waiting.items() for reference in own]
    for subdomain, reference in track(pairs, "checking"):
        numbers, lists = zip(*waiting[subdomain][reference], strict=True)
        estimates = estimator.estimates(
            proved_region(estimator, subdomain), reference, np.array(numbers)
        )
        for own, estimate in zip(lists, estimates, strict=True):
            insist(estimate.is_finite, NOT_CONTAINED)
            own.append(estimate)
    for partition, outer, inner in zip(evidence.partitions, covering, witnesses, strict=True):
        subintervals = len({estimate.start for estimate in outer})
        insist(0 < partition.resolution * subintervals <= MOST_SEGMENTS, MISFIT)
        yield Envelope(outer, inner, partition.resolution)


def _check_bound(
    name: str, side: str, curve: Curve, error: fmpq, envelope: Envelope, levels: LevelScale
) -> None:
    """Check that a curve is nonincreasing, above the outer polygon, and near the inner one."""
    for start, end, piece in curve.subintervals():
        with concerning(name, start, end, side=side):
            polynomial = rational_polynomial(piece)
            if polynomial is None or not (isinstance(start, fmpq) and isinstance(end, fmpq)):
                raise VerificationError("a bound of an enclosure is not a rational polynomial")
            insist(start < end, MISFIT)
            negated_derivative = polynomial_derivative(nonconstant_part(piece, -1))
            is_monotone = least_bernstein_sign(negated_derivative, start, end) >= 0
            jump = polynomial(start) - curve.at(start)
            insist(is_monotone and sign(jump) <= 0, "a bound is not shown to be monotone")
            positions = [levels.position(level) for level in (start, end)]
            a, b = map(float, positions)
            are_floats = [rational(a), rational(b)] == positions
            insist(are_floats and np.isin([a, b], envelope.grid).all(), MISFIT)
            shortfall, distance = envelope.margins(levels, polynomial, a, b)
            insist(shortfall <= 0, NOT_CONTAINED)
            insist(np.isfinite(distance) and rational(distance) <= error, NOT_WITHIN)


def check_enclosure(answer: Answer, evidence: ParametricEnclosure, given: Assumptions) -> None:
    """Check that the bounds contain the hull, and are within their errors of it."""
    with np.errstate(all="ignore"):
        estimator, names = estimator_of(answer), answer.names
        model = estimator.model
        for number, envelope in enumerate(_envelopes(estimator, evidence, names)):
            k, side = number // 2, Bounds._fields[number % 2]
            lower, upper = answer.x[k]
            curve = upper if side == "upper" else negated(lower)
            if model.is_homogeneous:
                with concerning(names[k], side=side):
                    insist(not any(curve.pieces), "the hull is zero, and a bound is not")
            else:
                _check_bound(names[k], side, curve, evidence.errors[k], envelope, model.cuts.levels)
