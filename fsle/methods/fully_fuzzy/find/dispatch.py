"""Solve a system with fuzzy coefficients under the product that was asked for."""

from contextlib import closing

from fsle.methods.fully_fuzzy.find import approximate_products as tangent
from fsle.methods.fully_fuzzy.find import exact_product as exact
from fsle.methods.fully_fuzzy.find.product_definitions import require_applicable
from fsle.methods.fully_fuzzy.theory.completeness import METHOD
from fsle.records.answer import Answer, Status
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.solvers.fully_fuzzy import secant
from fsle.solvers.fully_fuzzy.work import STEPS, Work
from fsle.solvers.verdict import conclude


def solve(
    problem: Problem, question: Question, effort: int, solve_crisp: tangent.SolveCrisp
) -> Answer:
    require_applicable(problem, question.product)
    with closing(Work(STEPS * effort)) as work:
        if question.product == "secant":
            evidence, x, unique, proofs = secant.solve(problem, work)
        elif question.product == "tangent":
            evidence, x, unique, proofs = tangent.solve(problem, work, solve_crisp)
        else:
            evidence, x, unique, proofs = exact.solve(problem, work, effort)
    if not x:
        return Answer(problem, question, METHOD, Status.NO_SOLUTION, evidence)
    answer = Answer(problem, question, METHOD, Status.SOLVED, evidence, x, (), unique, proofs)
    return conclude(answer, [], effort)
