"""Nested interval solutions at a list of levels, as linear programmes.

Rays cut the half-plane `lower <= upper` of an unknown into cones, on each of which all its products
are linear. An interval is a sum of two neighbouring rays, with weights `>= 0`. To allow weights on
a longer run of rays loses no solution, so an empty programme rules out all the cones of that run.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix, Row
from fsle.exact.products import ENDS, LOWER
from fsle.exact.scalar import Scalar, dot, in_order, sign
from fsle.methods.fully_fuzzy.theory.interval_system import (
    Chain,
    Interval,
    IntervalSystem,
    Levels,
    cut_of,
    interval_product,
)
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE, ZERO

Runs = tuple[range, ...]  # the rays allowed in each slot; a slot is one unknown at one level


class Split(NamedTuple):
    """Two cases follow: the slot's rays up to this one, and those from this one on."""

    slot: int
    ray: int

    def halves(self, runs: Runs) -> tuple[Runs, Runs]:
        before, run, after = runs[: self.slot], runs[self.slot], runs[self.slot + 1 :]
        first, second = range(run.start, self.ray + 1), range(self.ray, run.stop)
        return (*before, first, *after), (*before, second, *after)


class Leaf(NamedTuple):
    """Weights on the rows of a programme that give a row `>= 0`.

    If they give a negative right side, the case is empty. If they give zero, they hold variables at
    zero until the others have no freedom, so the case has one point at most.
    """

    weights: tuple[Scalar, ...]


class Tree(NamedTuple):
    """The cases that cover all nested solutions at these levels, each split before its halves."""

    levels: Levels
    nodes: tuple[Split | Leaf, ...]


def _rays(coefficients: Sequence[Interval]) -> list[Interval]:
    """From `(-1, -1)` round to `(1, 1)`. The inner ones have width 1, and `upper` ascends."""
    uppers: list[Scalar] = [ZERO, ONE]
    for a, b in coefficients:
        if sign(a) < 0 < sign(b):  # two products tie on the rays through (a, b) and (-b, -a)
            uppers += [b / (b - a), a / (a - b)]
    ordered = sorted(uppers, key=in_order)
    distinct = [ZERO, *(t for before, t in pairwise(ordered) if sign(t - before))]
    return [(-ONE, -ONE), *((t - ONE, t) for t in distinct), (ONE, ONE)]


class Cones:
    """The rows are the equations at each level, then those that nest each level in the one before.

    The variables are the weights of the allowed rays, slot by slot, and then the gaps between the
    ends at neighbouring levels.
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
        self.whole: Runs = tuple(range(len(rays)) for rays in self.rays)

    def _terms(self, k: int, j: int) -> Iterator[tuple[int, Interval, bool]]:
        system = self._systems[k]
        for term, a in zip(system.terms, system.coefficients, strict=True):
            if term.column == j:
                yield 2 * (k * system.height + term.row), a, term.on_right

    def _column(self, k: int, j: int, ray: Interval) -> Row:
        column: Row = {}
        for first, a, on_right in self._terms(k, j):
            for i, end in enumerate(interval_product(a, ray), first):
                column[i] = column.get(i, ZERO) + (-end if on_right else end)
        for side in ENDS:
            reach = -ray[side] if side == LOWER else ray[side]
            row = self._first_gap + 2 * (k * self._width + j) + side
            if k + 1 < len(self._systems):
                column[row] = reach
            if k:
                column[row - 2 * self._width] = -reach
        return {i: a for i, a in column.items() if a}

    def matrix(self, runs: Runs) -> Matrix:
        columns = [own[ray] for own, run in zip(self._columns, runs, strict=True) for ray in run]
        columns += [{i: -ONE} for i in range(self._first_gap, len(self.targets))]
        return Matrix(tuple(columns), len(self.targets)).transposed()

    @staticmethod
    def used(runs: Runs, point: Column) -> list[dict[int, Scalar]]:
        """For each slot, the weights of a point that are not zero, by their rays."""
        weights = iter(point)
        return [{ray: a for ray in run if sign(a := next(weights))} for run in runs]

    def chain(self, runs: Runs, point: Column) -> Chain:
        ends = [
            dot((weight, rays[ray][side]) for ray, weight in weights.items())
            for rays, weights in zip(self.rays, self.used(runs, point), strict=True)
            for side in ENDS
        ]
        size = 2 * self._width
        return tuple(cut_of(ends[start : start + size]) for start in range(0, len(ends), size))

    def share_cones(self, first: Chain, second: Chain) -> bool:
        """Whether no ray parts the two, so that the equations are linear from one to the other."""
        intervals = ([interval for cut in chain for interval in cut] for chain in (first, second))
        for rays, *both in zip(self.rays, *intervals, strict=True):
            for a, b in rays[1:-1]:
                if {sign(a * upper - b * lower) for lower, upper in both} == {-1, 1}:
                    return False
        return True
