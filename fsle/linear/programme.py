"""Exact linear programming: find `u >= 0` with `M u = b`, or a Farkas vector that rules it out.

The matrix is eliminated first, so the simplex table has one column for each free variable only.
Pivots follow Bland's least-index rule, which cannot cycle. Once they have cost too much, HiGHS
suggests bases, which are tried exactly. Only if none of them settles it do the pivots run on.

Every answer is checked before it is returned. SymPy's `linprog` is not used: it returns points for
some infeasible programmes.
"""

import math
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from fsle.errors import VerificationError
from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix, Row, unit_column
from fsle.exact.scalar import dot, expression, is_nonnegative, parameters_of, sign, signs
from fsle.linear.elimination import Elimination
from fsle.symbolic.expression import ONE, ZERO, Unsettled

UNGUIDED_WORK = 50_000  # short entries of the table that pivots may change before HiGHS is asked
FEWEST_PIVOTS = 5  # for fewer, the table is not worth making
MOST_SUGGESTIONS = 12


class Feasible(NamedTuple):
    point: Column
    basis: list[int]


class Infeasible(NamedTuple):
    """`weights` on the rows give a row `>= 0` and a right-hand side `< 0`."""

    weights: Column


class Pinned(NamedTuple):
    """`weights` on the rows give a row that is zero on a point's support and positive elsewhere."""

    weights: Column


def require_constant_rank(elimination: Elimination) -> None:
    if 0 in signs(minor := elimination.minor()):
        raise Unsettled("the rank of a matrix may change where {} is zero", expression(minor))


