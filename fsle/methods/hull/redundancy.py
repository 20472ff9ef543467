"""Advice for a system that has no hull because it has more equations than unknowns."""

from contextlib import suppress

from fsle.exact.matrix import Matrix
from fsle.linear.elimination import Elimination
from fsle.records.problem import Problem
from fsle.symbolic.expression import ZERO, Unsettled

# A redundant equation is sought among at most so many, for a rational and for any other matrix.
MOST_RATIONAL, MOST_SYMBOLIC = 60, 6


def _redundant_rows(problem: Problem) -> list[int]:
    """Return equations without a fuzzy number that are combinations of other such equations."""
    if len(problem.rhs) > MOST_RATIONAL or problem.is_factored:
        return []
    if len(problem.rhs) > MOST_SYMBOLIC and not problem.for_sums.is_rational:
        return []
    with_fuzzy_terms = {term.row for term in problem.fuzzy}
    crisp = [
        i for i, w in enumerate(problem.ranges) if w.lower == w.upper and i not in with_fuzzy_terms
    ]
    column = Matrix.from_lists(([w.lower.at(ZERO)] for w in problem.ranges), 1)
    augmented = problem.for_sums.beside(column)
    with suppress(Unsettled):
        # With the equations as columns, the free columns are combinations of the others.
        equations = augmented.part(crisp, range(augmented.width)).transposed()
        return [crisp[j] for j in Elimination(equations).free] if crisp else []
    return []


def advice_on_redundancy(problem: Problem) -> str:
    """Return a clause that says to drop equations, or "" unless there are too many."""
    if (surplus := len(problem.rhs) - len(problem.unknowns)) <= 0:
        return ""
    if len(rows := _redundant_rows(problem)[-surplus:]) < surplus:
        return (
            "; if an equation is redundant, as one balance equation of a Markov chain is beside "
            "its normalisation, drop it"
        )
    if surplus == 1:
        return (
            f"; equation {rows[0] + 1} is redundant, since it follows from the others, so drop it"
        )
    listed = ", ".join(str(i + 1) for i in rows)
    return f"; equations {listed} are redundant, since they follow from the others, so drop them"
