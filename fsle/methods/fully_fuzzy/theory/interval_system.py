"""A system with fuzzy coefficients at one level, where it is a system of interval equations.

The ends are numbered `2*j` (lower) and `2*j + 1` (upper), for unknowns and equations alike. An
interval may be reversed: the product is then Kaucher's, which extends the usual one continuously.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fsle.exact.curve import Column, Curve, curve_of, line
from fsle.exact.matrix import Matrix, Row
from fsle.exact.piece import Piece
from fsle.exact.products import ENDS, LOWER, rival_ends
from fsle.exact.scalar import Scalar, in_order, is_zero, sign
from fsle.records.bounds import Bounds, Fault
from fsle.records.problem import FuzzyTerm, Problem
from fsle.symbolic.expression import ONE, ZERO

Interval = tuple[Scalar, Scalar]
Cut = tuple[Interval, ...]  # an interval for each unknown
Chain = tuple[Cut, ...]  # a cut for each of some ascending levels
Levels = tuple[Scalar, ...]
OUTER: Levels = (ZERO, ONE)


def all_terms(problem: Problem) -> list[FuzzyTerm]:
    """The fuzzy terms, and then the crisp ones in the same form."""
    crisp = [
        FuzzyTerm(i, j, Bounds(line(a, a), line(a, a)), on_right)
        for on_right, matrices in ((False, problem.left), (True, problem.right))
        for matrix in matrices
        for i, row in enumerate(matrix.rows)
        for j, a in row.items()
    ]
    return [*problem.fuzzy, *crisp]


def cut_at(numbers: Iterable[Bounds], level: Scalar) -> Cut:
    return tuple((lower.at(level), upper.at(level)) for lower, upper in numbers)


def chain_at(numbers: Sequence[Bounds], levels: Levels) -> Chain:
    return tuple(cut_at(numbers, level) for level in levels)


def ends_of(cut: Iterable[Interval]) -> Column:
    return [end for interval in cut for end in interval]


def cut_of(ends: Sequence[Scalar]) -> Cut:
    return tuple(zip(ends[::2], ends[1::2], strict=True))


def same_chain(first: Chain, second: Chain) -> bool:
    ends = [[end for cut in chain for end in ends_of(cut)] for chain in (first, second)]
    return all(is_zero(a - b) for a, b in zip(*ends, strict=True))


def nesting_fault(chain: Chain, levels: Levels) -> Fault | None:
    """Why these are not the cuts of fuzzy numbers."""
    for level, cut in zip(levels, chain, strict=True):
        for j, (lower, upper) in enumerate(cut):
            if sign(upper - lower) < 0:
                return Fault("width", (level,), j)
    for both, cuts in zip(pairwise(levels), pairwise(chain), strict=True):
        for j, (outer, inner) in enumerate(zip(*cuts, strict=True)):
            if sign(inner[0] - outer[0]) < 0:
                return Fault("lower", both, j)
            if sign(outer[1] - inner[1]) < 0:
                return Fault("upper", both, j)
    return None


def _polyline(values: Sequence[Scalar], levels: Levels) -> Curve:
    points = list(zip(levels, values, strict=True))
    points = [(ZERO, values[0])] * bool(sign(levels[0])) + points
    points += [(ONE, values[-1])] * bool(sign(ONE - levels[-1]))
    pieces: list[Piece] = []
    for (start, first), (end, last) in pairwise(points):
        slope = (last - first) / (end - start)
        at_zero = first - slope * start
        pieces += line(at_zero, at_zero + slope).pieces
    return curve_of(pieces, tuple(level for level, _ in points[1:]))


def joined(chain: Chain, levels: Levels) -> tuple[Bounds, ...]:
    """The bounds that run straight from cut to cut, and are constant beyond the outer levels."""
    curves = [_polyline(values, levels) for values in zip(*map(ends_of, chain), strict=True)]
    return tuple(map(Bounds, curves[::2], curves[1::2]))


def is_straight(number: Bounds) -> bool:
    """Whether it is a trapezoid, which includes triangles, intervals and crisp numbers."""
    return all(curve.is_linear and len(curve.merged().pieces) == 1 for curve in number)


def chosen_ends(a: Interval, x: Interval, side: int) -> tuple[int, int] | None:
    """The ends whose product is this side of `a x`. None, for a reversed `x`, stands for zero."""
    rivals = rival_ends([sign(end) >= 0 for end in a], [sign(end) >= 0 for end in x], side)
    best = min if side == LOWER else max
    return best(rivals, key=lambda ends: in_order(a[ends[0]] * x[ends[1]]), default=None)


def interval_product(a: Interval, x: Interval) -> Interval:
    chosen = (chosen_ends(a, x, side) for side in ENDS)
    lower, upper = (a[ends[0]] * x[ends[1]] if ends else ZERO for ends in chosen)
    return lower, upper


class Choice(NamedTuple):
    """In the equation for one end, this end of a term's coefficient multiplies an unknown end."""

    equation: int
    unknown: int
    term: int
    end: int


class IntervalSystem:
    """The terms on the left minus those on the right, end by end, must equal `targets`."""

    def __init__(self, problem: Problem, level: Scalar):
        self.height, self.width = len(problem.rhs), len(problem.unknowns)
        self.terms = all_terms(problem)
        self.coefficients = cut_at((term.bounds for term in self.terms), level)
        self.targets = ends_of(cut_at(problem.targets, level))

    def choices(self, cut: Cut) -> Iterator[Choice]:
        for k, (term, a) in enumerate(zip(self.terms, self.coefficients, strict=True)):
            for side in ENDS:
                if ends := chosen_ends(a, cut[term.column], side):
                    yield Choice(2 * term.row + side, 2 * term.column + ends[1], k, ends[0])

    def linear_at(self, cut: Cut) -> Matrix:
        """The matrix that acts on the ends of this cut, and of any cut with the same choices."""
        rows: list[Row] = [{} for _ in self.targets]
        for i, j, k, end in self.choices(cut):
            a = self.coefficients[k][end]
            rows[i][j] = rows[i].get(j, ZERO) + (-a if self.terms[k].on_right else a)
        return Matrix(tuple(rows), 2 * self.width).map(lambda a: a)

    def unsolved(self, cut: Cut) -> list[int]:
        """The equations that do not hold."""
        (image,) = self.linear_at(cut).times([ends_of(cut)])
        gaps = cut_of([a - b for a, b in zip(image, self.targets, strict=True)])
        return [i for i, gap in enumerate(gaps) if not all(map(is_zero, gap))]
