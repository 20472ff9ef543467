"""What a number, a system and a result show, as documents."""

import sympy as sp

from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, values_of
from fsle.records.certificate import NumberProof
from fsle.records.problem import Problem
from fsle.render.decimals import look_typed
from fsle.render.document import (
    RESULT,
    Block,
    Document,
    Equations,
    Heading,
    Name,
    Pair,
    Prose,
    note,
    say,
)
from fsle.render.graphs.figures import Figure, number_figure, require_numbers
from fsle.render.kinds import teller
from fsle.render.letters import relettered
from fsle.render.report import number_proofs as proofs
from fsle.render.report.systems import assumed, system_blocks
from fsle.render.text import Text

_PAIRS = (
    "A fuzzy number is written as the pair of its lower and upper bounds at the level $z$, for "
    "$0 <= z <= 1$."
)
_PLAIN = (
    "Write the system as $A x = w$, with the matrix $A$ of the coefficients, the vector $x$ of the "
    "unknowns and the vector $w$ of the right-hand sides."
)
_BOUNDS = "The vectors of their bounds are $lower(x)$, $upper(x)$, $lower(w)$ and $upper(w)$."
_GENERAL = "Let $x$ be the vector of the unknowns, with the bounds $lower(x)$ and $upper(x)$."


def number_has_decimals(bounds: Bounds, *, given: bool = False) -> bool:
    return look_typed(values_of([bounds]), given=given)


def _has_decimals(problem: Problem) -> bool:
    entries = (a for matrix in problem.left + problem.right for a in matrix.entries())
    return look_typed(entries) or look_typed(values_of(problem.given))


def shows_decimals(answer: Answer) -> bool:
    return bool(answer.question.tolerance) or _has_decimals(answer.problem)


def system_report(problem: Problem, *, brief: bool) -> Document:
    return Document(
        system_blocks(problem, brief=brief), problem.level, None, _has_decimals(problem)
    )


def verdict(answer: Answer) -> Prose:
    return Prose(teller(answer).verdict(answer, answer.evidence), strong=True)


def _with_free_letters(answer: Answer, blocks: list[Block]) -> list[Block]:
    problem, outputs = answer.problem, answer.question.outputs
    others = [symbol.name for symbol in (problem.level, *problem.declared)]
    return relettered(blocks, problem.unknowns, [*others, *(outputs.names if outputs else ())])


def verdict_text(answer: Answer) -> str:
    return Text(answer.problem.level).blocks(_with_free_letters(answer, [verdict(answer)]))


def answer_figure(answer: Answer) -> Figure:
    require_numbers(answer.problem.parameters)
    return teller(answer).figure(answer, answer.evidence)


def answer_document(answer: Answer, blocks: list[Block]) -> Document:
    blocks, level = _with_free_letters(answer, blocks), answer.problem.level
    return Document(blocks, level, lambda: answer_figure(answer), shows_decimals(answer))


def _worked(answer: Answer, given: list[Block], outcome: list[Block]) -> list[Block]:
    notation = f"{_PLAIN} {_BOUNDS}" if answer.problem.is_plain else _GENERAL
    steps = teller(answer).steps(answer, answer.evidence)
    place = steps.index(RESULT) if RESULT in steps else len(steps)
    opening = [Heading("The system"), note(_PAIRS), *given, *[note(notation)] * bool(steps)]
    return [*opening, *steps[:place], RESULT, *outcome, *steps[place + 1 :]]


def answer_report(
    answer: Answer, *, steps: bool = False, system: bool = True, brief: bool = False
) -> Document:
    """On a page the system comes first; on a screen, in a summary, the verdict does."""
    problem = answer.problem
    outcome = [verdict(answer), *teller(answer).outcome(answer, answer.evidence, brief=brief)]
    if not system:
        return answer_document(answer, [*outcome, *assumed(problem.parameters)])
    given = system_blocks(problem, brief=brief)
    if steps:
        blocks = [*outcome[:1] * brief, *_worked(answer, given, outcome)]
    elif brief:
        blocks = [*outcome, say("The system, as it was understood:"), *given]
    else:
        blocks = [*given, *outcome]
    return answer_document(answer, blocks)


def number_report(
    bounds: Bounds, level: sp.Symbol, proof: NumberProof | None, decimals: bool
) -> Document:
    blocks: list[Block] = [Equations([([], [Pair(*bounds)])])]
    if proof:
        taken = {symbol.name for symbol in (level, *bounds.parameters())}
        name = next((letter for letter in "uvwxy" if letter not in taken), "number")
        blocks = [Equations([([Name(name)], [Pair(*bounds)])]), *assumed(bounds.parameters())]
        blocks += proofs.number_proof(name, bounds, proof)
    return Document(blocks, level, lambda: number_figure(bounds, level, None), decimals)
