"""A solution under the exact product."""

from fsle.methods.fully_fuzzy.theory.cones import Tree
from fsle.records.answer import Answer
from fsle.records.kinds.traced import Traced
from fsle.render.document import (
    Block,
    Heading,
    Words,
    note,
    say,
)
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.report import derivation, products

_METHOD = (
    "While no end changes its sign and no two products of ends cross, each bound of a product is "
    "the product of two known ends, and the equations are linear. They are solved stretch by "
    "stretch from $z = 1$ downwards. The bounds are then substituted back, with each sign proved."
)
_RIGID = (
    "Between these levels no sign changes, and the signs choose the ends of every product. So the "
    "equations are linear there, and their columns are independent at all but isolated levels."
)


def verdict(answer: Answer, evidence: Traced) -> Words:
    return products.solved(answer)


def outcome(answer: Answer, evidence: Traced, *, brief: bool) -> list[Block]:
    return products.solutions(answer, brief=brief)


def steps(answer: Answer, evidence: Traced) -> list[Block]:
    blocks = [*products.method(answer), note(_METHOD), *derivation.proof(answer)]
    if evidence.census is not None:
        blocks += [Heading("The number of solutions"), *products.census(answer, evidence.census, 1)]
    return blocks + [say(_RIGID)] * isinstance(evidence.census, Tree)


def figure(answer: Answer, evidence: Traced) -> Figure:
    return Figure(
        products.solution_title(answer), shapes_of(answer.names, answer.x), answer.problem.level
    )
