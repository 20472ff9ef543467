"""The nested interval solutions at a list of levels, as the points of linear programmes.

An interval is a point of the half-plane `lower <= upper`. Rays from the origin divide the
half-plane of each unknown into cones, on each of which all products with that unknown are linear.
An interval is a combination of two neighbouring rays with nonnegative weights. Allowing weights on
a longer range of rays is a relaxation that loses no solution, so an infeasible programme rules out
all the cones of that range at once.

A slot is one unknown at one level. A case of the search allows a range of rays in each slot.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix, Row
from fsle.exact.products import ENDPOINTS, LOWER
from fsle.exact.scalar import Scalar, dot, in_order, sign
from fsle.methods.fully_fuzzy.theory.interval_system import (
    Chain,
    Interval,
    IntervalSystem,
    Levels,
    interval_product,
    intervals_from,
)
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE, ZERO

RayRanges = tuple[range, ...]  # the indices of the rays that are allowed in each slot


class Branch(NamedTuple):
    """A split into two cases: the slot's rays up to `ray`, and its rays from `ray` on."""

    slot: int
    ray: int

    def halves(self, ranges: RayRanges) -> tuple[RayRanges, RayRanges]:
        before, allowed, after = ranges[: self.slot], ranges[self.slot], ranges[self.slot + 1 :]
        first, second = range(allowed.start, self.ray + 1), range(self.ray, allowed.stop)
        return (*before, first, *after), (*before, second, *after)


class Leaf(NamedTuple):
    """A case that needs no further split, with the multipliers `farkas` that prove it.

    There is one multiplier for each row of the case's programme. With them the rows sum to a row
    whose entries are all nonnegative.

    If the right-hand side of that sum is negative, the case is infeasible (Farkas' lemma). If it is
    zero, the variables with a positive entry in that row must vanish. The columns of the others are
    then independent, so the case has at most one point.
    """

    farkas: tuple[Scalar, ...]


class SearchTree(NamedTuple):
    """The cases that cover all nested solutions at these levels, listed in preorder."""

    levels: Levels
    nodes: tuple[Branch | Leaf, ...]


def _rays(coefficients: Sequence[Interval]) -> list[Interval]:
    """Return the rays on which a product with one of these coefficients changes its formula.

    They are ordered from `(-1, -1)` round to `(1, 1)`. The rays between those two are scaled to
    width 1, and their upper endpoints ascend.
    """
    uppers: list[Scalar] = [ZERO, ONE]
    for a, b in coefficients:
        if sign(a) < 0 < sign(b):  # two products tie on the rays through (a, b) and (-b, -a)
            uppers += [b / (b - a), a / (a - b)]
    ordered = sorted(uppers, key=in_order)
    distinct = [ZERO, *(t for before, t in pairwise(ordered) if sign(t - before))]
    return [(-ONE, -ONE), *((t - ONE, t) for t in distinct), (ONE, ONE)]


class ConeRelaxation:
    """The linear programmes `matrix(ranges) y = targets`, `y >= 0` for the cases of a search.

    The rows are the equations at each level, followed by those that nest each level in the one
    before. The variables are the weights of the allowed rays, slot by slot, followed by the gaps
    between the endpoints at neighbouring levels.
    """

    def __init__(self, problem: Problem, levels: Levels):
        self._systems = [IntervalSystem(problem, level) for level in levels]
        self._width = len(problem.unknowns)
        equations = [end for system in self._systems for end in system.targets]
        self._first_gap = len(equations)
        self.targets: Column = equations + [ZERO] * (2 * self._width * (len(levels) - 1))
        self.rays: list[list[Interval]] = []
        self._columns: list[list[Row]] = []
        for k, j in product(range(len(levels)), range(self._width)):
            self.rays.append(_rays([a for _, a, _ in self._terms(k, j)]))
            self._columns.append([self._column(k, j, ray) for ray in self.rays[-1]])
        self.all_rays: RayRanges = tuple(range(len(rays)) for rays in self.rays)

    def _terms(self, k: int, j: int) -> Iterator[tuple[int, Interval, bool]]:
        """Yield the terms that contain unknown `j`, at level number `k`.

        Each is given by the programme's row for the lower endpoint of its equation, its
        coefficient, and whether it stands on the right.
        """
        system = self._systems[k]
        for term, a in zip(system.terms, system.coefficients, strict=True):
            if term.column == j:
                yield 2 * (k * system.height + term.row), a, term.on_right

    def _column(self, k: int, j: int, ray: Interval) -> Row:
        """Return the column of the programme for one ray of unknown `j` at level `k`."""
        column: Row = {}
        for first, a, on_right in self._terms(k, j):
            for i, end in enumerate(interval_product(a, ray), first):
                column[i] = column.get(i, ZERO) + (-end if on_right else end)
        # A nesting row says: this level's endpoint lies outside the next one's, by a gap `>= 0`.
        for side in ENDPOINTS:
            outwards = -ray[side] if side == LOWER else ray[side]
            row = self._first_gap + 2 * (k * self._width + j) + side
            if k + 1 < len(self._systems):
                column[row] = outwards
            if k:
                column[row - 2 * self._width] = -outwards
        return {i: a for i, a in column.items() if a}

    def matrix(self, ranges: RayRanges) -> Matrix:
        columns = [
            self._columns[slot][ray] for slot, allowed in enumerate(ranges) for ray in allowed
        ]
        columns += [{i: -ONE} for i in range(self._first_gap, len(self.targets))]
        return Matrix(tuple(columns), len(self.targets)).transposed()

    @staticmethod
    def nonzero_weights(ranges: RayRanges, point: Column) -> list[dict[int, Scalar]]:
        """Return for each slot the nonzero weights of a point, keyed by their rays."""
        weights = iter(point)
        return [{ray: a for ray in allowed if sign(a := next(weights))} for allowed in ranges]

    def chain(self, ranges: RayRanges, point: Column) -> Chain:
        """Return the intervals that a point of a programme stands for."""
        endpoints = [
            dot((weight, rays[ray][side]) for ray, weight in weights.items())
            for rays, weights in zip(self.rays, self.nonzero_weights(ranges, point), strict=True)
            for side in ENDPOINTS
        ]
        size = 2 * self._width
        return tuple(
            intervals_from(endpoints[start : start + size])
            for start in range(0, len(endpoints), size)
        )

    def share_cones(self, first: Chain, second: Chain) -> bool:
        """Tell whether no ray separates two chains, so the equations are linear between them."""
        intervals = ([interval for cut in chain for interval in cut] for chain in (first, second))
        for rays, *both in zip(self.rays, *intervals, strict=True):
            for a, b in rays[1:-1]:  # The sign of the cross product tells the side of the ray.
                if {sign(a * upper - b * lower) for lower, upper in both} == {-1, 1}:
                    return False
        return True
