"""Check the solutions under the secant product, and their number."""

from fsle.checker.assumptions import Assumptions, insist
from fsle.methods.fully_fuzzy.check import check_chains
from fsle.methods.fully_fuzzy.theory.cones import Cones
from fsle.methods.fully_fuzzy.theory.interval_system import OUTER, chain_at
from fsle.records.answer import Answer
from fsle.records.kinds.secant import Secant


def check(answer: Answer, evidence: Secant, given: Assumptions) -> None:
    """All bounds are straight, so levels 0 and 1 say everything."""
    chains = [chain_at(answer.x, OUTER), *evidence.others]
    check_chains(answer.problem, OUTER, chains, evidence.census)
    if evidence.census is None:
        linear = Cones(answer.problem, OUTER).share_cones(*chains)
        insist(linear, "two solutions do not show that there are infinitely many")
