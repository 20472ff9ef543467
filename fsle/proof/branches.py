"""Choose one branch of every `Min`, `Max`, `Abs`, `Piecewise`, `sign` and `floor`."""

import operator
from collections.abc import Callable

import sympy as sp
from sympy import Expr

from fsle.exact.scalar import scalar, sign
from fsle.symbolic.ball_arithmetic import enclose, exact_value, holds_on
from fsle.symbolic.constants import node_guards, sign_of, violation
from fsle.symbolic.expression import (
    LEVEL,
    Undefined,
    Unsettled,
    children,
    height,
    symbols_of,
    varies,
)
from fsle.symbolic.functions import FUNCTIONS, Guard, is_root, unknown_function
from fsle.symbolic.parameters import possible_signs
from fsle.symbolic.polynomial import as_polynomial, polynomial_expression
from fsle.symbolic.substitution import BRANCHING, at_level, build, divide_safely

_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def _avoids_zero(f: Expr) -> bool:
    """Whether `f` is plainly not zero at any level."""
    if symbols_of(f) - {LEVEL}:
        return not varies(f) and 0 not in possible_signs(f)
    return any(holds_on(side * f, sp.S.Zero, sp.S.One, strict=True) for side in (1, -1))


class Chooser:
    """`sign_on` gives the sign of a function of the level: on a stretch, or at `level` alone.

    The choice also checks each root, denominator and logarithm, inner ones first. `guarding` is
    the one being checked, for the caller's error message.
    """

    def __init__(self, sign_on: Callable[[Expr], int], level: Expr | None = None):
        self._sign_on, self._level = sign_on, level
        self.guarding: Guard | None = None

    def _sign(self, expr: Expr) -> int:
        if not varies(expr):
            return sign(scalar(expr)) if symbols_of(expr) else sign_of(expr)
        if len(symbols_of(expr)) > 1:
            raise Unsettled("the sign of {} depends on both the level and a parameter", expr)
        return self._sign_on(expr)

    def choose(self, node: Expr) -> Expr:
        if not children(node):
            return self._leaf(node)
        if node.func in (sp.re, sp.im):  # SymPy's real_root writes these, not knowing z is real
            return self.choose(node.args[0]) * int(node.func is sp.re)
        if node.func is sp.Piecewise:
            return self._piece(node)
        if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in FUNCTIONS + BRANCHING):
            raise unknown_function(node)
        args = [self.choose(arg) for arg in node.args]
        if node.func in BRANCHING:
            return self._branch(node.func, args)
        same = all(a is b for a, b in zip(args, node.args, strict=True))
        if node.is_Add or node.is_Mul:
            return node if same else node.func(*args)
        if node.is_Pow and symbols_of(args[1]) and not varies(args[1]) and varies(args[0]):
            raise unknown_function(node)
        plain = node if same else node.func(*args, evaluate=False)
        if node.func is sp.acot and not _avoids_zero(args[0]):  # it jumps at 0, and has no pole
            return (-1 if self._sign(args[0]) < 0 else 1) * sp.pi / 2 - build(sp.atan, args[0])
        if node.is_Pow and varies(args[1]) and self._sign(args[0]) == 0:
            return self._power_of_zero(plain)
        if self._on_boundary(plain):
            return sp.S.Zero if node.is_Pow else at_level(plain, self._level)
        if is_root(plain) and (unsquared := self._without_squares(*args)) is not None:
            return unsquared
        return node if same else divide_safely(node.func, *args)

    def _leaf(self, node: Expr) -> Expr:
        if not (node.is_Rational or node.is_Symbol):
            sign_of(node)  # raises unless it is a real number that fsle knows
        return node

    def _power_of_zero(self, node: Expr) -> Expr:
        if self._sign(node.exp) < 0:
            raise Undefined("{} has a pole", node, self._where(node))
        if any(0 not in guard.signs for guard in node_guards(node)):
            raise Unsettled("fsle cannot find the limits of {}", node)
        return sp.S.Zero

    def _without_squares(self, base: Expr, exponent: Expr) -> Expr | None:
        """`sqrt(u**2)` is `Abs(u)`, so a repeated factor of a polynomial leaves the root."""
        if (polynomial := as_polynomial(base)) is None:
            return None
        powers = []
        for factor, n in polynomial.factor_squarefree()[1]:
            if n > 1:
                size = self._sign(polynomial_expression(factor)) * factor
                polynomial //= size**n
                powers.append(divide_safely(sp.Pow, polynomial_expression(size), n * exponent))
        if not powers:
            return None
        return sp.Mul(*powers, divide_safely(sp.Pow, polynomial_expression(polynomial), exponent))

    def _on_boundary(self, node: Expr) -> bool:
        """Check that the node is defined, and tell if it sits on the edge of its domain."""
        edge = False
        for guard in node_guards(node):
            self.guarding = guard
            found = {self._sign(guard.expr)} if varies(guard.expr) else possible_signs(guard.expr)
            self.guarding = None
            if not found & guard.signs:
                raise violation(guard, min(found, default=0), self._where(node))
            if not found <= guard.signs:
                raise Unsettled("{} may be undefined for some values of its symbols", node)
            edge = edge or found == {0}
        return edge

    def _where(self, node: Expr) -> tuple[Expr, ...]:
        return (self._level,) if self._level is not None and varies(node) else ()

    def _piece(self, node: Expr) -> Expr:
        for formula, condition in node.args:
            if self._holds(condition):
                return self.choose(formula)
        raise Undefined("no piece of {} applies", node, self._where(node))

    def _holds(self, condition: Expr) -> bool:
        if condition in (sp.true, sp.false):
            return condition is sp.true
        if isinstance(condition, sp.core.relational.Relational):
            gap = self.choose(condition.lhs) - self.choose(condition.rhs)
            return bool(_TESTS[condition.rel_op](self._sign(gap), 0))
        if condition.func is sp.Not:
            return not self._holds(condition.args[0])
        if condition.func is sp.ITE:
            return self._holds(condition.args[1 if self._holds(condition.args[0]) else 2])
        if condition.func not in (sp.And, sp.Or):
            raise unknown_function(condition)
        return (all if condition.func is sp.And else any)(map(self._holds, condition.args))

    def _branch(self, head: type, args: list[Expr]) -> Expr:
        first, *rest = args
        if head in (sp.Min, sp.Max):
            for other in rest:
                if self._sign(other - first) == (1 if head is sp.Max else -1):
                    first = other
            return first
        if head in (sp.floor, sp.ceiling):
            return self._floor(first) if head is sp.floor else -self._floor(-first)
        side = self._sign(first)
        if head is sp.Heaviside:
            return sp.Integer(side > 0) if side else (rest or [sp.S.Half])[0]
        return side * first if head is sp.Abs else sp.Integer(side)

    def _floor(self, argument: Expr) -> Expr:
        span = enclose(argument, 128 + 4 * height(argument), self._level)
        if span is None or not span[1] - span[0] < 1:
            raise unknown_function(sp.floor(argument, evaluate=False))
        whole = sp.Integer(int(exact_value(span[1]).floor()))
        whole -= int(self._sign(argument - whole) < 0)
        self._sign(argument - whole), self._sign(argument - whole - 1)  # stops at the next step
        return whole
