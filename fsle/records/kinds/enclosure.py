"""Short bounds that hold the exact hull of a rational matrix."""

from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from fsle.methods.enclosure.theory import Weights
from fsle.records.answer import Answer, Evidence, Status, Vector
from fsle.records.problem import Problem
from fsle.records.question import Question


class Enclosed(NamedTuple):
    """The weights of the negated lower bound and of the upper bound, and how far out they are."""

    lower: Weights
    upper: Weights
    error: fmpq


def can_enclose(problem: Problem, question: Question) -> bool:
    """Whether the matrices are square and rational, and nothing holds a parameter."""
    square = len(problem.rhs) == len(problem.unknowns)
    matrices = [*problem.left, *problem.right]
    matrices += [question.outputs.matrix] if question.outputs else []
    rational = problem.is_crisp and all(matrix.is_rational for matrix in matrices)
    return square and rational and not problem.parameters


@dataclass(frozen=True)
class Enclosure(Evidence):
    kind = "enclosure"
    questions = ("hull",)
    statuses = (Status.SOLVED,)

    rows: tuple[Enclosed, ...]  # one for each of `x`

    def fits(self, answer: Answer) -> bool:
        asked = bool(answer.question.tolerance) and can_enclose(answer.problem, answer.question)
        whole = len(self.rows) == len(answer.x) == len(answer.names)
        return asked and whole and answer.method == "hull" and answer.unique is True

    def error(self, answer: Answer) -> Vector:
        return tuple(row.error for row in self.rows)
