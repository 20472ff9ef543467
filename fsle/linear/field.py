"""Elimination with irrational or symbolic entries.

SymPy's `DomainMatrix` falls back to a domain with an unsafe zero test as soon as surds meet `pi`
or a symbol. Here entries are quotients of FLINT polynomials, and every pivot is proved nonzero.
"""

import sympy as sp
from sympy import Expr

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar, Symbolic, expression
from fsle.linear.factorization import SparseFactors
from fsle.symbolic.algebra import MOST_CONJUGATES, is_number_field, rationalized, tidy_element
from fsle.symbolic.expression import Unsettled, from_rational, symbols_of
from fsle.symbolic.functions import is_root
from fsle.symbolic.parameters import possible_signs
from fsle.symbolic.quotient import Quotient
from fsle.symbolic.ring import Ring

MOST_PIVOT_TERMS = 300  # each further root can double the terms of every coefficient
TOO_MANY_ROOTS = (
    "the matrix has too many different roots, such as {}, for an exact answer; "
    "write its entries as decimals"
)


class _Reduced:
    """An element of a number field, reduced after each product so that it stays small."""

    __slots__ = ("ring", "value")

    def __init__(self, ring: Ring, value: Quotient):
        self.ring, self.value = ring, value

    def __bool__(self) -> bool:
        return bool(self.value)

    def __neg__(self) -> "_Reduced":
        return _Reduced(self.ring, -self.value)

    def __add__(self, other: "_Reduced") -> "_Reduced":
        return _Reduced(self.ring, self.value + other.value)

    def __sub__(self, other: "_Reduced") -> "_Reduced":
        return _Reduced(self.ring, self.value - other.value)

    def __mul__(self, other: "_Reduced") -> "_Reduced":
        return _Reduced(self.ring, self.ring.reduced(self.value * other.value))


Element = Quotient | _Reduced


class FieldFactors:
    """With parameters, the atoms stay unreduced, so that denominators divide the determinant."""

    def __init__(self, matrix: Matrix):
        entries = [expression(a) for a in matrix.entries()]
        self._ring = Ring(entries, functions=False)
        self._numeric = is_number_field(self._ring)
        self._roots = [g for g in self._ring.generators if is_root(g) and not symbols_of(g)]
        self._has_many_roots = 2 ** len(self._roots) > MOST_CONJUGATES
        self._width = matrix.width
        self._pivots: list[Quotient] = []
        rows = [{j: self._element(expression(a)) for j, a in row.items()} for row in matrix.rows]
        self._factors = SparseFactors(rows, matrix.width, self._invert)
        self.rows, self.columns = self._factors.rows, self._factors.columns

    def _element(self, expr: Expr) -> Element:
        value = self._ring.element(expr)
        return _Reduced(self._ring, rationalized(self._ring, value)) if self._numeric else value

    def _scalar(self, element: Element) -> Scalar:
        expr = tidy_element(self._ring, element.value if isinstance(element, _Reduced) else element)
        return from_rational(expr) if expr.is_Rational else Symbolic(expr)

    def _invert(self, element: Element) -> Element | None:
        value = element.value if isinstance(element, _Reduced) else element
        if possible_signs(self._ring.polynomial_expression(value.top)) == {0}:
            return None
        if self._has_many_roots and len(value.top) > MOST_PIVOT_TERMS:
            raise Unsettled(TOO_MANY_ROOTS, self._roots[0])
        self._pivots.append(value)
        if self._numeric:
            return _Reduced(self._ring, rationalized(self._ring, value**-1))
        return value**-1

    def minor(self) -> Scalar:
        """The determinant of the pivot rows and columns, up to its sign."""
        product = self._ring.element(sp.S.One)
        for pivot in self._pivots:
            product *= pivot
        return self._scalar(product)

    def solve(self, columns: list[Column]) -> list[Column]:
        """Solve for columns of rational numbers."""
        zero = self._element(sp.S.Zero)
        lifted = ([self._element(expression(a)) for a in column] for column in columns)
        return [list(map(self._scalar, self._factors.solve(b, self._width, zero))) for b in lifted]
