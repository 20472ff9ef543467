"""The ranges of the parameters, and of functions of them, over a face and a stretch of levels."""

import math
from functools import lru_cache

from flint import arb, fmpq
from sympy import Expr

from fsle.linear.verified.balls import Span, span_of
from fsle.methods.parametric.evidence import AT_UPPER, FREE, Face
from fsle.methods.parametric.theory.parametric_matrix import Family
from fsle.symbolic.ball_arithmetic import exact_value, precision, range_over
from fsle.symbolic.expression import LEVEL, symbols_of
from fsle.symbolic.functions import derivative
from fsle.symbolic.substitution import rename

Levels = tuple[fmpq, fmpq]
ALL_LEVELS: Levels = (fmpq(0), fmpq(1))
_UNKNOWN = (math.nan, math.nan)


@lru_cache(maxsize=1 << 12)
def slope_of(function: Expr, symbol: Expr) -> Expr:
    return rename(derivative(rename(function, symbol, LEVEL)), LEVEL, symbol)


@lru_cache(maxsize=1 << 14)
def _enclosed(function: Expr, box: tuple[tuple[Expr, Span], ...]) -> Span:
    if not all(math.isfinite(end) for _, span in box for end in span):
        return _UNKNOWN
    with precision(64):
        ends = range_over(function, {s: (arb(low), arb(high)) for s, (low, high) in box})
    if ends is None:
        return _UNKNOWN
    return span_of(exact_value(ends[0]))[0], span_of(exact_value(ends[1]))[1]


class Boxes:
    def __init__(self, family: Family):
        self._family = family
        self._known: dict[fmpq, list[list[Span]]] = {}

    def _ends(self, level: fmpq) -> list[list[Span]]:
        if level not in self._known:
            bounds = (parameter.bounds for parameter in self._family.parameters)
            self._known[level] = [[span_of(curve.at(level)) for curve in pair] for pair in bounds]
        return self._known[level]

    def box(self, face: Face, levels: Levels) -> list[Span]:
        """The cuts are nested, so the ends at the two levels bound all those between."""
        box = []
        for letter, (lower, upper), inner in zip(face, *map(self._ends, levels), strict=True):
            if letter == FREE:
                box.append((lower[0], upper[1]))
            elif letter == AT_UPPER:
                box.append((inner[1][0], upper[1]))
            else:
                box.append((lower[0], inner[0][1]))
        return box

    def span(self, function: Expr, box: list[Span]) -> Span:
        places = self._family.places
        if function.is_Symbol:
            return box[places[function]]
        return _enclosed(function, tuple((s, box[places[s]]) for s in symbols_of(function)))
