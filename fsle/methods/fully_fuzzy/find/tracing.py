"""Formulas for the bounds that solve the equations just below a level.

This is Newton's method on functions: see which ends the present formulas choose in each product,
solve the linear equations for that choice, and repeat. Its tests look at one level only, so what it
finds is a candidate.
"""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix
from fsle.exact.piece import Piece, piece_expression, piece_of, piece_value
from fsle.exact.scalar import Scalar, between, in_order
from fsle.linear.elimination import Elimination
from fsle.linear.factorization import SparseFactors
from fsle.methods.fully_fuzzy.theory.interval_system import Cut, IntervalSystem, cut_of
from fsle.proof.zeros import Zeros, steady_sign
from fsle.records.problem import Problem
from fsle.symbolic.algebra import tidy_element
from fsle.symbolic.constants import guards
from fsle.symbolic.expression import ONE, varies
from fsle.symbolic.ring import Ring

MOST_NEWTON_STEPS = 6
Formulas = Sequence[Piece]  # one for each end of the unknowns


def _solved(rows: list[dict[int, Expr]], targets: list[Expr]) -> list[Piece]:
    """Solve a square system of functions."""
    ring = Ring([*(a for row in rows for a in row.values()), *targets], functions=False)
    elements = [{j: value for j, a in row.items() if (value := ring.element(a))} for row in rows]
    factors = SparseFactors(elements, len(rows), lambda a: a**-1 if ring.reduced(a) else None)
    found = factors.solve(list(map(ring.element, targets)), len(rows), ring.element(sp.S.Zero))
    return [piece_of(tidy_element(ring, value)) for value in found]


class Below:
    """The equations on a stretch without knots. `start` rises whenever a sign changes above it."""

    def __init__(self, problem: Problem, start: Scalar, end: Scalar, effort: int):
        self._problem, self._floor, self._effort = problem, start, effort
        self.start, self.end = start, end

    def _formula(self, curve: Curve) -> Expr:
        return piece_expression(curve.piece_at(self.end))

    def _sign(self, f: Expr) -> int:
        """Just below the end. A pole counts as a change of sign."""
        for g in (*(guard.expr for guard in guards(f) if varies(guard.expr)), f):
            while True:
                try:
                    found, _ = steady_sign(g, self.start, self.end, self._effort)
                    break
                except Zeros as zeros:
                    self.start = max(zeros.levels, key=in_order)
        return found

    def _sample(self, formulas: Formulas) -> tuple[IntervalSystem, Cut]:
        """The equations and the values at a level from which up no product changes its ends."""
        self.start = self._floor
        x = list(map(piece_expression, formulas))
        x_signs = list(map(self._sign, x))
        for _, j, bounds, _ in self._problem.fuzzy:
            a, b = map(self._formula, bounds)
            if [self._sign(a), self._sign(b)] == [-1, 1] == x_signs[2 * j : 2 * j + 2]:
                lower, upper = x[2 * j : 2 * j + 2]
                self._sign(a * upper - b * lower)
                self._sign(a * lower - b * upper)
        level = between(self.start, self.end)
        values = [piece_value(piece, level) for piece in formulas]
        return IntervalSystem(self._problem, level), cut_of(values)

    def _held(self, matrix: Matrix, guide: Formulas) -> Iterator[int]:
        """Ends that the equations leave free, with those first that move least in the guide."""
        motion = [abs(piece_value(p, self.end) - piece_value(p, self.start)) for p in guide]
        free = len(Elimination(matrix).free)
        for j in sorted(range(matrix.width), key=lambda j: in_order(motion[j])):
            taller = matrix.above(Matrix(({j: ONE},), matrix.width))
            if free and len(Elimination(taller).free) < free:
                matrix, free = taller, free - 1
                yield j

    def _step(self, system: IntervalSystem, cut: Cut, guide: Formulas) -> Formulas:
        rows: list[dict[int, Expr]] = [{} for _ in system.targets]
        for i, j, k, end in system.choices(cut):
            term = system.terms[k]
            a = self._formula(term.bounds[end])
            rows[i][j] = rows[i].get(j, sp.S.Zero) + (-a if term.on_right else a)
        targets = [self._formula(curve) for number in self._problem.targets for curve in number]
        matrix = system.linear_at(cut)
        used = sorted(set(range(matrix.height)) - set(Elimination(matrix).spare_rows))
        held = list(self._held(matrix, guide))
        return _solved(
            [*(rows[i] for i in used), *({j: sp.S.One} for j in held)],
            [*(targets[i] for i in used), *(piece_expression(guide[j]) for j in held)],
        )

    def solve(self, formulas: Formulas, guide: Formulas) -> Formulas | None:
        """Start from `formulas`. Those that come back hold from `start` to `end`."""
        tried: list[Formulas] = []
        while formulas not in tried and len(tried) < MOST_NEWTON_STEPS:
            system, cut = self._sample(formulas)
            if not system.unsolved(cut):
                return formulas
            tried.append(formulas)
            formulas = self._step(system, cut, guide)
        return None
