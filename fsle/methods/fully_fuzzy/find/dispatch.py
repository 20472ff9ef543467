"""Solve a system with fuzzy coefficients under the product that was asked for."""

from fsle.methods.conclusion import conclude
from fsle.methods.fully_fuzzy.evidence import METHOD
from fsle.methods.fully_fuzzy.find import approximate_products, exact_product
from fsle.methods.fully_fuzzy.find.product_definitions import require_applicable
from fsle.methods.fully_fuzzy.find.search import STEPS, search_budget
from fsle.records.answer import Answer, Status
from fsle.records.problem import Problem, Question


def solve_fully_fuzzy(
    problem: Problem, question: Question, effort: int, solve_crisp: approximate_products.SolveCrisp
) -> Answer:
    """Return the proved verdict. `solve_crisp` solves the tangent product's reduced systems."""
    require_applicable(problem, question.product)
    with search_budget(STEPS * effort) as budget:
        if question.product == "secant":
            outcome = approximate_products.solve_secant_product(problem, budget)
        elif question.product == "tangent":
            outcome = approximate_products.solve_tangent_product(problem, budget, solve_crisp)
        else:
            outcome = exact_product.solve_exact_product(problem, budget, effort)
    evidence, x, unique, proofs = outcome
    if not x:
        return Answer(problem, question, METHOD, Status.NO_SOLUTION, evidence)
    answer = Answer(problem, question, METHOD, Status.SOLVED, evidence, x, (), unique, proofs)
    return conclude(answer, [], effort)
