"""Evaluate the problem as it was stated, in balls at one level.

Only definitions are used: interval arithmetic for the equations, and crisp systems for the hull. A
comparison of balls is true only if it is certain, and every comparison with what cannot be
evaluated is false. So callers test for a contradiction, never for agreement.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from flint import arb, fmpq

from fsle.checker.balls import UNKNOWN, BallInterval, ParameterPoint
from fsle.checker.crisp_systems import BallRow, solve_transposed
from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import Scalar
from fsle.records.problem import FuzzyTerm, Problem

BallProduct = Callable[[FuzzyTerm, BallInterval, BallInterval], BallInterval]


def differ(a: arb, b: arb | int) -> bool:
    """Return whether two balls certainly contain different numbers."""
    return bool(abs(a - b) > 0)


def greatest(values: Iterable[arb]) -> arb:
    return reduce(lambda a, b: (a + b + abs(a - b)) / 2, values)


def least(values: Iterable[arb]) -> arb:
    return -greatest(-value for value in values)


def exact_product(term: FuzzyTerm, a: BallInterval, x: BallInterval) -> BallInterval:
    """Return the least and the greatest product of endpoints."""
    products = [p * q for p in a for q in x]
    return least(products), greatest(products)


def _signed_matrices(problem: Problem) -> list[tuple[int, Matrix]]:
    return [*((1, matrix) for matrix in problem.left), *((-1, matrix) for matrix in problem.right)]


def ball_row(row: Row, point: ParameterPoint) -> BallRow:
    """Evaluate a sparse row. Its rational entries stay exact."""
    return {j: a if isinstance(a, fmpq) else point.real(a) for j, a in row.items()}


def net_matrix(problem: Problem, point: ParameterPoint, *, absolute: bool = False) -> list[BallRow]:
    """Return the crisp coefficients, or their absolute values, on the left minus on the right."""
    rows: list[BallRow] = [{} for _ in problem.rhs]
    for side, matrix in _signed_matrices(problem):
        for total, row in zip(rows, matrix.rows, strict=True):
            entries: Any = row if matrix.is_rational else ball_row(row, point)
            if absolute:
                entries = {j: abs(a) for j, a in entries.items()}
            if side == 1 and not total:
                total.update(entries)
            else:
                total.update({j: side * a + total.get(j, 0) for j, a in entries.items()})
    return rows


class WeightedEquation:
    """A weighted sum of the equations, with the right side subtracted endpoint by endpoint.

    Without `weights`, irrational ones are used, so that one sum stands for all the equations. For
    a crisp `a`, the endpoints of `a x` have `a` times the sum and `|a|` times the difference of
    those of `x`. `of_sums` and `of_widths` collect these coefficients for each unknown.
    """

    def __init__(
        self, problem: Problem, point: ParameterPoint, weights: Mapping[int, arb] | None = None
    ):
        if weights is None:
            weights = {i: 1 / (arb.pi() + i) for i in range(len(problem.rhs))}
        self._problem, self._point, self._weights = problem, point, weights
        sums: dict[int, arb] = defaultdict(arb)
        widths: dict[int, arb] = defaultdict(arb)
        for side, matrix in _signed_matrices(problem):
            for i, weight in weights.items():
                signed = side * weight
                for j, entry in matrix.rows[i].items():
                    a = arb(entry) if type(entry) is fmpq else point.real(entry)
                    sums[j] += signed * a
                    widths[j] += signed * abs(a)
        self.of_sums, self.of_widths = dict(sums), dict(widths)

    def residual(
        self, level: Scalar, x: Sequence[BallInterval], product: BallProduct = exact_product
    ) -> BallInterval:
        """Return the residuals of the equation for the lower and of that for the upper bounds."""
        lower, upper = self.constant(level)
        for term in self._problem.fuzzy:
            if term.row in self._weights:
                weight = self._weights[term.row] * (-1 if term.on_right else 1)
                low, high = product(term, self._point.cut(term.bounds, level), x[term.column])
                lower, upper = lower + weight * low, upper + weight * high
        low, high = self.crisp_terms(x)
        return lower + low, upper + high

    def crisp_term(self, j: int, interval: BallInterval) -> BallInterval:
        """Return what one unknown adds to the two residuals through its crisp coefficients."""
        low, high = interval
        total, width = self.of_sums[j] * (high + low), self.of_widths[j] * (high - low)
        return (total - width) / 2, (total + width) / 2

    def crisp_terms(self, x: Sequence[BallInterval]) -> BallInterval:
        terms = [self.crisp_term(j, x[j]) for j in self.of_sums]
        return sum((low for low, _ in terms), arb(0)), sum((high for _, high in terms), arb(0))

    def constant(self, level: Scalar) -> BallInterval:
        """Return what the terms without an unknown add to the two residuals."""
        lower = upper = arb(0)
        for side, numbers in ((1, self._problem.offsets), (-1, self._problem.rhs)):
            for i, weight in self._weights.items() if numbers else ():
                low, high = self._point.cut(numbers[i], level)
                lower, upper = lower + side * weight * low, upper + side * weight * high
        return lower, upper


def single_equations(problem: Problem, point: ParameterPoint) -> Iterator[WeightedEquation]:
    """Yield each equation on its own, with the weight 1."""
    return (WeightedEquation(problem, point, {i: arb(1)}) for i in range(len(problem.rhs)))


class CrispSystem:
    """One crisp matrix `A` of the problem, with a right-hand side `w` that ranges over its cuts.

    `point` gives the parameters their values, shared ones included, and `coefficients` has a value
    for each fuzzy term. An output `c x` equals `y w`, where `y` solves `A^T y = c`. Its row may
    have a constant term in one more column.
    """

    def __init__(
        self,
        problem: Problem,
        point: ParameterPoint,
        outputs: Sequence[Row],
        coefficients: Sequence[arb] = (),
    ):
        self._problem, self._point = problem, point
        rows = net_matrix(problem, point)
        for term, a in zip(problem.fuzzy, coefficients, strict=True):
            row = rows[term.row]
            row[term.column] = (-a if term.on_right else a) + row.get(term.column, 0)
        targets = [ball_row(row, point) for row in outputs]
        self._constants = [arb(target.pop(len(problem.unknowns), 0)) for target in targets]
        self._adjoints = solve_transposed(rows, targets)

    def ranges(self, level: Scalar) -> list[BallInterval]:
        """Return the least and the greatest value of each output."""
        if self._adjoints is None:
            return [(UNKNOWN, UNKNOWN)] * len(self._constants)
        cuts = self._point.cuts(self._problem.rhs, level)
        for i, (low, high) in enumerate(self._point.cuts(self._problem.offsets, level)):
            cuts[i] = cuts[i][0] - high, cuts[i][1] - low
        totals, widths = [b + a for a, b in cuts], [b - a for a, b in cuts]
        ranges = []
        for y, constant in zip(self._adjoints, self._constants, strict=True):
            total = sum((a * b for a, b in zip(y, totals, strict=True)), 2 * constant)
            width = sum((abs(a) * b for a, b in zip(y, widths, strict=True)), arb(0))
            ranges.append(((total - width) / 2, (total + width) / 2))
        return ranges
