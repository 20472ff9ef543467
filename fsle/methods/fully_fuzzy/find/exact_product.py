"""The exact product: trace a solution through nested cuts, or find levels that have no such cuts.

Each failure to trace adds levels. The cuts that are nested at those too are a better guide.
"""

from contextlib import closing, suppress
from itertools import islice

import sympy as sp
from flint import fmpq

from fsle.exact.curve import Curve, common_knots, curve_vanishes, minus
from fsle.exact.scalar import Scalar, between, expression
from fsle.methods.fully_fuzzy.find.search import Search
from fsle.methods.fully_fuzzy.theory.completeness import Census, is_rigid
from fsle.methods.fully_fuzzy.theory.interval_system import IntervalSystem, Levels, chain_at
from fsle.proof.arithmetic import proved_product
from fsle.proof.fuzzy_number import examine
from fsle.records.bounds import Bounds
from fsle.records.kinds.traced import Traced
from fsle.records.problem import Problem
from fsle.records.sides import sides
from fsle.solvers.fully_fuzzy.forced import contraction
from fsle.solvers.fully_fuzzy.found import Found
from fsle.solvers.fully_fuzzy.tracing import Stuck, trace
from fsle.solvers.fully_fuzzy.work import STEPS, Work
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.polynomial import rational_ends, simplest_between

ROUNDS = 6  # of adding levels, for each unit of effort
GUIDES = 6  # tried in each round
COUNTING_STEPS = STEPS // 20  # for uniqueness, on which the verdict does not depend


def _census(problem: Problem, x: tuple[Bounds, ...], knots: Levels, effort: int) -> Census | None:
    """Why `x` is the only solution, if that can be shown. Its products change form at `knots`."""
    levels = (ZERO, *knots)
    with suppress(Unsettled), closing(Work(COUNTING_STEPS * effort)) as work:
        if (proof := contraction(IntervalSystem(problem, ZERO))) is not None:
            return proof
        is_plain = all(isinstance(level, fmpq) for level in levels)
        if is_plain and is_rigid(problem, levels, chain_at(x, levels)):
            search = Search(problem, levels, work)
            return search.census if len(list(islice(search, 2))) == 1 else None
    return None


def _proved(problem: Problem, x: tuple[Bounds, ...], effort: int) -> Found:
    """Substitute a traced candidate back."""
    made = [proved_product(term.bounds, x[term.column], effort) for term in problem.fuzzy]
    products, stretches = zip(*made, strict=True)
    for left, right in sides(problem, x, products):
        for gap in map(minus, left, right):
            if not curve_vanishes(gap):
                raise Stuck(tuple(between_knots(gap)))
    proofs = tuple(filter(None, (examine(number, effort).proof for number in x)))
    knots = common_knots(Curve((), tuple(s.end for s in own)) for own in stretches)
    census = _census(problem, x, knots, effort)
    return Found(Traced(stretches, census), x, None if census is None else True, proofs)


def between_knots(gap: Curve) -> list[Scalar]:
    return [between(start, between(start, end)) for start, end, _ in gap.stretches()]


def _rational(level: Scalar, bits: int) -> fmpq:
    """The level, or a simple one just below it, where a left-continuous bound is much the same."""
    if isinstance(level, fmpq):
        return level
    low, _ = rational_ends(expression(level), 64 + bits)
    return simplest_between(low - low / 2**bits, low)


def solve(problem: Problem, work: Work, effort: int) -> Found:
    levels: set[fmpq] = {ZERO, ONE}
    doubt = None
    for attempt in range(ROUNDS * effort):
        search = Search(problem, ascending := tuple(sorted(levels)), work)
        failures = []
        for chain in islice(search, GUIDES):
            try:
                return _proved(problem, trace(problem, ascending, chain, effort), effort)
            except Stuck as stuck:
                doubt = stuck.doubt or doubt
                failures.append(tuple(sorted({_rational(t, 8 << attempt) for t in stuck.levels})))
                alone = Search(problem, failures[-1], work)
                if not any(alone) and alone.refutation:
                    return Found(alone.refutation)
        if search.refutation:
            return Found(search.refutation)
        levels.update(failures[0])
    reason = "nested cuts solve the equations at the {} levels tried, but no bounds were found"
    raise doubt or Unsettled(f"{reason}; a larger effort may settle it", sp.Integer(len(ascending)))
