"""Replay a search that found no nested interval solution."""

from fsle.checker.assumptions import Assumptions
from fsle.methods.fully_fuzzy.check import check_chains
from fsle.records.answer import Answer
from fsle.records.kinds.no_cuts import NoCuts


def check(answer: Answer, evidence: NoCuts, given: Assumptions) -> None:
    check_chains(answer.problem, evidence.tree.levels, [], evidence.tree)
