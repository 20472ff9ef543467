"""Check the cores, reduce the system afresh for each, and check the verdicts on what is left."""

from dataclasses import replace

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import UNSOLVED
from fsle.checker.kinds import check_evidence
from fsle.methods.fully_fuzzy.check import check_chains
from fsle.methods.fully_fuzzy.evidence import Tangent
from fsle.methods.fully_fuzzy.theory.lr_product import reduced
from fsle.records.answer import Answer
from fsle.symbolic.expression import ONE


def check(answer: Answer, evidence: Tangent, given: Assumptions) -> None:
    problem = answer.problem
    check_chains(problem, (ONE,), [(case.core,) for case in evidence.cases], evidence.census)
    for core, case in evidence.cases:
        check_evidence(replace(case, problem=reduced(problem, core)))
    if answer.has_solution:
        insist(answer.x == evidence.solved[0].solution, UNSOLVED)
