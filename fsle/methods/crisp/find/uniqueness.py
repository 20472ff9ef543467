"""Decide whether a solution of a singular or rectangular system is the only one.

The core, each jump and each piece of a solution are independent, as `general` explains. So either
one of these parts can be varied, which gives a second solution, or each has a uniqueness
certificate from its linear programme.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from fsle.exact.curve import Column, Curve, combine, common_knots, line, polyline
from fsle.exact.scalar import Scalar, between, in_order, sign
from fsle.linear.elimination import Elimination
from fsle.linear.programme import Programme, Unique, ratio_test
from fsle.methods.crisp.evidence import Solution
from fsle.proof.fuzzy_number import decide_fuzzy_number
from fsle.records.answer import Answer
from fsle.records.bounds import stacked, unstacked
from fsle.symbolic.expression import HALF, ONE, ZERO, Unsettled

MOST_ATTEMPTS = 5  # to vary one piece, each on the middle half of the levels of the one before


def with_uniqueness(
    answer: Answer, for_sums: Elimination, for_widths: Elimination, changes: Programme, effort: int
) -> Answer:
    """Add a second solution or uniqueness certificates. If neither is found, nothing changes.

    `changes` is the linear programme of Friedman's matrix, for the jumps and the pieces. Here and
    below, `x` is the solution as the vector `(lower, -upper)`, whose entries are nondecreasing.
    """
    with suppress(Unsettled):
        x, constant = stacked(answer.x), line(ONE, ONE)
        if for_sums.free:  # A crisp vector with `A v = 0` can be added to the solution.
            v = for_sums.null_vector()
            return _with_second(answer, x, [*v, *(-a for a in v)], constant, effort) or answer
        core = [width.at(ONE) for width in answer.widths]
        direction = Programme(for_widths).other_direction(core)
        if not isinstance(direction, Unique):  # Each bound takes half of the change in its width.
            step = _longest_step(core, direction) * HALF
            shift = [-step * a for a in direction]
            return _with_second(answer, x, [*shift, *shift], constant, effort) or answer
        certificates = [tuple(direction.weights)]
        for start, end, varying in _jumps_and_pieces(x, stacked(answer.problem.targets)):
            direction = changes.other_direction(varying)
            if not isinstance(direction, Unique):
                return _vary_part(answer, x, direction, start, end, effort) or answer
            certificates.append(tuple(direction.weights))
        evidence = Solution(uniqueness_certificates=tuple(certificates))
        return replace(answer, unique=True, evidence=evidence)
    return answer


def _jumps_and_pieces(
    x: list[Curve], targets: list[Curve]
) -> Iterator[tuple[Scalar, Scalar, Column]]:
    """Yield each jump and each piece, with a column that is nonzero for the bounds that change.

    Each comes with its first and its last level, which are equal for a jump.
    """
    knots = common_knots(targets)
    for start, end in zip((ZERO, *knots), knots, strict=False):
        if start:
            yield start, start, [curve.above(start) - curve.at(start) for curve in x]
        yield start, end, [ONE * sign(curve.at(end) - curve.above(start)) for curve in x]


def _longest_step(point: Column, direction: Column) -> Scalar:
    """Return the longest step, up to 1, along the direction that keeps the point nonnegative."""
    limit = ratio_test(point, direction)
    return ONE if limit is None else min(ONE, limit, key=in_order)


def _ramp(start: Scalar, end: Scalar) -> Curve:
    """Return -1 up to `start` and 0 beyond `end`, joined by a line or, if equal, by a jump."""
    if start == end:
        return Curve(({0: -ONE}, {}), (start, ONE))
    return polyline([start, end], [-ONE, ZERO])


def _vary_part(
    answer: Answer, x: list[Curve], direction: Column, start: Scalar, end: Scalar, effort: int
) -> Answer | None:
    """Look for a second solution that differs on one jump, or on shrinking parts of one piece."""
    for attempt in range(MOST_ATTEMPTS):
        if start == end:
            increments = [curve.above(start) - curve.at(start) for curve in x]
        else:
            increments = [curve.at(end) - curve.above(start) for curve in x]
        # A nonlinear bound may increase more slowly than on average, so later steps are shorter.
        step = _longest_step(increments, direction) / 4**attempt
        shift = [step * a for a in direction]
        if sign(step) and (varied := _with_second(answer, x, shift, _ramp(start, end), effort)):
            return varied
        if start != end:
            middle = between(start, end)
            start, end = between(start, middle), between(middle, end)
    return None


def _with_second(
    answer: Answer, x: list[Curve], direction: Column, profile: Curve, effort: int
) -> Answer | None:
    """Add `x + direction * profile` as a second solution if it is proved fuzzy, or return None."""
    varied = [combine([(ONE, c), (a, profile)]) for c, a in zip(x, direction, strict=True)]
    other = unstacked(varied)
    verdicts = [decide_fuzzy_number(bounds, effort) for bounds in other]
    proofs = tuple(v.proof for v in verdicts if v.proof and not v.requirements)
    if len(proofs) < len(other):
        return None
    return replace(answer, unique=False, evidence=Solution(other, proofs))
