"""Solve a fully fuzzy system under the exact product.

The solver searches for nested interval solutions at a list of levels, at first 0 and 1. If there
are none, the system is refuted. Otherwise each of them guides an attempt to trace formulas for the
bounds, which are then proved by substitution. A failed attempt adds the levels at which it failed,
so that the next round has better guides, or a refutation.
"""

from contextlib import suppress
from itertools import islice

import sympy as sp
from flint import fmpq

from fsle.effort import Budget
from fsle.exact.curve import Curve, common_knots, curve_vanishes, minus
from fsle.exact.scalar import Scalar, between, expression
from fsle.methods.fully_fuzzy.evidence import ExactProductSolution
from fsle.methods.fully_fuzzy.find.search import (
    STEPS,
    CutSearch,
    SolverOutcome,
    find_contraction,
    search_budget,
)
from fsle.methods.fully_fuzzy.find.tracing import TracingFailed, trace
from fsle.methods.fully_fuzzy.theory.completeness import (
    CompletenessCertificate,
    is_determined_by_cuts,
)
from fsle.methods.fully_fuzzy.theory.interval_system import IntervalSystem, Levels, chain_at
from fsle.proof.arithmetic import proved_product
from fsle.proof.fuzzy_number import decide_fuzzy_number
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.records.sides import sides
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.polynomial import rational_bounds, simplest_between

ROUNDS = 6  # how often levels are added, for each unit of effort
GUIDES = 6  # how many chains are tried as guides in each round
UNIQUENESS_STEPS = STEPS // 20  # for uniqueness, on which the verdict does not depend


def _uniqueness_certificate(
    problem: Problem, x: tuple[Bounds, ...], knots: Levels, effort: int
) -> CompletenessCertificate | None:
    """Try to prove that `x` is the only solution. Its products change their formulas at `knots`."""
    levels = (ZERO, *knots)
    with suppress(Unsettled), search_budget(UNIQUENESS_STEPS * effort) as budget:
        if (proof := find_contraction(IntervalSystem(problem, ZERO))) is not None:
            return proof
        is_rational = all(isinstance(level, fmpq) for level in levels)
        if is_rational and is_determined_by_cuts(problem, levels, chain_at(x, levels)):
            search = CutSearch(problem, levels, budget)
            chains = list(islice(search, 2))  # A second chain is enough to give up.
            return search.completeness if len(chains) == 1 else None
    return None


def _prove_candidate(problem: Problem, x: tuple[Bounds, ...], effort: int) -> SolverOutcome:
    """Prove a traced candidate by substitution, or raise `TracingFailed` if an equation fails."""
    multiplied = [proved_product(term.bounds, x[term.column], effort) for term in problem.fuzzy]
    products, subintervals = zip(*multiplied, strict=True)
    for left, right in sides(problem, x, products):
        for gap in map(minus, left, right):
            if not curve_vanishes(gap):
                raise TracingFailed(tuple(_levels_between_knots(gap)))
    proofs = tuple(filter(None, (decide_fuzzy_number(number, effort).proof for number in x)))
    knots = common_knots(Curve((), tuple(s.end for s in of_term)) for of_term in subintervals)
    completeness = _uniqueness_certificate(problem, x, knots, effort)
    unique = None if completeness is None else True
    return SolverOutcome(ExactProductSolution(subintervals, completeness), x, unique, proofs)


def _levels_between_knots(gap: Curve) -> list[Scalar]:
    """Return one level inside each subinterval of a curve."""
    return [between(start, between(start, end)) for start, end, _ in gap.subintervals()]


def _rational_level(level: Scalar, bits: int) -> fmpq:
    """Return the level if it is rational, and otherwise a simple rational just below it.

    The relative distance is at most about `2**-bits`. Bounds are left-continuous, so they have
    nearly the same values there.
    """
    if isinstance(level, fmpq):
        return level
    low, _ = rational_bounds(expression(level), 64 + bits)
    return simplest_between(low - low / 2**bits, low)


def solve_exact_product(problem: Problem, budget: Budget, effort: int) -> SolverOutcome:
    """Return a proved solution or a refutation, or raise `Unsettled` after the last round."""
    levels: set[fmpq] = {ZERO, ONE}
    unsettled = None
    for attempt in range(ROUNDS * effort):
        search = CutSearch(problem, ascending := tuple(sorted(levels)), budget)
        failures = []
        for chain in islice(search, GUIDES):
            try:
                return _prove_candidate(problem, trace(problem, ascending, chain, effort), effort)
            except TracingFailed as failure:
                unsettled = failure.unsettled or unsettled
                bits = 8 * 2**attempt
                failures.append(tuple(sorted({_rational_level(t, bits) for t in failure.levels})))
                # These few levels may refute the system by themselves, with a shorter proof.
                at_failure = CutSearch(problem, failures[-1], budget)
                if next(iter(at_failure), None) is None and at_failure.refutation:
                    return SolverOutcome(at_failure.refutation)
        if search.refutation:
            return SolverOutcome(search.refutation)
        levels.update(failures[0])
    reason = (
        "nested cuts solve the equations at the {} levels tried, but no formulas for the bounds "
        "at all levels were found"
    )
    raise unsettled or Unsettled(
        f"{reason}; a larger effort may settle it", sp.Integer(len(ascending))
    )
