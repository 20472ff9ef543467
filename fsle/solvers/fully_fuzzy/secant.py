"""The secant product: the solutions are the nested interval solutions at levels 0 and 1."""

from fsle.methods.fully_fuzzy.find.search import Search
from fsle.methods.fully_fuzzy.theory.interval_system import OUTER, joined
from fsle.records.kinds.secant import Secant
from fsle.records.problem import Problem
from fsle.solvers.fully_fuzzy.found import Found
from fsle.solvers.fully_fuzzy.work import Work


def solve(problem: Problem, work: Work) -> Found:
    search = Search(problem, OUTER, work)
    search.finish()
    if search.refutation:
        return Found(search.refutation)
    first, *others = search.segment or search.chains
    return Found(Secant(tuple(others), search.census), joined(first, OUTER), unique=not others)
