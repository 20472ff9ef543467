"""The verdict under the tangent product: for each core, that on a system with a crisp matrix."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from fsle.methods.fully_fuzzy.theory.completeness import Census, asks_for
from fsle.methods.fully_fuzzy.theory.interval_system import Cut
from fsle.methods.fully_fuzzy.theory.lr_product import around_core
from fsle.records.answer import Answer, Evidence, Failure, Status
from fsle.records.bounds import Bounds
from fsle.records.question import SOLVE
from fsle.symbolic.expression import ONE


class Case(NamedTuple):
    core: Cut
    reduced: Answer  # to `tangents.reduced(problem, core)`

    @property
    def is_by_spreads(self) -> bool:
        """Whether the unknowns of the reduced system are the spreads, two for each unknown."""
        return len(self.reduced.problem.unknowns) != len(self.core)

    @property
    def solution(self) -> tuple[Bounds, ...]:
        return around_core(self.core, self.reduced.x)


@dataclass(frozen=True)
class Tangent(Evidence):
    kind = "tangent"
    statuses = (Status.SOLVED, Status.NO_SOLUTION)
    needs_crisp_matrix = False

    cases: tuple[Case, ...]
    census: Census | None  # why there is no further core, if that is known

    @property
    def solved(self) -> list[Case]:
        return [case for case in self.cases if case.reduced.has_solution]

    @property
    def total(self) -> float | None:
        """The number of solutions. Many for the spreads may all give the same bounds."""
        if self.census is None:
            return None
        if any(case.reduced.unique is False and not case.is_by_spreads for case in self.solved):
            return math.inf
        return len(self.solved) if all(case.reduced.unique for case in self.solved) else None

    @property
    def unique(self) -> bool | None:
        return self.total == 1 if self.total else None

    def fits(self, answer: Answer) -> bool:
        decided = all(
            case.reduced.question == SOLVE and case.reduced.status in self.statuses
            for case in self.cases
        )
        if not (self.cases and decided and asks_for(answer, "tangent")):
            return False
        if answer.has_solution:
            return bool(self.solved) and answer.unique is self.unique
        return self.total == 0 and not answer.x

    @property
    def only(self) -> Answer | None:
        """The one reduced answer, where it speaks of the unknowns themselves."""
        first, *others = self.cases
        return None if others or first.is_by_spreads else first.reduced

    def candidate(self, answer: Answer) -> tuple[Bounds, ...]:
        return answer.x or (self.only.candidate if self.only else ())

    def failure(self) -> Failure | None:
        if self.solved:
            return None
        return self.only.evidence.failure() if self.only else Failure("infeasible", None, (ONE,))

    def count(self, answer: Answer) -> float | None:
        return self.total

    def solutions(self, answer: Answer) -> tuple[tuple[Bounds, ...], ...]:
        return tuple(case.solution for case in self.solved)
