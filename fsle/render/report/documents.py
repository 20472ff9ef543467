"""The documents of a number and of a system, and the interface by which a method reports."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

import sympy as sp

from fsle.records.answer import Answer, EvidenceT
from fsle.records.bounds import Bounds, values_of
from fsle.records.certificate import NumberProof
from fsle.records.problem import Problem
from fsle.render.decimals import look_like_decimals
from fsle.render.document import Block, Document, Equations, Name, Pair, Words
from fsle.render.graphs.figures import Figure, number_figure
from fsle.render.outward import marked_outward
from fsle.render.report.systems import assumptions_sentence, system_blocks


def number_has_decimals(bounds: Bounds, *, given: bool = False) -> bool:
    return look_like_decimals(values_of([bounds]), given=given)


def system_has_decimals(problem: Problem) -> bool:
    problem = problem.expanded
    entries = (a for matrix in problem.left + problem.right for a in matrix.entries())
    return look_like_decimals(entries) or look_like_decimals(values_of(problem.given))


def system_report(problem: Problem, *, brief: bool) -> Document:
    return Document(
        system_blocks(problem, brief=brief), problem.level, None, system_has_decimals(problem)
    )


def number_report(
    bounds: Bounds,
    level: sp.Symbol,
    proof: NumberProof | None,
    decimals: bool,
    outward: bool = False,
) -> Document:
    """Return the document of a number, with the proof that it is a fuzzy number if one is given."""
    blocks: list[Block] = [Equations([([], [Pair(*bounds)])])]
    if proof:
        from fsle.render.report import number_proofs

        taken = {symbol.name for symbol in (level, *bounds.parameters())}
        name = next((letter for letter in "uvwxy" if letter not in taken), "number")
        blocks = [
            Equations([([Name(name)], [Pair(*bounds)])]),
            *assumptions_sentence(bounds.parameters()),
        ]
        blocks += number_proofs.fuzzy_numbers([(name, bounds, proof)])
    blocks = marked_outward(blocks) if outward else blocks
    return Document(blocks, level, lambda: number_figure(bounds, level, None), decimals)


@dataclass(frozen=True)
class Report(Generic[EvidenceT]):
    """How one kind of evidence is put into words, steps and a graph."""

    # The verdict has one or two sentences. The words before the first colon are set in bold.
    verdict: Callable[[Answer, EvidenceT], Words]
    # The outcome stands below the verdict. The last argument asks for the brief form of a summary.
    outcome: Callable[[Answer, EvidenceT, bool], list[Block]]
    steps: Callable[[Answer, EvidenceT], list[Block]]
    figure: Callable[[Answer, EvidenceT], Figure]
    crisp_unknowns: bool = False  # Such unknowns have no bounds, and are written without a tilde.