class Programme:
    """The programmes `M u = b`, `u >= 0` for one matrix and any `b`."""

    def __init__(self, elimination: Elimination):
        require_constant_rank(elimination)
        self.elimination, self.matrix = elimination, elimination.matrix

    @cached_property
    def _table(self) -> dict[int, Row]:
        """Each basic variable is its value minus its row of this table times the free ones."""
        free = self.elimination.free
        solved = list(zip(free, self.elimination.solve(self.matrix.columns(free)), strict=True))
        return {i: {j: x[i] for j, x in solved if x[i]} for i in self.elimination.pivots}

    def solve(self, b: Column) -> Feasible | Infeasible:
        """With parameters in `b`, the point is feasible for all values for which any point is."""
        answer = self._search(b)
        if isinstance(answer, Feasible):
            (image,) = self.matrix.times([answer.point])
            right = all(0 in signs(p - q) for p, q in zip(image, b, strict=True))
            right = right and all(signs(u) != {-1} for u in answer.point)
        else:
            (row,) = self.matrix.transposed().times([answer.weights])
            right = signs(dot(zip(answer.weights, b, strict=True))) == {-1}
            right = right and all(map(is_nonnegative, row))
        if not right:
            raise VerificationError("a linear programme failed its own check: a bug in fsle")
        return answer

    def _search(self, b: Column) -> Feasible | Infeasible:
        (point,) = self.elimination.solve([b])
        for i in self.elimination.spare_rows:
            excess = b[i] - dot((a, point[j]) for j, a in self.matrix.rows[i].items())
            if 0 not in signs(excess):
                return Infeasible([-sign(excess) * y for y in self.elimination.dependence(i)])
        if all(map(is_nonnegative, point)):
            return Feasible(point, self.elimination.pivots)
        found = None
        if self.matrix.is_rational and not parameters_of(b):
            if (most := self._unguided_pivots(point)) >= FEWEST_PIVOTS:
                found = self._pivot(point, most)
            found = found or self._guided(b, point)
        found = found or self._pivot(point, math.inf)
        assert found is not None
        return found

    def _unguided_pivots(self, point: Column) -> int:
        """The table's entries are about as long as those of the point."""
        size = len(self.elimination.pivots) * len(self.elimination.free)
        bits = max((a.height_bits() for a in point if isinstance(a, fmpq)), default=0)
        return UNGUIDED_WORK // max(size * (1 + bits // 128), 1)

    def _guided(self, b: Column, point: Column) -> Feasible | Infeasible | None:
        from fsle.linear.warm_start import promising_basis  # imports SciPy

        rows = sorted(set(range(self.matrix.height)) - set(self.elimination.spare_rows))
        matrix, b = self.matrix.part(rows, range(self.matrix.width)), [b[i] for i in rows]
        for _ in range(MOST_SUGGESTIONS):
            if (basis := promising_basis(matrix, point)) is None:
                break
            (solved,) = Elimination(matrix.part(range(len(rows)), basis)).solve([b])
            values = dict(zip(basis, solved, strict=True))
            point = [values.get(j, ZERO) for j in range(matrix.width)]
            if all(map(is_nonnegative, point)):
                return Feasible(point, basis)
            if not is_nonnegative(point[basis[-1]]):
                refutation = self._refutation(basis, basis[-1])
                (row,) = self.matrix.transposed().times([refutation.weights])
                if all(map(is_nonnegative, row)):
                    return refutation
        return None

    def _refutation(self, basis: list[int], stuck: int) -> Infeasible:
        """The weights that give the table's row for a basic variable."""
        target = unit_column(basis.index(stuck), len(basis))
        return Infeasible(self.elimination.combination(target, basis))

    def _pivot(self, start: Column, most: float) -> Feasible | Infeasible | None:
        """Pivot to the end, and give None if that takes more than `most` pivots."""
        table, point, guesses = dict(self._table), list(start), 0
        while (pivot := _next_pivot(table, point)) is not None:
            leaving, entering = pivot
            if entering is None:
                return self._refutation(list(table), leaving)
            if (most := most - 1) < 0:
                return None
            guesses += signs(point[leaving]) != {-1}
            if guesses > 2 * self.matrix.width:
                reason = "which solution there is depends on the sign of {}; use subs to try values"
                raise Unsettled(reason, expression(point[leaving]))
            _exchange(table, point, leaving, entering)
        return Feasible(point, list(table))

    def other_direction(self, point: Column) -> Column | Pinned:
        """A direction in which a feasible point can move, or the proof that there is none."""
        support = [j for j, a in enumerate(point) if sign(a)]
        inside = Elimination(self.matrix.part(range(self.matrix.height), support))
        require_constant_rank(inside)
        if inside.free:
            found = dict(zip(support, inside.null_vector(), strict=True))
            return [found.get(j, ZERO) for j in range(len(point))]
        # Seek u, t >= 0 with M (u - t s) = 0, where s marks the support and u sums to 1 off it.
        marks: Column = [ONE if sign(a) else ZERO for a in point]
        extra = Matrix.from_lists(([-a] for a in self.matrix.times([marks])[0]), 1)
        total = Matrix.from_lists([[ONE - mark for mark in marks]], len(point) + 1)
        wider = self.matrix.beside(extra).above(total)
        answer = Programme(Elimination(wider)).solve(unit_column(wider.height - 1, wider.height))
        if isinstance(answer, Infeasible):
            return Pinned(answer.weights[:-1])
        return [u - answer.point[-1] * mark for u, mark in zip(answer.point, marks, strict=False)]


def _next_pivot(table: dict[int, Row], point: Column) -> tuple[int, int | None] | None:
    """A variable that may be negative, and one that can raise it.

    If none can, it is nonnegative in every feasible point. Where that depends on parameters it is
    a condition on them, and no obstacle.
    """
    short = sorted((signs(point[i]) != {-1}, i) for i in table if not is_nonnegative(point[i]))
    for depends, i in short:
        entering = min((j for j, a in table[i].items() if sign(a) < 0), default=None)
        if entering is not None or not depends:
            return i, entering
    return None


def _exchange(table: dict[int, Row], point: Column, leaving: int, entering: int) -> None:
    """One pivot. Rows are replaced, never changed, since the first table is shared."""
    old = table.pop(leaving)
    pivot = old[entering]
    row = {j: a / pivot for j, a in (old | {leaving: ONE}).items() if j != entering}
    point[entering], point[leaving] = point[leaving] / pivot, ZERO
    for i, other in table.items():
        if factor := other.get(entering):
            point[i] -= factor * point[entering]
            changed = {j: other.get(j, ZERO) - factor * a for j, a in row.items()}
            table[i] = {j: a for j, a in (other | changed).items() if a and j != entering}
    table[entering] = row
