"""A refutation with fuzzy coefficients: the equations force cuts that belong to no solution."""

from dataclasses import dataclass

from fsle.methods.fully_fuzzy.theory.completeness import is_exact_at
from fsle.methods.fully_fuzzy.theory.contraction import Contraction
from fsle.methods.fully_fuzzy.theory.interval_system import Chain, Levels, nesting_fault
from fsle.records.answer import Answer, Evidence, Failure, Status
from fsle.records.bounds import Fault


@dataclass(frozen=True)
class ForcedCuts(Evidence):
    """The cuts solve the contraction's equations. They are not nested, or fail another equation."""

    kind = "forced_cuts"
    statuses = (Status.NO_SOLUTION,)
    needs_crisp_matrix = False

    levels: Levels
    chain: Chain
    contraction: Contraction

    @property
    def fault(self) -> Fault | None:
        return nesting_fault(self.chain, self.levels)

    def fits(self, answer: Answer) -> bool:
        return not answer.x and is_exact_at(answer, self.levels)

    def failure(self) -> Failure:
        if (fault := self.fault) is None:
            return Failure("infeasible", None, self.levels)
        return Failure(fault.condition, fault.unknown, fault.levels)
