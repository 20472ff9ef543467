"""The tangent product: solve for the cores, and then for each a system with a crisp matrix."""

from collections.abc import Callable

from fsle.methods.fully_fuzzy.evidence import Case, Tangent
from fsle.methods.fully_fuzzy.find.search import Search
from fsle.methods.fully_fuzzy.theory.interval_system import Cut
from fsle.methods.fully_fuzzy.theory.lr_product import reduced
from fsle.records.answer import Answer
from fsle.records.kinds.doubt import Doubt
from fsle.records.problem import Problem
from fsle.solvers.fully_fuzzy.found import Found
from fsle.solvers.fully_fuzzy.work import Work
from fsle.symbolic.expression import ONE, Unsettled, to_rational

MOST_CORES = 12  # tried out of infinitely many
SolveCrisp = Callable[[Problem], Answer]


def _case(problem: Problem, core: Cut, solve_crisp: SolveCrisp) -> Case:
    answer = solve_crisp(reduced(problem, core))
    if isinstance(doubt := answer.evidence, Doubt):
        start_and_end = (doubt.stretch[0], doubt.stretch[1]) if doubt.stretch else None
        raise Unsettled(doubt.reason, doubt.subject, start_and_end)
    return Case(core, answer)


def solve(problem: Problem, work: Work, solve_crisp: SolveCrisp) -> Found:
    search = Search(problem, (ONE,), work)
    cases, doubt = [], None
    for (core,) in search:
        try:
            cases.append(_case(problem, core, solve_crisp))
        except Unsettled as error:
            doubt = error
        is_solved = any(case.reduced.has_solution for case in cases)
        if search.segment and (is_solved or len(search.chains) >= MOST_CORES):
            break
    if search.refutation:
        return Found(search.refutation)
    evidence = Tangent(tuple(cases), None if doubt else search.census)
    if evidence.solved:
        return Found(evidence, evidence.solved[0].solution, evidence.unique)
    if evidence.census is None:
        reason = "infinitely many cores solve the equations, and the {} tried lead to no solution"
        raise doubt or Unsettled(reason, to_rational(ONE * len(cases)))
    return Found(evidence)
