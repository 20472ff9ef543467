"""The three products of a fuzzy coefficient and a fuzzy unknown, from their definitions."""

from itertools import product as pairs

from fsle.errors import InputError
from fsle.exact.curve import combine, line
from fsle.exact.products import ENDS
from fsle.exact.scalar import is_zero
from fsle.grammar.source import quote
from fsle.methods.fully_fuzzy.theory.interval_system import (
    OUTER,
    Levels,
    chain_at,
    cut_at,
    interval_product,
    is_straight,
    joined,
)
from fsle.proof import arithmetic
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE


def require_straight(number: Bounds, place: str) -> None:
    if not is_straight(number):
        raise InputError(
            f"the secant product is for triangles and trapezoids, and {place} has a curved or "
            "broken bound; the exact and the tangent product take any shape"
        )


def require_applicable(problem: Problem, product: str) -> None:
    if product != "secant":
        return
    for i, j, bounds, _ in problem.fuzzy:
        require_straight(
            bounds, f"the coefficient of {quote(problem.unknowns[j])} in equation {i + 1}"
        )
    for what, numbers in (
        ("right-hand side", problem.rhs),
        ("constant on the left", problem.offsets),
    ):
        for i, bounds in enumerate(numbers):
            require_straight(bounds, f"the {what} of equation {i + 1}")


def secant_product(a: Bounds, x: Bounds, levels: Levels = OUTER) -> Bounds:
    """Exact at these levels, and straight between them."""
    (found,) = joined(tuple((interval_product(*cut),) for cut in chain_at([a, x], levels)), levels)
    return found


def tangent_product(a: Bounds, x: Bounds, effort: int) -> Bounds:
    """For each bound, the outermost tangent among the ends that give it at level 1."""
    a1, x1 = cut_at([a, x], ONE)
    bounds = []
    for side, top in enumerate(interval_product(a1, x1)):
        tangents = [
            combine([(a1[p], x[q]), (x1[q], a[p]), (-ONE, line(top, top))])
            for p, q in pairs(ENDS, ENDS)
            if is_zero(a1[p] * x1[q] - top)
        ]
        bounds.append(arithmetic.envelope(tangents, side, effort))
    return Bounds(*bounds)
