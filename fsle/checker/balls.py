"""Evaluate stored curves in Arb's complex balls, without the algebra that the prover uses.

Each function is Arb's own, and nothing is simplified, so a fault in a definition, an identity or a
sign cannot reach these values. What cannot be evaluated becomes a ball that contains everything.
"""

from collections.abc import Iterable, Mapping
from math import prod
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.scalar import Scalar
from fsle.records.bounds import Bounds
from fsle.symbolic.ball_arithmetic import root_ball
from fsle.symbolic.expression import LEVEL

BITS = 256
ANYTHING = acb("nan", "nan")
UNKNOWN = arb("nan")
BallInterval = tuple[arb, arb]  # a ball around each endpoint
_DIRECT = {
    *("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan", "erf"),
    *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh", "erfc"),
}
_OF_RECIPROCAL = {
    "acot": "atan",
    "asec": "acos",
    "acsc": "asin",
    "acoth": "atanh",
    "asech": "acosh",
    "acsch": "asinh",
}


def real_part(ball: acb) -> arb:
    """Return the ball as a real one. If it is certainly not real, nothing is known."""
    return UNKNOWN if abs(ball.imag) > 0 else ball.real


class ParameterPoint:
    """A choice of values for the parameters, at which scalars and curves are evaluated.

    The caller sets the working precision to `BITS`.
    """

    def __init__(self, values: Mapping[Expr, Expr | arb]):
        self._constants: dict[Expr, acb] = {
            symbol: acb(v) if isinstance(v, arb) else self._ball(v, {})
            for symbol, v in values.items()
        }
        self._by_level: dict[Scalar, dict[Expr, acb]] = {}

    def constant(self, value: Scalar) -> acb:
        return acb(value) if isinstance(value, fmpq) else self._ball(value.expr, self._constants)

    def real(self, value: Scalar) -> arb:
        return arb(value) if isinstance(value, fmpq) else real_part(self.constant(value))

    def real_value(self, curve: Curve, level: Scalar) -> arb:
        """Return a real ball around the curve's value. A rational polynomial is summed exactly."""
        if len(curve.pieces) == 1 and isinstance(level, fmpq):
            total = fmpq(0)
            for basis, c in curve.pieces[0].items():
                if not (isinstance(basis, int) and isinstance(c, fmpq)):
                    break
                total += c * level**basis if basis else c
            else:
                return arb(total)
        return real_part(self.value(curve, level))

    def cut(self, number: Bounds, level: Scalar) -> BallInterval:
        return self.real_value(number.lower, level), self.real_value(number.upper, level)

    def cuts(self, numbers: Iterable[Bounds], level: Scalar) -> list[BallInterval]:
        return [self.cut(number, level) for number in numbers]

    def intervals(self, cut: Iterable[tuple[Scalar, Scalar]]) -> list[BallInterval]:
        return [(self.real(lower), self.real(upper)) for lower, upper in cut]

    def value(self, curve: Curve, level: Scalar, *, above: bool = False) -> acb:
        """Return a ball around the value at a level or, with `above`, the limit from above."""
        if level not in self._by_level:
            self._by_level[level] = self._constants | {LEVEL: self.constant(level)}
        known = self._by_level[level]
        t, total = known[LEVEL], acb(0)
        if (index := self._piece_index(curve, level, above)) is None:
            return ANYTHING
        for basis, c in curve.pieces[index].items():
            factor = t**basis if isinstance(basis, int) else self._ball(basis, known)
            total += self.constant(c) * factor
        return total

    def _piece_index(self, curve: Curve, level: Scalar, above: bool) -> int | None:
        """Return the index of the piece at a level, or None if balls cannot determine it."""
        for index, knot in enumerate(curve.knots[:-1]):
            if knot == level:
                return index + above
            gap = (self.constant(knot) - self.constant(level)).real
            if not gap < 0:
                return index if gap > 0 else None
        return len(curve.pieces) - 1

    def _ball(self, node: Expr, known: dict[Expr, acb]) -> acb:
        if node not in known:
            known[node] = self._new_ball(node, known)
        return known[node]

    def _new_ball(self, node: Expr, known: dict[Expr, acb]) -> acb:
        name = type(node).__name__
        if node.is_Rational:
            return acb(fmpq(node.p, node.q))
        if node in (sp.pi, sp.E, sp.I):
            return {sp.pi: acb.pi(), sp.E: acb(1).exp(), sp.I: acb(0, 1)}[node]
        if isinstance(node, sp.CRootOf):
            return ANYTHING if (ball := root_ball(node, BITS)) is None else acb(ball)
        if name not in {"Add", "Mul", "Pow", "Abs", *_DIRECT, *_OF_RECIPROCAL}:
            return ANYTHING
        args: list[Any] = [self._ball(arg, known) for arg in node.args]
        if node.is_Add or node.is_Mul:
            return acb(sum(args) if node.is_Add else prod(args))
        if node.is_Pow:
            return acb(args[0] ** args[1])
        if name == "Abs":
            return acb(abs(args[0]))
        if name in _OF_RECIPROCAL:
            return acb(getattr(1 / args[0], _OF_RECIPROCAL[name])())
        return acb(getattr(args[0], name)())
