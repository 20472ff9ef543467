"""Solve a fully fuzzy system under the two approximate products.

Under the tangent product the cores are found first, and each core leaves a system with a crisp
matrix. Under the secant product the solutions are exactly the nested interval solutions at levels 0
and 1, interpolated linearly.
"""

from collections.abc import Callable

from fsle.effort import Budget
from fsle.methods.fully_fuzzy.evidence import (
    CoreCase,
    SecantProductSolutions,
    TangentProductVerdict,
)
from fsle.methods.fully_fuzzy.find.search import CutSearch, SolverOutcome
from fsle.methods.fully_fuzzy.theory.interval_system import (
    SUPPORT_AND_CORE,
    IntervalVector,
    interpolate_cuts,
)
from fsle.methods.fully_fuzzy.theory.lr_product import reduced_problem
from fsle.records.answer import Answer, Undecided
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE, Unsettled, to_rational

MOST_CORES = 12  # the number of cores to try if there are infinitely many
SolveCrisp = Callable[[Problem], Answer]


def _solve_for_core(problem: Problem, core: IntervalVector, solve_crisp: SolveCrisp) -> CoreCase:
    """Solve the system that this core leaves, or raise `Unsettled` if that is undecided."""
    answer = solve_crisp(reduced_problem(problem, core))
    if isinstance(unsettled := answer.evidence, Undecided):
        start_and_end = (
            (unsettled.subinterval[0], unsettled.subinterval[1]) if unsettled.subinterval else None
        )
        raise Unsettled(unsettled.reason, unsettled.subject, start_and_end, unsettled.needs_effort)
    return CoreCase(core, answer)


def solve_tangent_product(
    problem: Problem, budget: Budget, solve_crisp: SolveCrisp
) -> SolverOutcome:
    """Solve the reduced system of every core, or of a few if the cores are infinitely many."""
    search = CutSearch(problem, (ONE,), budget)
    cases, unsettled = [], None
    for (core,) in search:
        try:
            cases.append(_solve_for_core(problem, core, solve_crisp))
        except Unsettled as error:
            unsettled = error
        is_solved = any(case.reduced.has_solution for case in cases)
        # A segment of cores has infinitely many, so the search would not be complete anyway.
        if search.segment and (is_solved or len(search.chains) >= MOST_CORES):
            break
    if search.refutation:
        return SolverOutcome(search.refutation)
    evidence = TangentProductVerdict(tuple(cases), None if unsettled else search.completeness)
    if evidence.solved:
        return SolverOutcome(evidence, evidence.solved[0].solution, evidence.unique)
    if evidence.completeness is None:
        reason = "infinitely many cores solve the equations, and the {} tried lead to no solution"
        raise unsettled or Unsettled(reason, to_rational(ONE * len(cases)))
    return SolverOutcome(evidence)


def solve_secant_product(problem: Problem, budget: Budget) -> SolverOutcome:
    """Find all solutions, or two whose convex combinations are infinitely many solutions."""
    search = CutSearch(problem, SUPPORT_AND_CORE, budget)
    search.finish()
    if search.refutation:
        return SolverOutcome(search.refutation)
    first, *others = search.segment or search.chains
    evidence = SecantProductSolutions(tuple(others), search.completeness)
    return SolverOutcome(evidence, interpolate_cuts(first, SUPPORT_AND_CORE), unique=not others)
