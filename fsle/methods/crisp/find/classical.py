"""The method of Mikaeilvand, Noeiaghdam, Noeiaghdam and Nieto (2020), section 3."""

from fsle.exact.curve import Curve, line
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.solvers.crisp import CrispSolver
from fsle.solvers.verdict import early_stop, judge
from fsle.symbolic.expression import ZERO


def solve(problem: Problem, crisp: CrispSolver, effort: int) -> Answer:
    # Step 1: (B + C) d = upper - lower. A negative width ends the work before A is factored.
    widths = _widths(problem, crisp)
    if refusal := early_stop(problem, widths, crisp.determinants, effort):
        return refusal
    # Step 2: A g = upper + lower.
    sums = crisp(problem.for_sums, problem.target_sums)
    # Step 3: the bounds (g - d)/2 and (g + d)/2 are the solution if they are fuzzy numbers.
    candidate = tuple(map(Bounds.around, sums, widths))
    return judge(problem, "mikaeilvand", candidate, crisp.determinants, effort)


def _widths(problem: Problem, crisp: CrispSolver) -> list[Curve]:
    if not problem.is_triangular:  # Algorithm 1
        return crisp(problem.for_widths, problem.target_widths)
    # Algorithm 2: d = d' (1 - z), so one crisp solve gives d'.
    at_zero = (width.pieces[0].get(0, ZERO) for width in problem.target_widths)
    scales = crisp(problem.for_widths, [line(value, value) for value in at_zero])
    return [line(scale.pieces[0].get(0, ZERO), ZERO) for scale in scales]
