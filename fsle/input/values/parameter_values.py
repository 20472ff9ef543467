"""The substitution of values for the parameters in the entries of a system."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import starmap
from typing import Any

import sympy as sp
from sympy import Expr

from fsle.errors import InputError
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar, expression, parameters_of
from fsle.grammar.identifiers import key
from fsle.grammar.printer import text_of
from fsle.grammar.source import naming
from fsle.input.values.exact_values import (
    Reader,
    Value,
    coefficient,
    crisp_value,
    require_fuzzy_number,
)
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem, SharedParameter
from fsle.symbolic.parameters import is_allowed
from fsle.symbolic.ranges import limits_of
from fsle.symbolic.substitution import substitute


def declared_value(symbol: sp.Symbol, entry: Any, level: sp.Symbol) -> Scalar:
    """Read the value of a parameter, which must fit the assumptions of its symbol."""
    with naming(f"the value of {symbol.name}"):
        value = crisp_value(entry, level)
        is_whole = not symbol.is_integer or expression(value).is_integer
        if not (is_whole and is_allowed(expression(value), symbol)):
            cause = f"{text_of(expression(value))} does not satisfy the declaration of the symbol"
            limits = " and ".join(f"{symbol.name} {sign} {end}" for sign, end in limits_of(symbol))
            raise InputError(cause + f", which is {limits}" * bool(limits))
    return value


class Substitution:
    """Values for some symbols. The `shared` parameters remain, and range over their supports."""

    def __init__(
        self, chosen: dict[Expr, Expr], level: sp.Symbol, shared: Iterable[SharedParameter] = ()
    ):
        self._chosen, self._level, self._reader = chosen, level, Reader()
        self._reader.restrict(shared)

    def _value(self, expr: Expr) -> Value:
        try:
            return self._reader.value(substitute(expr, self._chosen))
        except ZeroDivisionError:
            raise InputError(f"with these values, {text_of(expr)} divides by zero") from None

    def entry(self, old: Scalar, *, signed: bool) -> Scalar:
        """Substitute into a coefficient, whose sign must be known if `signed` is set."""
        if not parameters_of([old]):
            return old
        return coefficient(self._value(expression(old)), self._reader, self._level, signed=signed)

    def matrix(self, old: Matrix, *, signed: bool) -> Matrix:
        return old if old.is_rational else old.map(lambda a: self.entry(a, signed=signed))

    def _number(self, row: int, old: Bounds) -> Bounds:
        """Substitute into a fuzzy number and check it again, since its pieces may have changed."""
        if old.parameters().isdisjoint(self._chosen):
            return old
        with naming(f"w[{row}]"):
            values = (self._value(curve.expression(self._level)) for curve in old)
            new = Bounds(*(self._reader.curve(value, self._level, 1) for value in values))
            require_fuzzy_number(new, self._level, 1)
        return new

    def numbers(self, old: Iterable[Bounds]) -> tuple[Bounds, ...]:
        """Substitute into the fuzzy constants of all equations."""
        return tuple(starmap(self._number, enumerate(old)))


def with_shared_symbols(problem: Problem, symbols: Mapping[str, sp.Symbol]) -> Problem:
    """Replace symbolic parameters, given by name, with the symbols of fuzzy parameters.

    The caller has checked their supports, and the coefficients need no known sign.
    """
    known = {key(symbol.name): symbol for symbol in problem.parameters}
    chosen = {known[key(name)]: symbol for name, symbol in symbols.items()}
    substitution = Substitution(chosen, problem.level)
    left, right = (
        tuple(substitution.matrix(matrix, signed=False) for matrix in side)
        for side in (problem.left, problem.right)
    )
    rhs, offsets = map(substitution.numbers, (problem.rhs, problem.offsets))
    return replace(problem, left=left, right=right, rhs=rhs, offsets=offsets)
