"""What the answers under the three products share."""

from itertools import pairwise

from fsle.exact.curve import common_knots
from fsle.exact.products import ENDS, rival_ends
from fsle.exact.scalar import Scalar, between, is_zero, sign
from fsle.linear.elimination import Elimination
from fsle.methods.fully_fuzzy.theory.cones import Tree
from fsle.methods.fully_fuzzy.theory.contraction import Contraction
from fsle.methods.fully_fuzzy.theory.interval_system import (
    OUTER,
    Chain,
    Cut,
    IntervalSystem,
    Levels,
    cut_of,
    ends_of,
    is_straight,
)
from fsle.records.answer import Answer
from fsle.records.problem import Problem
from fsle.symbolic.expression import HALF, ONE

Census = Tree | Contraction  # why a list of nested interval solutions misses none
METHOD = "cuts"
_EXACT_LEVELS = {"secant": OUTER, "tangent": (ONE,)}


def asks_for(answer: Answer, product: str) -> bool:
    """Whether the answer is one under this product, which applies to its data."""
    problem = answer.problem
    if not problem.fuzzy or answer.method != METHOD or answer.question.product != product:
        return False
    return product != "secant" or all(map(is_straight, problem.given))


def is_exact_at(answer: Answer, levels: Levels) -> bool:
    """Whether the answer's product is the product of intervals at these levels."""
    product = answer.question.product
    allowed = _EXACT_LEVELS.get(product, levels)
    return asks_for(answer, product) and bool(levels) and set(levels) <= set(allowed)


def _kept_signs(outer: Cut, inner: Cut) -> list[list[bool]] | None:
    """For each monotone bound whether it is `>= 0` between two cuts; None if one changes sign."""
    found = [{sign(a), sign(b)} for a, b in zip(ends_of(outer), ends_of(inner), strict=True)]
    if {-1, 1} in found:
        return None
    return [[-1 not in own for own in pair] for pair in zip(found[::2], found[1::2], strict=True)]


def _is_rigid(problem: Problem, levels: tuple[Scalar, Scalar], cuts: tuple[Cut, Cut]) -> bool:
    outer, inner = (IntervalSystem(problem, level) for level in levels)
    coefficients, unknowns = _kept_signs(outer.coefficients, inner.coefficients), _kept_signs(*cuts)
    if coefficients is None or unknowns is None:
        return False
    for term, a in zip(outer.terms, coefficients, strict=True):
        if any(len(list(rival_ends(a, unknowns[term.column], side))) != 1 for side in ENDS):
            return False
    sample = IntervalSystem(problem, between(*levels))
    signs = zip(ends_of(sample.coefficients), (own for a in coefficients for own in a), strict=True)
    if any((sign(end) >= 0) != kept for end, kept in signs):
        return False
    middle = cut_of([(a + b) * HALF for a, b in zip(*map(ends_of, cuts), strict=True)])
    return not Elimination(sample.linear_at(middle)).free


def is_rigid(problem: Problem, levels: Levels, chain: Chain) -> bool:
    """Whether at most one solution under the exact product has these cuts.

    Between two of the levels no sign may change, and the signs must choose the ends of every
    product. The equations are then linear, with a matrix that is analytic in the level. If its
    columns are independent at one level they are at almost all, and bounds are left-continuous.
    """
    knots = common_knots(curve for term in problem.fuzzy for curve in term.bounds)
    if not all(any(is_zero(knot - level) for level in levels) for knot in (*OUTER, *knots)):
        return False
    return all(
        _is_rigid(problem, *both) for both in zip(pairwise(levels), pairwise(chain), strict=True)
    )
