"""A refutation with fuzzy coefficients: no nested intervals solve the equations at some levels."""

from dataclasses import dataclass

from fsle.methods.fully_fuzzy.theory.completeness import is_exact_at
from fsle.methods.fully_fuzzy.theory.cones import Tree
from fsle.records.answer import Answer, Evidence, Failure, Status


@dataclass(frozen=True)
class NoCuts(Evidence):
    kind = "no_cuts"
    statuses = (Status.NO_SOLUTION,)
    needs_crisp_matrix = False

    tree: Tree

    def fits(self, answer: Answer) -> bool:
        return not answer.x and is_exact_at(answer, self.tree.levels)

    def failure(self) -> Failure:
        return Failure("infeasible", None, self.tree.levels)
