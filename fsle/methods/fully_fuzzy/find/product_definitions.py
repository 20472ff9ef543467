"""The secant and the tangent product of two fuzzy numbers, from their definitions.

`fsle.check` multiplies out a user's own solution with these. The exact product is in
`fsle.proof.arithmetic`.
"""

from itertools import product as pairs

from fsle.errors import InputError
from fsle.exact.curve import combine, line
from fsle.exact.products import ENDPOINTS
from fsle.exact.scalar import is_zero
from fsle.grammar.source import quote
from fsle.methods.fully_fuzzy.theory.interval_system import (
    SUPPORT_AND_CORE,
    Levels,
    chain_at,
    cut_at,
    interpolate_cuts,
    interval_product,
)
from fsle.proof import arithmetic
from fsle.records.bounds import Bounds, is_trapezoidal
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE


def require_trapezoidal(number: Bounds, place: str) -> None:
    """Refuse a number to which the secant product does not apply. `place` says where it stands."""
    if not is_trapezoidal(number):
        raise InputError(
            "the secant product (the standard approximation) is for triangular and trapezoidal "
            f"numbers, and {place} has a nonlinear or piecewise bound; the exact and the tangent "
            "product take any shape"
        )


def require_applicable(problem: Problem, product: str) -> None:
    """Refuse a problem whose data the chosen product does not apply to."""
    if product != "secant":
        return
    for i, j, bounds, _ in problem.fuzzy:
        place = f"the coefficient of {quote(problem.unknowns[j])} in equation {i + 1}"
        require_trapezoidal(bounds, place)
    constants = {"right-hand side": problem.rhs, "constant on the left": problem.offsets}
    for what, numbers in constants.items():
        for i, bounds in enumerate(numbers):
            require_trapezoidal(bounds, f"the {what} of equation {i + 1}")


def secant_product(a: Bounds, x: Bounds, levels: Levels = SUPPORT_AND_CORE) -> Bounds:
    """Return the product that is exact at these levels, and linear between them."""
    chain = tuple((interval_product(a_cut, x_cut),) for a_cut, x_cut in chain_at([a, x], levels))
    (product,) = interpolate_cuts(chain, levels)
    return product


def tangent_product(a: Bounds, x: Bounds, effort: int) -> Bounds:
    """Return the product to first order around the cores.

    If the endpoints `a1` and `x1` of the cores give a bound at level 1, its tangent is
    `a1 x + x1 a - a1 x1`. If several pairs give it, the outermost of their tangents is used.
    """
    a1, x1 = cut_at([a, x], ONE)
    bounds = []
    for side, at_core in enumerate(interval_product(a1, x1)):
        tangents = [
            combine([(a1[p], x[q]), (x1[q], a[p]), (-ONE, line(at_core, at_core))])
            for p, q in pairs(ENDPOINTS, ENDPOINTS)
            if is_zero(a1[p] * x1[q] - at_core)
        ]
        bounds.append(arithmetic.envelope(tangents, side, effort))
    return Bounds(*bounds)
