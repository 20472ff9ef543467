"""An output and the determinant as functions on the box, as the finder and the checker see them.

An output is a linear combination of the unknowns. `OutputFunction` and `Determinant` both give the
signs of derivatives over a face and exact values at points, and hide how those are computed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sympy import Expr

from fsle.effort import Spend
from fsle.exact.box_signs import Ranges
from fsle.exact.matrix import Row
from fsle.exact.scalar import Scalar, expression
from fsle.methods.parametric.evidence import AT_UPPER, FREE, BoxPoint, Face
from fsle.methods.parametric.theory.box import LevelRange, SignsByParameter, free_parameters
from fsle.methods.parametric.theory.higher_rank import ExactDerivatives, eliminant_in, sign_over
from fsle.methods.parametric.theory.parametric_matrix import ParametricMatrix
from fsle.methods.parametric.theory.rank_one import EnclosedDerivatives, RankOneCache, RankOneSystem
from fsle.methods.parametric.theory.subinterval_signs import SubintervalSigns, rational_enclosure
from fsle.methods.parametric.theory.vertex_formulas import (
    BorderedRow,
    CramerFormula,
    EndpointFormulas,
    Values,
    bordered_rows,
)
from fsle.records.problem import Problem
from fsle.symbolic.constants import sign_of
from fsle.symbolic.expression import ZERO
from fsle.symbolic.polynomial import real_roots
from fsle.symbolic.quotient import Quotient
from fsle.symbolic.ring import Ring


class ParametricSystem:
    """The matrix of one problem, with the caches that its determinant and its outputs share."""

    def __init__(self, problem: Problem, spend: Spend):
        self.parametric = parametric = ParametricMatrix(problem)
        self.rank_one_cache = RankOneCache(parametric, spend)
        self.endpoints, self.spend = EndpointFormulas(parametric), spend
        self.bordered_rows = bordered_rows(
            parametric, parametric.matrix_terms + parametric.rhs_terms
        )

    def first_values(self, vertex: Face) -> Values:
        """Return the formulas of the parameters at a vertex, on the first subinterval of levels."""
        return self.endpoints.values(BoxPoint(vertex), self.parametric.knots[0])

    def cost_of_determinant(self, vertex: Face, enough: float) -> float:
        """Estimate from below the work of solving at a vertex, and stop once that is `enough`."""
        no_output = BorderedRow(self.parametric, ())
        formula = CramerFormula(self.bordered_rows, no_output, self.spend)
        return formula.cost_at(self.first_values(vertex), enough)


class Candidates(NamedTuple):
    """The points at which an extreme may lie on one subinterval, with the output at each."""

    ring: Ring
    values: dict[BoxPoint, Quotient]

    def better(self, point: BoxPoint, direction: int, signs: SubintervalSigns) -> BoxPoint | None:
        """Return a point whose value is smaller throughout the subinterval, if there is one.

        If `direction` is -1, the value must be greater instead.
        """
        current = self.values[point]
        for candidate, value in self.values.items():
            if signs.of_difference(self.ring, value, current) == -direction:
                return candidate
        return None


class OutputFunction:
    """The combination of the unknowns with these weights, as a function of the parameters."""

    def __init__(self, system: ParametricSystem, weights: Row):
        terms = system.parametric.output(weights)
        self._endpoints = system.endpoints
        self._enclosed = EnclosedDerivatives(system.rank_one_cache, terms)
        self._formula = CramerFormula(
            system.bordered_rows, BorderedRow(system.parametric, terms), system.spend
        )
        self._exact_derivatives = ExactDerivatives(self._formula, system.endpoints, system.spend)

    def derivative_signs(
        self, face: Face, levels: LevelRange, *, by_formula: bool = False
    ) -> SignsByParameter:
        """Return the derivative's sign for each free parameter whose extreme is at an endpoint.

        The signs come from enclosures, or with `by_formula` from the exact formula of the output.
        """
        if by_formula:
            return self._exact_derivatives.derivative_signs(face, levels)
        return self._enclosed.on(face, levels)

    def candidates(self, leaves: Sequence[Face], signs: SubintervalSigns) -> Candidates:
        """Return the points of these faces at which an extreme may lie, with the values there.

        The faces must be vertices or edges, and no parameter may have a knot inside the
        subinterval.
        """
        points = (point for face in leaves for point in self._exact_derivatives.points(face, signs))
        values = {point: self._endpoints.values(point, signs.end) for point in points}
        ring = self._formula.ring(values.values())
        return Candidates(ring, {point: self._formula.at(values[point], ring) for point in values})


_LEVEL_ZERO: LevelRange = (ZERO, ZERO)


class Determinant:
    """The determinant of `A` on the box at level 0, which contains the boxes of all levels."""

    def __init__(self, system: ParametricSystem):
        self._system, self._symbols = system, list(system.parametric.index_of)
        self._formula = CramerFormula(
            bordered_rows(system.parametric, system.parametric.matrix_terms), None, system.spend
        )
        self.supports: list[tuple[Scalar, Scalar]] = [
            (lower.at(ZERO), upper.at(ZERO))
            for _, (lower, upper), _ in system.parametric.parameters
        ]

    @property
    def rank_one(self) -> RankOneSystem:
        return self._system.rank_one_cache.of(self._system.parametric.matrix_terms)

    def _exact(self, values: Values) -> tuple[Ring, Quotient]:
        ring = self._formula.ring([values])
        return ring, self._formula.at(values, ring)

    def sign_at(self, values: Values) -> int:
        ring, value = self._exact(values)
        return sign_of(ring.expression(value))

    def vertex(self, face: Face) -> Values:
        """Return the vertex of a face at which the free parameters are at their lower endpoints."""
        pairs = zip(face, self.supports, strict=True)
        return tuple(expression(b if letter == AT_UPPER else a) for letter, (a, b) in pairs)

    def derivative_signs(self, face: Face) -> SignsByParameter:
        return self.rank_one.determinant_derivative_signs(face, _LEVEL_ZERO)

    def zeros(self, values: Values, k: int, endpoints: Sequence[Expr]) -> list[Expr] | None:
        """Return the values of parameter `k` in a closed interval that make the matrix singular.

        The other parameters keep their `values`. The result is None if the zeros are not algebraic.
        """
        symbol, (low, high) = self._symbols[k], endpoints
        ring, value = self._exact((*values[:k], symbol, *values[k + 1 :]))
        numerator = ring.polynomial_expression(value.numerator)
        eliminant = eliminant_in(numerator, symbol) if value else None
        if eliminant is None:
            return None
        roots = real_roots(eliminant, (rational_enclosure(low)[0], rational_enclosure(high)[1]))
        inside = (r for r in roots if sign_of(r - low) > 0 and sign_of(high - r) > 0)
        tried = (low, *inside, high)
        return [t for t in tried if not self.sign_at((*values[:k], t, *values[k + 1 :]))]

    def keeps_sign(self, face: Face, *, by_formula: bool) -> bool:
        """Try to prove that the determinant has the sign at `vertex(face)` on all of the face.

        The proof uses enclosures, or with `by_formula` the exact formula of the determinant.
        """
        free, vertex = free_parameters(face), self.vertex(face)
        if not free:
            return True
        if not by_formula:
            return self.rank_one.is_regular(face, _LEVEL_ZERO)
        if len(free) == 1:
            zeros = self.zeros(vertex, free[0], list(map(expression, self.supports[free[0]])))
            if zeros is not None:
                return not zeros
        rows = zip(face, self._symbols, vertex, strict=True)
        ring, value = self._exact(tuple(s if letter == FREE else end for letter, s, end in rows))
        ranges: Ranges = {self._symbols[k]: self.supports[k] for k in free}
        return bool(
            value and sign_over(ring, value.numerator, ranges, self._system.spend, strict=True)
        )
