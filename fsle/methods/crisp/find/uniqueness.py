"""Is a solution of a singular system the only one? Find a second, or pin each of its parts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from fsle.exact.curve import Column, Curve, combine, common_knots, line
from fsle.exact.piece import piece_of
from fsle.exact.scalar import Scalar, between, expression, sign
from fsle.linear.elimination import Elimination
from fsle.linear.programme import Pinned, Programme
from fsle.proof.fuzzy_number import examine
from fsle.records.answer import Answer
from fsle.records.bounds import stacked, unstacked
from fsle.records.kinds.solution import Solution
from fsle.symbolic.expression import HALF, LEVEL, ONE, ZERO, Unsettled

MOST_WINDOWS = 5


def with_uniqueness(
    answer: Answer, for_sums: Elimination, for_widths: Elimination, rates: Programme, effort: int
) -> Answer:
    with suppress(Unsettled):
        x, steady = stacked(answer.x), line(ONE, ONE)
        if for_sums.free:
            shift = for_sums.null_vector()
            return _second(answer, x, [*shift, *(-a for a in shift)], steady, effort) or answer
        core = [width.at(ONE) for width in answer.widths]
        found = Programme(for_widths).other_direction(core)
        if not isinstance(found, Pinned):
            step = _step(core, found) * HALF
            return _second(answer, x, [-step * a for a in found] * 2, steady, effort) or answer
        pins = [found]
        for start, end, support in _parts(x, stacked(answer.problem.targets)):
            found = rates.other_direction(support)
            if not isinstance(found, Pinned):
                return _moved(answer, x, found, start, end, effort) or answer
            pins.append(found)
        evidence = Solution(pins=tuple(tuple(pin.weights) for pin in pins))
        return replace(answer, unique=True, evidence=evidence)
    return answer


def _parts(x: list[Curve], targets: list[Curve]) -> Iterator[tuple[Scalar, Scalar, Column]]:
    """Each piece and each jump (whose two ends are equal), with a mark on the bounds that move."""
    knots = common_knots(targets)
    for start, end in zip((ZERO, *knots), knots, strict=False):
        if start:
            yield start, start, [curve.above(start) - curve.at(start) for curve in x]
        yield start, end, [ONE * sign(curve.at(end) - curve.above(start)) for curve in x]


def _step(room: Column, direction: Column) -> Scalar:
    """A step along the direction that leaves the point nonnegative."""
    step: Scalar = ONE
    for have, change in zip(room, direction, strict=True):
        if sign(have + step * change) < 0:
            step = -have / change
    return step


def _ramp(start: Scalar, end: Scalar) -> Curve:
    """-1 up to `start` and 0 from `end`: straight between them, or a jump if they are equal."""
    pieces, knots = ([{0: -ONE}], [start]) if start else ([], [])
    if start != end:
        pieces.append(piece_of((LEVEL - expression(end)) / expression(end - start)))  # type: ignore[arg-type]
        knots.append(end)
    return Curve((*pieces, {}), (*knots, ONE)) if end != ONE else Curve(tuple(pieces), tuple(knots))  # type: ignore[arg-type]


def _moved(
    answer: Answer, x: list[Curve], direction: Column, start: Scalar, end: Scalar, effort: int
) -> Answer | None:
    for attempt in range(MOST_WINDOWS):
        room = [
            curve.above(start) - curve.at(start)
            if start == end
            else curve.at(end) - curve.above(start)
            for curve in x
        ]
        # A curved bound may rise more slowly than its average, so later attempts go more gently.
        step = _step(room, direction) / 4**attempt
        if sign(step) and (
            found := _second(answer, x, [step * a for a in direction], _ramp(start, end), effort)
        ):
            return found
        if start != end:
            middle = between(start, end)
            start, end = between(start, middle), between(middle, end)
    return None


def _second(
    answer: Answer, x: list[Curve], direction: Column, shape: Curve, effort: int
) -> Answer | None:
    other = unstacked([combine([(ONE, c), (a, shape)]) for c, a in zip(x, direction, strict=True)])
    findings = [examine(bounds, effort) for bounds in other]
    proofs = tuple(f.proof for f in findings if f.proof and not f.demands)
    if len(proofs) < len(other):
        return None
    return replace(answer, unique=False, evidence=Solution(other, proofs))
