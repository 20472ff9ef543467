"""A refutation: the equations force one candidate, and it is not a vector of fuzzy numbers."""

from dataclasses import dataclass

from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.scalar import Scalar
from fsle.linear.elimination import Elimination
from fsle.records.answer import CLASSICAL, Answer, Evidence, Failure, Status
from fsle.records.bounds import Bounds, Fault, coefficients_of


@dataclass(frozen=True)
class Faults(Evidence):
    kind = "faults"
    statuses = (Status.NO_SOLUTION,)

    faults: tuple[Fault, ...]  # one; with parameters, several of which one always holds
    early_widths: tuple[Curve, ...] = ()  # the widths, where the work stopped before `x`
    special: tuple[tuple[Expr, Answer], ...] = ()  # refutations where a determinant is zero

    def fits(self, answer: Answer) -> bool:
        if not self.faults or any(case.status != Status.NO_SOLUTION for _, case in self.special):
            return False
        if not self.early_widths:
            return bool(answer.x) and answer.method in (*CLASSICAL, "general")
        of_widths = all(fault.condition == "width" for fault in self.faults)
        return of_widths and not answer.x and answer.method == "mikaeilvand"

    def widths(self, answer: Answer) -> tuple[Curve, ...]:
        return self.early_widths or super().widths(answer)

    def candidate(self, answer: Answer) -> tuple[Bounds, ...]:
        if answer.x:
            return answer.x
        elimination = Elimination(answer.problem.for_sums)
        sums = elimination.solve_curves(answer.problem.target_sums)
        return tuple(map(Bounds.around, sums, answer.widths)) if elimination.is_invertible else ()

    def margin(self, answer: Answer) -> tuple[Scalar, list[Scalar]]:
        fault = self.faults[0]
        if not answer.x:
            return answer.widths[fault.unknown].at(fault.levels[0]), coefficients_of(answer.widths)
        bounds = answer.x[fault.unknown]
        return fault.margin(bounds), coefficients_of([*bounds, *answer.widths])

    def failure(self) -> Failure:
        first = self.faults[0]
        return Failure(first.condition, first.unknown, first.levels)
