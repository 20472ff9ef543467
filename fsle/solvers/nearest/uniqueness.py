"""Is another vector as near? The distance is strictly convex in `A x`, so it has the same image."""

from collections.abc import Sequence
from dataclasses import replace

from fsle.exact.curve import Column
from fsle.exact.scalar import in_order, sign
from fsle.linear.elimination import Elimination
from fsle.linear.programme import Pinned, Programme
from fsle.methods.nearest.evidence import Nearest, Trapezoid, rigid_parts
from fsle.records.answer import Answer
from fsle.symbolic.expression import ONE


def with_uniqueness(answer: Answer, evidence: Nearest, x: Sequence[Trapezoid]) -> Answer:
    def second(fields: Sequence[str], change: Column) -> Answer:
        other = (
            number._replace(**{name: getattr(number, name) + step for name in fields}).bounds
            for number, step in zip(x, change, strict=True)
        )
        return replace(answer, unique=False, evidence=replace(evidence, other=tuple(other)))

    if (for_sums := Elimination(answer.problem.for_sums)).free:
        return second(["centre"], for_sums.null_vector())
    pins = []
    if (for_widths := Elimination(answer.problem.for_widths)).free:
        programme, parts = Programme(for_widths), rigid_parts(x, answer.question.shape)
        for part, fields in zip(parts, (["left", "right"], ["radius"]), strict=False):
            found = programme.other_direction(list(part))
            if not isinstance(found, Pinned):
                limits = (-a / b for a, b in zip(part, found, strict=True) if sign(b) < 0)
                step = min([ONE, *limits], key=in_order)
                return second(fields, [step * b for b in found])
            pins.append(tuple(found.weights))
    return replace(answer, unique=True, evidence=replace(evidence, pins=tuple(pins)))
