"""One file for each kind of evidence, with its `check(answer, evidence, given)`.

A refutation whose whole check is dear also has a quick `check_witness(answer, evidence)`.
"""

from importlib import import_module
from types import ModuleType

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.numbers import check_numbers
from fsle.checker.spot_checks import check_spots
from fsle.exact.scalar import Symbolic
from fsle.records.answer import Answer, Status
from fsle.records.domain import domain


def checker_of(answer: Answer) -> ModuleType:
    return import_module(_MOVED.get(answer.evidence.kind, f"{__name__}.{answer.evidence.kind}"))


def check_evidence(answer: Answer) -> None:
    """What every verdict needs, and the check of its own kind."""
    insist(answer.status != Status.UNDECIDED, "an undecided result has no verdict to verify")
    insist(answer.is_whole, "the status does not fit the result")
    given = Assumptions(answer.conditions)
    if answer.has_solution:
        for expr, signs in domain(answer.problem):
            given.need(Symbolic(expr), "the system may be undefined", signs)
        check_numbers(answer.problem.given, answer.given_proofs, given)
    else:
        insist(answer.unique is None, "the status does not fit the result")
    checker_of(answer).check(answer, answer.evidence, given)
    given.check_nothing_idle()
    check_spots(answer)


_MOVED = {
    "nearest": "fsle.methods.nearest.check",
    "hull": "fsle.methods.hull.check",
    "faults": "fsle.methods.crisp.check",
    "corners": "fsle.methods.parametric.check",
    "enclosure": "fsle.methods.enclosure.check",
}
