"""What proves that no solution is missing, at a list of levels and between them.

A completeness certificate shows that a list of nested interval solutions at some levels is
complete. It is a search tree (see `cones`) or a contraction (see `contraction`). A contraction
covers all higher levels too, but a tree says nothing about the levels between its own. Under the
exact product, `is_determined_by_cuts` closes that gap.
"""

from __future__ import annotations

from itertools import pairwise

from fsle.exact.curve import common_knots
from fsle.exact.products import ENDPOINTS, candidate_endpoints
from fsle.exact.scalar import Scalar, between, is_zero, sign
from fsle.linear.elimination import Elimination
from fsle.methods.fully_fuzzy.theory.cones import SearchTree
from fsle.methods.fully_fuzzy.theory.contraction import Contraction
from fsle.methods.fully_fuzzy.theory.interval_system import (
    SUPPORT_AND_CORE,
    Chain,
    IntervalSystem,
    IntervalVector,
    Levels,
    endpoints_of,
    intervals_from,
)
from fsle.records.problem import Problem
from fsle.symbolic.expression import HALF

CompletenessCertificate = SearchTree | Contraction


def _nonnegative_between(outer: IntervalVector, inner: IntervalVector) -> list[list[bool]] | None:
    """Tell for both bounds of each fuzzy number whether they are nonnegative between two cuts.

    The bounds are monotone, so the cuts decide this. The result is None if a sign changes.
    """
    signs = [
        {sign(a), sign(b)} for a, b in zip(endpoints_of(outer), endpoints_of(inner), strict=True)
    ]
    if {-1, 1} in signs:
        return None
    return [[-1 not in s for s in pair] for pair in zip(signs[::2], signs[1::2], strict=True)]


def _is_determined_between(
    problem: Problem, levels: tuple[Scalar, Scalar], cuts: tuple[IntervalVector, IntervalVector]
) -> bool:
    """Apply the test of `is_determined_by_cuts` between two neighbouring levels."""
    outer, inner = (IntervalSystem(problem, level) for level in levels)
    # No bound may change its sign.
    coefficients = _nonnegative_between(outer.coefficients, inner.coefficients)
    unknowns = _nonnegative_between(*cuts)
    if coefficients is None or unknowns is None:
        return False
    # These signs must select one pair of endpoints for each bound of each product.
    for term, a in zip(outer.terms, coefficients, strict=True):
        for side in ENDPOINTS:
            if len(list(candidate_endpoints(a, unknowns[term.column], side))) != 1:
                return False
    # At one level in between, the same signs must give a matrix with independent columns.
    sample = IntervalSystem(problem, between(*levels))
    if [[sign(end) >= 0 for end in a] for a in sample.coefficients] != coefficients:
        return False
    middle = intervals_from([(a + b) * HALF for a, b in zip(*map(endpoints_of, cuts), strict=True)])
    return not Elimination(sample.linear_at(middle)).free


def is_determined_by_cuts(problem: Problem, levels: Levels, chain: Chain) -> bool:
    """Try to prove that at most one solution under the exact product has these cuts.

    Between two of the levels no sign may change, and the signs must determine the endpoints of
    every product. The equations are then linear, with a matrix that is analytic in the level. If
    its columns are independent at one level, they are at all but isolated levels, and there the
    bounds are determined by being left-continuous.
    """
    knots = common_knots(curve for term in problem.fuzzy for curve in term.bounds)
    for knot in (*SUPPORT_AND_CORE, *knots):  # The levels must include 0, 1 and every knot.
        if not any(is_zero(knot - level) for level in levels):
            return False
    neighbours = zip(pairwise(levels), pairwise(chain), strict=True)
    return all(_is_determined_between(problem, pair, cuts) for pair, cuts in neighbours)
