"""The verdict under the tangent product, by way of systems with a crisp matrix."""

from fsle.methods.fully_fuzzy.evidence import Case, Tangent
from fsle.records.answer import Answer
from fsle.render.document import (
    Block,
    Heading,
    Words,
    note,
    say,
)
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.kinds import teller
from fsle.render.report import derivation, outcomes, products
from fsle.render.report.systems import system_blocks
from fsle.symbolic.expression import ONE

_METHOD = (
    "At $z = 1$ this is the product of the cores. Once those of the unknowns are found, what is "
    "left is a system with a crisp matrix."
)
_SPREADS = (
    "The two bounds of a product have different slopes here. So each bound gets an equation of its "
    "own, and each new unknown runs from 0 to the distance of one bound from the core: first the "
    "lower, then the upper, unknown by unknown."
)


def _why_not(case: Answer) -> Words:
    _no_solution, *reason = teller(case).verdict(case, case.evidence)
    return reason


def verdict(answer: Answer, evidence: Tangent) -> Words:
    if answer.has_solution:
        return products.solved(answer)
    if evidence.only:
        return ["No solution: ", products.under(answer), *_why_not(evidence.only)]
    count = len(evidence.cases)
    cores = "the only core that solves" if count == 1 else f"any of the {count} cores that solve"
    return ["No solution: ", products.under(answer), f"no spreads fit {cores} the equations."]


def outcome(answer: Answer, evidence: Tangent, *, brief: bool) -> list[Block]:
    return products.solutions(answer, brief=brief) if answer.x else products.ways_out(answer)


def _case(answer: Answer, case: Case, heading: str) -> list[Block]:
    reduced = case.reduced
    worked = teller(reduced).steps(reduced, reduced.evidence)
    blocks = [
        Heading(heading),
        say("These intervals solve the equations at the highest level."),
        *products.intervals(answer.names, case.core),
        *[say(_SPREADS)] * case.is_by_spreads,
        note("They leave this system, of which $A$ and $w$ speak from here on."),
        *system_blocks(reduced.problem, brief=len(answer.names) > derivation.MOST_LISTED),
        *(block for block in worked if not isinstance(block, Heading)),
    ]
    if not reduced.has_solution:
        return [*blocks, say("It has no solution: ", *_why_not(reduced))]
    if case.is_by_spreads:
        blocks += outcomes.numbers(reduced.names, reduced.x, brief=False)
    return blocks


def steps(answer: Answer, evidence: Tangent) -> list[Block]:
    blocks, count = [*products.method(answer), note(_METHOD)], len(evidence.cases)
    if evidence.census is not None:
        blocks += products.census(answer, evidence.census, count, (ONE,))
    for number, case in enumerate(evidence.cases, 1):
        blocks += _case(answer, case, "The core" if count == 1 else f"Core {number}")
    return blocks


def figure(answer: Answer, evidence: Tangent) -> Figure:
    if answer.has_solution:
        shapes = shapes_of(answer.names, answer.x)
        return Figure(products.solution_title(answer), shapes, answer.problem.level)
    first = evidence.cases[0].reduced
    shown = teller(first).figure(first, first.evidence)
    _, _, rest = shown.title.partition(": ")
    return shown._replace(title=products.title(answer, "No solution", rest))
