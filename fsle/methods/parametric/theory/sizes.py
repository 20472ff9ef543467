"""Bound the size of a function of the parameters once their formulas are put in for them.

A short entry and a short parameter can multiply out to a polynomial that fills the memory, and
FLINT then aborts the process. So the size is estimated beforehand, from the written form.
"""

from collections.abc import Iterable, Mapping
from math import comb, prod
from typing import NamedTuple

from sympy import Expr

from fsle.exact.piece import piece_expression
from fsle.records.bounds import Bounds
from fsle.symbolic.expression import Unsettled, children, height, walk

HIGHEST_DEGREE = 20_000
MOST_TERMS = 200_000
MOST_BITS = 2**28  # in all the coefficients of one polynomial


class PolynomialSize(NamedTuple):
    """The size of a polynomial, where `bits` is the length of one coefficient.

    Its variables, the `atoms`, are the symbols, roots and functions that are not multiplied out.
    """

    degree: int
    terms: int
    bits: int
    atoms: frozenset[Expr]


def _cap_terms(
    degree: int, terms: int, bits: int, parts: Iterable[PolynomialSize]
) -> PolynomialSize:
    """Return a size whose number of terms is at most the number of monomials of its degree."""
    atoms = frozenset[Expr]().union(*(part.atoms for part in parts))
    return PolynomialSize(degree, min(terms, comb(degree + len(atoms), len(atoms))), bits, atoms)


def _of_node(node: Expr, parts: list[PolynomialSize]) -> PolynomialSize:
    """Estimate the size of one node of an expression from the sizes of its arguments."""
    if node.is_Rational:
        return PolynomialSize(0, 1, height(node) - 1, frozenset())
    if not (node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Rational)):
        return PolynomialSize(1, 1, 0, frozenset([node]))
    degrees, terms, bits, _ = zip(*parts, strict=True)
    if node.is_Add:
        return _cap_terms(max(degrees), sum(terms), max(bits) + len(parts).bit_length() - 1, parts)
    if node.is_Mul:
        return _cap_terms(sum(degrees), prod(terms), sum(bits), parts)
    # A power is its base to the whole exponent `n`, times a root that counts as one more atom.
    n = abs(node.exp.p) // node.exp.q
    power = _cap_terms(n * degrees[0], comb(terms[0] + n - 1, n), n * bits[0], parts)
    if node.exp.is_Integer:
        return power
    return power._replace(degree=power.degree + 1, atoms=power.atoms | {node})


def _sizes(expr: Expr, known: Mapping[Expr, PolynomialSize]) -> Iterable[PolynomialSize]:
    """Yield the size of each part, inner ones first and the whole last."""
    sizes: dict[Expr, PolynomialSize] = {}
    for node in walk(expr):
        sizes[node] = known.get(node) or _of_node(node, [sizes[c] for c in children(node)])
        yield sizes[node]


def size_of(bounds: Bounds) -> PolynomialSize:
    """Return a size that no formula of the two bounds exceeds."""
    formulas = (piece_expression(piece) for curve in bounds for piece in curve.pieces)
    sizes = [list(_sizes(formula, {}))[-1] for formula in formulas]
    degrees, terms, bits, _ = zip(*sizes, strict=True)
    return _cap_terms(max(degrees), max(terms), max(bits), sizes)


def require_expandable(function: Expr, parameters: Mapping[Expr, PolynomialSize]) -> None:
    """Raise `Unsettled` if the function, or an argument inside it, is too large to multiply out."""
    if function.is_Symbol:
        return
    for degree, terms, bits, _ in _sizes(function, parameters):
        if degree > HIGHEST_DEGREE or terms > MOST_TERMS or max(terms, degree) * bits > MOST_BITS:
            reason = (
                "with the bounds of its parameters substituted, {} is too large to multiply out"
            )
            raise Unsettled(reason, function)
