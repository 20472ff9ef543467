"""The solutions under the secant product."""

import math
from dataclasses import dataclass

from fsle.methods.fully_fuzzy.theory.completeness import Census, asks_for
from fsle.methods.fully_fuzzy.theory.interval_system import OUTER, Chain, is_straight, joined
from fsle.records.answer import Answer, Evidence, Status
from fsle.records.bounds import Bounds


@dataclass(frozen=True)
class Secant(Evidence):
    """Without a census there is one other solution, and all between it and `x` are solutions."""

    kind = "secant"
    statuses = (Status.SOLVED,)
    needs_crisp_matrix = False

    others: tuple[Chain, ...]  # the supports and the cores of the solutions beside `x`
    census: Census | None

    def fits(self, answer: Answer) -> bool:
        counted = self.census is not None or len(self.others) == 1
        whole = counted and answer.unique is (not self.others)
        return whole and asks_for(answer, "secant") and all(map(is_straight, answer.x))

    def count(self, answer: Answer) -> float:
        return math.inf if self.census is None else 1 + len(self.others)

    def solutions(self, answer: Answer) -> tuple[tuple[Bounds, ...], ...]:
        return (answer.x, *(joined(chain, OUTER) for chain in self.others))
