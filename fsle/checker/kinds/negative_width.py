"""Check a negative width against estimates of the checker's own."""

from contextlib import suppress

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.levels import check_levels
from fsle.linear.verified.adaptive import estimates
from fsle.linear.verified.inverse_products import NoInverse
from fsle.methods.enclosure.evidence import NegativeWidth
from fsle.records.answer import Answer
from fsle.records.estimates import whole_radius, width_task


def check_witness(answer: Answer, evidence: NegativeWidth) -> None:
    """What can be checked without enclosing the width again."""
    check_levels((evidence.level,), 1)
    insist(evidence.at_most < 0, "the witness shows no violation")


def check(answer: Answer, evidence: NegativeWidth, given: Assumptions) -> None:
    """`|A|` is invertible, so the equations force the width, and it is at most what is stated."""
    check_witness(answer, evidence)
    with suppress(NoInverse):
        for (row,) in estimates(width_task(answer.problem, [evidence.level], evidence.unknown), 0):
            room, radius = evidence.at_most - row.signed[0], whole_radius(row)
            if room >= radius:
                return
            if room < -radius:
                break
    insist(False, "the width is not shown to be as low as the witness says")
