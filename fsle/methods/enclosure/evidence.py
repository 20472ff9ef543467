"""A refutation of a large system: an enclosure of one width lies below zero."""

from dataclasses import dataclass

from flint import fmpq

from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix
from fsle.linear import cost
from fsle.linear.elimination import Elimination
from fsle.records.answer import Answer, Evidence, Failure, Status
from fsle.records.bounds import Bounds
from fsle.records.kinds.enclosure import can_enclose


def _solved(matrix: Matrix, curves: list[Curve], work: str) -> list[Curve]:
    cost.declare(cost.of_solving(matrix, cost.columns_for(curves)), work)
    elimination = Elimination(matrix)
    found = elimination.solve_curves(curves)
    return found if elimination.is_invertible else []


@dataclass(frozen=True)
class NegativeWidth(Evidence):
    """The exact widths and the candidate are not known, and are computed on demand."""

    kind = "negative_width"
    statuses = (Status.NO_SOLUTION,)

    unknown: int
    level: fmpq
    at_most: fmpq  # a negative number that the width does not exceed

    def fits(self, answer: Answer) -> bool:
        early = answer.method == "mikaeilvand" and not answer.x
        return early and can_enclose(answer.problem, answer.question)

    def widths(self, answer: Answer) -> tuple[Curve, ...]:
        problem = answer.problem
        return tuple(_solved(problem.for_widths, problem.target_widths, "finding the exact widths"))

    def candidate(self, answer: Answer) -> tuple[Bounds, ...]:
        sums = _solved(answer.problem.for_sums, answer.problem.target_sums, "finding the candidate")
        return tuple(map(Bounds.around, sums, answer.widths)) if sums else ()

    def failure(self) -> Failure:
        return Failure("width", self.unknown, (self.level,))
