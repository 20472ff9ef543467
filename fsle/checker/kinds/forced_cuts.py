"""Check that the equations force some cuts, and that no solution can have them."""

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import UNSOLVED
from fsle.methods.fully_fuzzy.check import check_contraction, checked_systems, unsolved
from fsle.records.answer import Answer
from fsle.records.kinds.forced_cuts import ForcedCuts


def check(answer: Answer, evidence: ForcedCuts, given: Assumptions) -> None:
    systems = checked_systems(answer.problem, evidence.levels)
    check_contraction(systems[0], evidence.contraction)
    failing = unsolved(systems, evidence.chain)
    insist(failing.isdisjoint(evidence.contraction.rows), UNSOLVED)
    insist(failing or evidence.fault, "the witness shows no violation")
