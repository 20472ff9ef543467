"""Outward rounding, after which the decimals of an enclosure still contain what it encloses.

An endpoint is rounded down if it is a lower one, and up if it is an upper one. A bound is a sum of
terms `c f(z)`. Each coefficient `c` is rounded so that its term moves outward on the whole
subinterval, which needs the sign of `f` there. Whatever has no safe direction stays exact: a knot,
a level, a constant inside `f`, and the coefficient of an `f` whose sign is not proved.
"""

from functools import partial

import sympy as sp
from sympy import Expr

from fsle.records.answer import Answer
from fsle.render.decimals import Style, exact_decimal, restore_constants, style_constants
from fsle.render.document import Block, CutGrid, Equations, ShownBound
from fsle.symbolic.ball_arithmetic import holds_on
from fsle.symbolic.digits import DOWN, UP
from fsle.symbolic.expression import LEVEL, symbols_of

OUTWARD = {"lower": DOWN, "upper": UP}


def is_enclosure(answer: Answer) -> bool:
    """Tell whether the answer's bounds are to be rounded outward, whichever method found them."""
    return bool(answer.question.tolerance)


def marked_outward(blocks: list[Block]) -> list[Block]:
    """Mark the blocks that show computed bounds, so that every style rounds them outward."""
    return [
        block._replace(outward=True)
        if isinstance(block, CutGrid) or (isinstance(block, Equations) and not block.given)
        else block
        for block in blocks
    ]


def is_outward(block: Block) -> bool:
    return isinstance(block, Equations | CutGrid) and block.outward


def style_if_exact(expr: Expr, style: Style) -> Expr:
    """Show each constant in the style if that does not round it, and otherwise exactly."""

    def exactly(constant: Expr) -> Expr:
        below, above = (style(constant, direction=direction) for direction in (DOWN, UP))
        return below if below == above else exact_decimal(restore_constants(constant))

    return style_constants(expr, exactly)


def _weak_sign_on(function: Expr, start: Expr, end: Expr) -> int:
    """Return 1 or -1 if the function is proved nonnegative or nonpositive there, or else 0."""
    if function.as_base_exp()[0] == LEVEL:
        return 1
    if symbols_of(function) != {LEVEL}:
        return 0
    return next((s for s in (1, -1) if holds_on(s * function, start, end, strict=False)), 0)


def round_formula(
    formula: Expr, style: Style, direction: int, start: Expr = sp.S.Zero, end: Expr = sp.S.One
) -> Expr:
    """Round a formula so that it moves only in the direction, at all levels from start to end."""
    if not symbols_of(formula):
        return style(formula, direction=direction)
    varying, constants = sp.sift(sp.Add.make_args(formula), _has_symbols, binary=True)
    terms = [style(sp.Add(*constants), direction=direction)] if constants else []
    for term in varying:
        functions, factors = sp.sift(sp.Mul.make_args(term), _has_symbols, binary=True)
        coefficient = sp.Mul(*factors)
        if coefficient not in (1, -1):
            sign = _weak_sign_on(restore_constants(sp.Mul(*functions)), start, end)
            rounding = partial(style, direction=direction * sign)
            coefficient = rounding(coefficient) if sign else style_if_exact(coefficient, style)
        terms.append(sp.Mul(coefficient, *(style_if_exact(f, style) for f in functions)))
    return sp.Add(*terms)


def _has_symbols(expr: Expr) -> bool:
    return bool(symbols_of(expr))


def directed_cases(cases: ShownBound, style: Style, direction: int) -> ShownBound:
    """Round a piecewise bound in the direction, and keep its knots where they are."""
    levels = [sp.S.Zero, *map(restore_constants, cases.knots), sp.S.One]
    pieces = zip(cases.formulas, levels, levels[1:], strict=False)
    formulas = tuple(round_formula(f, style, direction, start, end) for f, start, end in pieces)
    return ShownBound(formulas, tuple(style_if_exact(knot, style) for knot in cases.knots))
