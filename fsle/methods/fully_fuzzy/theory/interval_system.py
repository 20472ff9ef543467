"""A fully fuzzy system at one level, where it is a system of interval equations.

The cuts of all unknowns at one level form an interval vector, called `cut` in the code. A chain has
one such vector for each of some ascending levels. The endpoints of unknown or equation `j` are
numbered `2*j` (lower) and `2*j + 1` (upper).

An interval may be reversed. The product is then Kaucher's, which extends the usual product
continuously.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fsle.exact.curve import Column, polyline
from fsle.exact.matrix import Matrix, Row
from fsle.exact.products import ENDPOINTS, LOWER, candidate_endpoints
from fsle.exact.scalar import Scalar, in_order, is_zero, sign
from fsle.records.bounds import Bounds, Fault
from fsle.records.problem import FuzzyTerm, Problem
from fsle.symbolic.expression import ONE, ZERO

Interval = tuple[Scalar, Scalar]
IntervalVector = tuple[Interval, ...]
Chain = tuple[IntervalVector, ...]
Levels = tuple[Scalar, ...]
SUPPORT_AND_CORE: Levels = (ZERO, ONE)


def all_terms(problem: Problem) -> list[FuzzyTerm]:
    """Return the fuzzy terms, followed by the crisp ones in the same form."""
    crisp = [
        FuzzyTerm(i, j, Bounds.crisp(a), on_right)
        for on_right, matrices in ((False, problem.left), (True, problem.right))
        for matrix in matrices
        for i, row in enumerate(matrix.rows)
        for j, a in row.items()
    ]
    return [*problem.fuzzy, *crisp]


def cut_at(numbers: Iterable[Bounds], level: Scalar) -> IntervalVector:
    return tuple((lower.at(level), upper.at(level)) for lower, upper in numbers)


def chain_at(numbers: Sequence[Bounds], levels: Levels) -> Chain:
    return tuple(cut_at(numbers, level) for level in levels)


def endpoints_of(cut: Iterable[Interval]) -> Column:
    return [endpoint for interval in cut for endpoint in interval]


def intervals_from(endpoints: Sequence[Scalar]) -> IntervalVector:
    """Pair up a flat list of endpoints. This is the inverse of `endpoints_of`."""
    return tuple(zip(endpoints[::2], endpoints[1::2], strict=True))


def same_chain(first: Chain, second: Chain) -> bool:
    endpoints = [[t for cut in chain for t in endpoints_of(cut)] for chain in (first, second)]
    return all(is_zero(a - b) for a, b in zip(*endpoints, strict=True))


def nesting_fault(chain: Chain, levels: Levels) -> Fault | None:
    """Return the reason why these are not the cuts of fuzzy numbers, or None if they are."""
    for level, cut in zip(levels, chain, strict=True):
        for j, (lower, upper) in enumerate(cut):
            if sign(upper - lower) < 0:
                return Fault("width", (level,), j)
    for level_pair, cuts in zip(pairwise(levels), pairwise(chain), strict=True):
        for j, (outer, inner) in enumerate(zip(*cuts, strict=True)):
            if sign(inner[0] - outer[0]) < 0:
                return Fault("lower", level_pair, j)
            if sign(outer[1] - inner[1]) < 0:
                return Fault("upper", level_pair, j)
    return None


def interpolate_cuts(chain: Chain, levels: Levels) -> tuple[Bounds, ...]:
    """Return the bounds that are linear from cut to cut, and constant beyond the outer levels."""
    curves = [polyline(levels, values) for values in zip(*map(endpoints_of, chain), strict=True)]
    return tuple(map(Bounds, curves[::2], curves[1::2]))


def chosen_endpoints(a: Interval, x: Interval, side: int) -> tuple[int, int] | None:
    """Return the indices of the endpoints of `a` and `x` whose product is this side of `a x`.

    The result is None if that side is zero in Kaucher's product, which needs a reversed `x`.
    """
    candidates = candidate_endpoints([sign(t) >= 0 for t in a], [sign(t) >= 0 for t in x], side)
    best = min if side == LOWER else max
    return best(candidates, key=lambda pair: in_order(a[pair[0]] * x[pair[1]]), default=None)


def interval_product(a: Interval, x: Interval) -> Interval:
    chosen = (chosen_endpoints(a, x, side) for side in ENDPOINTS)
    lower, upper = (a[pair[0]] * x[pair[1]] if pair else ZERO for pair in chosen)
    return lower, upper


class EndpointChoice(NamedTuple):
    """One summand of the linear equations for the endpoints.

    In the equation for endpoint number `equation`, the unknown endpoint number `unknown` is
    multiplied by the lower (0) or upper (1) `endpoint` of the coefficient of `term`.
    """

    equation: int
    unknown: int
    term: int
    endpoint: int


class IntervalSystem:
    """The interval equations of a problem at one level.

    Endpoint by endpoint, the terms on the left minus those on the right must equal `targets`.
    There are `height` equations and `width` unknowns, and `coefficients` has a cut for each term.
    """

    def __init__(self, problem: Problem, level: Scalar):
        self.height, self.width = len(problem.rhs), len(problem.unknowns)
        self.terms = all_terms(problem)
        self.coefficients = cut_at((term.bounds for term in self.terms), level)
        self.targets = endpoints_of(cut_at(problem.targets, level))

    def choices(self, cut: IntervalVector) -> Iterator[EndpointChoice]:
        """Yield which endpoints are multiplied in each term, if the unknowns have these cuts."""
        for k, (term, a) in enumerate(zip(self.terms, self.coefficients, strict=True)):
            for side in ENDPOINTS:
                if pair := chosen_endpoints(a, cut[term.column], side):
                    of_a, of_x = pair
                    yield EndpointChoice(2 * term.row + side, 2 * term.column + of_x, k, of_a)

    def linear_at(self, cut: IntervalVector) -> Matrix:
        """Return the matrix of the equations for this cut, and for any with the same choices."""
        rows: list[Row] = [{} for _ in self.targets]
        for i, j, k, endpoint in self.choices(cut):
            a = self.coefficients[k][endpoint]
            rows[i][j] = rows[i].get(j, ZERO) + (-a if self.terms[k].on_right else a)
        return Matrix(tuple(rows), 2 * self.width).map(lambda a: a)  # `map` drops zero entries

    def violated_equations(self, cut: IntervalVector) -> list[int]:
        """Return the indices of the equations that these cuts do not satisfy."""
        (image,) = self.linear_at(cut).times([endpoints_of(cut)])
        gaps = intervals_from([a - b for a, b in zip(image, self.targets, strict=True)])
        return [i for i, gap in enumerate(gaps) if not all(map(is_zero, gap))]
