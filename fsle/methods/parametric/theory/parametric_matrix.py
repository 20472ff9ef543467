"""A system as a sum of constant matrices, each times one function of the parameters.

The matrices are bordered, `[[A, -w], [c, 0]]`, so that a load is an entry like any other, and the
last row is the output `c x` whose range is wanted.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from fsle.exact.curve import common_knots, line, minus
from fsle.exact.matrix import Row
from fsle.exact.scalar import Scalar, Symbolic, dot, scalar
from fsle.records.bounds import Bounds
from fsle.records.problem import FuzzyTerm, Problem
from fsle.symbolic.constants import guards
from fsle.symbolic.expression import ONE, ZERO, Unsettled, symbols_of
from fsle.symbolic.functions import FUNCTIONS, first_foreign, unknown_function
from fsle.symbolic.parameters import possible_signs

CONSTANT = sp.S.One


class Parameter(NamedTuple):
    """`origin` is its fuzzy term, or the row of its right-hand side, or None if it is shared."""

    symbol: sp.Symbol
    bounds: Bounds
    origin: FuzzyTerm | int | None


class Term(NamedTuple):
    """`weight * function` is added to one entry of the bordered matrix."""

    row: int
    column: int
    weight: Scalar
    function: Expr


@lru_cache(maxsize=1 << 12)
def _summands(value: Scalar) -> tuple[tuple[Scalar, Expr], ...]:
    """Constants and the functions of the parameters that they multiply."""
    if not isinstance(value, Symbolic) or not symbols_of(value.expr):
        return ((value, CONSTANT),)
    weights: dict[Expr, list[Expr]] = {}
    top, bottom = sp.fraction(value.expr)
    for term in sp.Add.make_args(sp.expand_mul(top)):
        factors = sp.Mul.make_args(term / bottom)
        function = sp.Mul(*filter(symbols_of, factors))
        weights.setdefault(function, []).append(sp.Mul(*(f for f in factors if not symbols_of(f))))
    return tuple((scalar(sp.Add(*parts)), function) for function, parts in weights.items())


def _row_terms(index: int, row: Row) -> Iterator[Term]:
    for j, value in sorted(row.items()):
        yield from (Term(index, j, *summand) for summand in _summands(value) if summand[0])


def _load(bounds: Bounds) -> tuple[Scalar, Bounds | None]:
    """A right-hand side as a crisp value, which may hold parameters, plus a fuzzy number."""
    constant = bounds.lower.pieces[0].get(0, ZERO)
    if all(piece == ({0: constant} if constant else {}) for c in bounds for piece in c.pieces):
        return constant, None
    if not bounds.parameters():
        return ZERO, bounds
    shift = dot((c, scalar(f)) for c, f in _summands(constant) if f != CONSTANT)
    rest = Bounds(*(minus(curve, line(shift, shift)) for curve in bounds))
    if symbols := rest.parameters():
        raise Unsettled("{} stands inside a fuzzy number", min(symbols, key=str))
    return shift, rest


def parameters(problem: Problem) -> list[Parameter]:
    """The shared ones, then the fuzzy terms, then the fuzzy right-hand sides."""
    found = [Parameter(symbol, bounds, None) for symbol, bounds in problem.shared]
    found += [Parameter(sp.Dummy(), term.bounds, term) for term in problem.fuzzy]
    loads = enumerate(_load(w)[1] for w in problem.ranges)
    return found + [Parameter(sp.Dummy(), bounds, i) for i, bounds in loads if bounds]


def _common_factor(functions: Iterable[Expr]) -> Expr:
    """What all the functions are multiples of, such as a modulus. It is never zero."""
    factors = [set(sp.Mul.make_args(function)) for function in functions]
    common = set.intersection(*factors) if factors else set()
    return sp.Mul(*(factor for factor in common if 0 not in possible_signs(factor)))


def _require_analytic(function: Expr) -> None:
    """On the box, by the signs of the parameters. A root of a parameter may reach zero."""
    if (foreign := first_foreign(function, FUNCTIONS)) is not None:
        raise unknown_function(foreign)
    for guard in guards(function):
        allowed = guard.signs if guard.expr.is_Symbol else guard.signs - {0}
        if not possible_signs(guard.expr) <= allowed:
            raise Unsettled("{} is not known to be smooth in its parameters", guard.node)


class Family:
    """All the crisp systems that a problem stands for.

    A factor that is common to all of `A` is moved to the outputs, where it has rank one.
    """

    def __init__(self, problem: Problem):
        self.size = n = len(problem.unknowns)
        self.parameters = parameters(problem)
        self.places = {parameter.symbol: k for k, parameter in enumerate(self.parameters)}
        self.knots = common_knots(curve for _, bounds, _ in self.parameters for curve in bounds)
        matrix = [t for i, row in enumerate(problem.for_sums.rows) for t in _row_terms(i, row)]
        loads = [t for i, w in enumerate(problem.ranges) for t in _row_terms(i, {n: -_load(w)[0]})]
        for symbol, _, origin in self.parameters:
            if isinstance(origin, FuzzyTerm):
                weight = -ONE if origin.on_right else ONE
                matrix.append(Term(origin.row, origin.column, weight, symbol))
            elif origin is not None:
                loads.append(Term(origin, n, -ONE, symbol))
        self._common = _common_factor(term.function for term in matrix)
        self.common_symbols = symbols_of(self._common)
        self.matrix = self._divided(matrix)
        self.loads = self._checked(loads)

    def _checked(self, terms: list[Term]) -> tuple[Term, ...]:
        for function in dict.fromkeys(term.function for term in terms):
            _require_analytic(function)
            if stray := symbols_of(function) - self.places.keys():
                raise Unsettled("{} has no fuzzy value", min(stray, key=str))
        return tuple(terms)

    def _divided(self, terms: list[Term]) -> tuple[Term, ...]:
        self._checked(terms)
        return tuple(term._replace(function=term.function / self._common) for term in terms)

    def output(self, weights: Row) -> tuple[Term, ...]:
        """The last row of the bordered matrix, for this combination of the unknowns."""
        return self._divided(list(_row_terms(self.size, weights)))

    def indices(self, function: Expr) -> list[int]:
        """The places of the parameters in a function."""
        return sorted(self.places[symbol] for symbol in symbols_of(function))
