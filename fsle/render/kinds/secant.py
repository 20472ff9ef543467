"""The solutions under the secant product."""

from fsle.methods.fully_fuzzy.theory.interval_system import OUTER, joined
from fsle.records.answer import Answer
from fsle.records.kinds.secant import Secant
from fsle.render.document import (
    RESULT,
    Block,
    Heading,
    Words,
    say,
)
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.report import derivation, products

_METHOD = "So a solution is a set of nested intervals that solve the equations at these two levels."
_SEGMENT = (
    "Here is a second solution. In each product the same ends give the bounds for both, so the "
    "equations are linear between them, and every weighted mean of the two is a solution."
)


def verdict(answer: Answer, evidence: Secant) -> Words:
    return products.solved(answer)


def outcome(answer: Answer, evidence: Secant, *, brief: bool) -> list[Block]:
    return products.solutions(answer, brief=brief)


def steps(answer: Answer, evidence: Secant) -> list[Block]:
    blocks = [*products.method(answer), say(_METHOD), RESULT, Heading("The number of solutions")]
    if evidence.census is None:
        return blocks + derivation.bounds(answer, _SEGMENT, joined(evidence.others[0], OUTER))
    return blocks + products.census(answer, evidence.census, 1 + len(evidence.others))


def figure(answer: Answer, evidence: Secant) -> Figure:
    return Figure(
        products.solution_title(answer), shapes_of(answer.names, answer.x), answer.problem.level
    )
