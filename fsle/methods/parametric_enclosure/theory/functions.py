"""The functions `q_t` of the terms and their derivatives, in interval arithmetic.

The first functions are the parameters themselves. The others, such as `1/R` or `E*A`, are evaluated
together where they differ only in the names of their parameters.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb
from sympy import Expr

from fsle.exact.scalar import scalar
from fsle.linear.verified.balls import Balls, Span, above, span_of
from fsle.methods.parametric_enclosure.theory.arrays import Indices, Intervals, Lines, Mask, Pattern
from fsle.symbolic.ball_arithmetic import exact_value, precision, range_over
from fsle.symbolic.expression import LEVEL, symbols_of, walk
from fsle.symbolic.functions import derivative

_HIGHEST_MULTIPLIED = 4  # higher powers are left to Arb


class _Form(NamedTuple):
    """One formula in placeholders, which stands for the functions with the indices `places`.

    `arguments` has a row for each of those functions, with the parameter of each placeholder.
    """

    formula: Expr
    derivatives: tuple[Expr, ...]
    places: Indices
    arguments: Indices


def _placeholder(i: int) -> sp.Symbol:
    """Return a symbol without assumptions, so that SymPy rewrites nothing around it."""
    return sp.Symbol(f"p{i}")


def _partial(formula: Expr, symbol: sp.Symbol) -> Expr:
    """Differentiate by an increment of the symbol, since the symbol itself may be negative."""
    return derivative(formula.xreplace({symbol: symbol + LEVEL})).xreplace({LEVEL: sp.S.Zero})


def _by_arb(formula: Expr, box: Mapping[Expr, Intervals], count: int) -> Intervals:
    """Enclose a formula on each of `count` boxes in Arb, with nan where that fails."""
    symbols = list(symbols_of(formula))
    ends = np.full((2, count), np.nan)
    with precision(64):
        for i in range(count):
            if all(box[symbol].part(i).is_finite for symbol in symbols):
                own = {s: (arb(float(box[s].low[i])), arb(float(box[s].high[i]))) for s in symbols}
                if (found := range_over(formula, own)) is not None:
                    low, high = (span_of(exact_value(end)) for end in found)
                    ends[:, i] = low[0], high[1]
    return Intervals(*ends)


@lru_cache(maxsize=1 << 10)
def _constant(value: Expr) -> Span:
    return span_of(scalar(value))


def _range(formula: Expr, box: Mapping[Expr, Intervals], count: int) -> Intervals:
    """Evaluate the natural interval extension on `count` boxes. It is nan where it is unbounded."""
    if formula.is_Symbol:
        return box[formula]
    if not symbols_of(formula):
        return Intervals(*(np.full(count, end) for end in _constant(formula)))
    if formula.is_Add or formula.is_Mul:
        parts = (_range(argument, box, count) for argument in formula.args)
        return reduce(Intervals.plus if formula.is_Add else Intervals.times, parts)
    if formula.is_Pow and formula.exp.is_Integer and 0 < abs(formula.exp.p) <= _HIGHEST_MULTIPLIED:
        base = _range(formula.base, box, count)
        if ((base.low > 0) | (base.high < 0)).all():
            power = reduce(Intervals.times, [base] * abs(formula.exp.p))
            return power if formula.exp.p > 0 else power.reciprocal()
    return _by_arb(formula, box, count)


class Functions:
    """The functions, and their partial derivatives that are not identically zero.

    Derivative `d` is that of the function `owners[d]` by the parameter `arguments[d]`. Each
    function must be defined and continuous on the supports, and analytic wherever the ranges of its
    derivatives are finite.
    """

    def __init__(self, parameters: int, formulas: Sequence[Expr], places: Mapping[Expr, int]):
        self.parameters, self.count = parameters, parameters + len(formulas)
        groups: dict[Expr, list[list[int]]] = {}
        for f, formula in enumerate(formulas, parameters):
            symbols = sorted(symbols_of(formula), key=places.__getitem__)
            general = formula.xreplace({s: _placeholder(i) for i, s in enumerate(symbols)})
            groups.setdefault(general, []).append([f, *(places[s] for s in symbols)])
        self._forms, owners, arguments = [], [np.arange(parameters)], [np.arange(parameters)]
        for general, rows in groups.items():
            own, *columns = np.array(rows).T
            partials = (_partial(general, _placeholder(i)) for i in range(len(columns)))
            self._forms.append(_Form(general, tuple(partials), own, np.array(columns).T))
            owners += [own] * len(columns)
            arguments += columns
        self.owners, self.arguments = np.concatenate(owners), np.concatenate(arguments)
        self.is_linear = not formulas
        # The microseconds of one evaluation. Arb takes each function on its own.
        self.cost = sum(
            20 * sum(1 for part in (form.formula, *form.derivatives) for _ in walk(part))
            + 100 * len(form.places) * (not form.formula.is_rational_function())
            for form in self._forms
        )
        self._jacobian = Pattern(
            self.owners, self.arguments, (self.count, parameters), is_dense=False
        )

    @staticmethod
    def _box(form: _Form, box: Intervals) -> dict[Expr, Intervals]:
        return {_placeholder(i): box.part(column) for i, column in enumerate(form.arguments.T)}

    def ranges(self, box: Intervals) -> Intervals:
        """Enclose the values of all functions on a box."""
        ends = np.empty((2, self.count))
        ends[:, : self.parameters] = box
        for form in self._forms:
            ends[:, form.places] = _range(form.formula, self._box(form, box), len(form.places))
        return Intervals(*ends)

    def derivatives(self, box: Intervals) -> Intervals:
        """Enclose all partial derivatives on a box."""
        parts = [np.ones((2, self.parameters))]
        for form in self._forms:
            own = self._box(form, box)
            parts += [np.array(_range(d, own, len(form.places))) for d in form.derivatives]
        return Intervals(*np.concatenate(parts, axis=1))

    def unbounded(self, derivatives: Intervals) -> Mask:
        """Tell for each function whether the range of one of its derivatives is not finite."""
        return np.bincount(self.owners, ~derivatives.is_finite, self.count) > 0

    def along(self, path: Lines, box: Intervals) -> Lines:
        """Enclose the functions along a path that lies in the box.

        Let `c` be a point of the box next to the middle of the path. By the mean value theorem,
        `f(p(s)) = f(c) + J (p(s) - c)` for some `J` in the range of the Jacobian on a box that
        contains `c` and the path. Here `p(s) - c` is `slope * s`, up to the path's error and the
        distance from its middle to `c`. Where `J` is not finite, neither is the result.
        """
        if self.is_linear:
            return path
        centre = np.clip(path.middle, *box)
        offset = Balls(np.zeros_like(centre), above(path.error + abs(path.middle - centre), 2))
        reach = Intervals(*(np.clip(end, *box) for end in path.range))
        jacobian = self._jacobian.balls(self.derivatives(reach).balls)
        values = self.ranges(Intervals(centre, centre)).balls
        return Lines.of(values.plus(jacobian.dot(offset)), jacobian.dot(Balls.exact(path.slope)))
