"""The sign of the determinant on faces of the box at level 0, which holds all the other boxes."""

from collections.abc import Sequence

from sympy import Expr

from fsle.exact.scalar import Scalar, expression
from fsle.methods.parametric.evidence import AT_UPPER, FREE, Face
from fsle.methods.parametric.theory.higher_rank import Ranges, confining_in, sign_over
from fsle.methods.parametric.theory.subinterval_signs import around
from fsle.methods.parametric.theory.vertex_formulas import Formula, Values, equations
from fsle.parametric.faces import Slope, free_places
from fsle.parametric.network import Network
from fsle.parametric.outputs import Model
from fsle.symbolic.constants import sign_of
from fsle.symbolic.expression import ZERO
from fsle.symbolic.polynomial import real_roots
from fsle.symbolic.ring import Quotient, Ring

_SUPPORTS = (ZERO, ZERO)


class Determinant:
    def __init__(self, model: Model):
        self._model, self._symbols = model, list(model.family.places)
        self._formula = Formula(equations(model.family, model.family.matrix), None, model.spend)
        self.supports: list[tuple[Scalar, Scalar]] = [
            (lower.at(ZERO), upper.at(ZERO)) for _, (lower, upper), _ in model.family.parameters
        ]

    @property
    def network(self) -> Network:
        return self._model.networks.of(self._model.family.matrix)

    def _exact(self, values: Values) -> tuple[Ring, Quotient]:
        ring = self._formula.ring([values])
        return ring, self._formula.at(values, ring)

    def sign_at(self, values: Values) -> int:
        ring, value = self._exact(values)
        return sign_of(ring.expression(value))

    def corner(self, face: Face) -> Values:
        """With the free parameters at their lower ends."""
        pairs = zip(face, self.supports, strict=True)
        return tuple(expression(ends[letter == AT_UPPER]) for letter, ends in pairs)

    def slopes(self, face: Face) -> dict[int, Slope]:
        return self.network.determinant_slopes(face, _SUPPORTS)

    def zeros(self, values: Values, k: int, ends: Sequence[Expr]) -> list[Expr] | None:
        """The values of one parameter, between ascending ends, that make the matrix singular.

        None if they are not algebraic.
        """
        symbol, (low, high) = self._symbols[k], ends
        ring, value = self._exact((*values[:k], symbol, *values[k + 1 :]))
        confining = confining_in(ring.polynomial_expression(value.top), symbol) if value else None
        if confining is None:
            return None
        roots = real_roots(confining, (around(low)[0], around(high)[1]))
        inside = (r for r in roots if sign_of(r - low) > 0 and sign_of(high - r) > 0)
        tried = (low, *inside, high)
        return [t for t in tried if not self.sign_at((*values[:k], t, *values[k + 1 :]))]

    def is_steady(self, face: Face, *, by_formula: bool) -> bool:
        """True proves that the determinant has the sign of `corner(face)` on all of the face."""
        free, corner = free_places(face), self.corner(face)
        if not free or not by_formula:
            return not free or self.network.is_regular(face, _SUPPORTS)
        if len(free) == 1:
            zeros = self.zeros(corner, free[0], list(map(expression, self.supports[free[0]])))
            if zeros is not None:
                return not zeros
        rows = zip(face, self._symbols, corner, strict=True)
        ring, value = self._exact(tuple(s if letter == FREE else end for letter, s, end in rows))
        ranges: Ranges = {self._symbols[k]: self.supports[k] for k in free}
        return bool(value and sign_over(ring, value.top, ranges, self._model.spend, strict=True))
