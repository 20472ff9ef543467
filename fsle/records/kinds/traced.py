"""A solution under the exact product."""

from dataclasses import dataclass

from fsle.methods.fully_fuzzy.theory.completeness import Census, asks_for
from fsle.records.answer import Answer, Evidence, Status
from fsle.records.stretches import Stretch


@dataclass(frozen=True)
class Traced(Evidence):
    kind = "traced"
    statuses = (Status.SOLVED,)
    needs_crisp_matrix = False

    products: tuple[tuple[Stretch, ...], ...]  # how to multiply out each fuzzy term
    census: Census | None = None  # why there is no second solution, if that is known

    def fits(self, answer: Answer) -> bool:
        whole = len(self.products) == len(answer.problem.fuzzy)
        counted = answer.unique is (None if self.census is None else True)
        return whole and counted and asks_for(answer, "exact")
