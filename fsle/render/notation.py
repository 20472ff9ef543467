"""The style in which the constants of a document are shown, for text and LaTeX alike.

A `Style` turns an exact constant into what is shown, such as a decimal of five digits. This is
where an enclosure is rounded outward: its lower bounds down, and its upper bounds up.
"""

from typing import cast

import sympy as sp
from flint import fmpq_poly
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.render.decimals import Style, restore_constants, style_constants, to_digits
from fsle.render.document import (
    Atom,
    Block,
    Bound,
    CutGrid,
    Equations,
    Math,
    MatrixBlock,
    Name,
    Pair,
    Points,
    Prose,
    ShownBound,
    Sketch,
    Table,
    VectorBlock,
    say,
)
from fsle.render.outward import OUTWARD, directed_cases, is_outward, round_formula, style_if_exact
from fsle.render.traversal import formulas_of, map_atom, map_bound, map_expressions
from fsle.symbolic.digits import DOWN, NEAREST, UP
from fsle.symbolic.expression import height
from fsle.symbolic.polynomial import as_polynomial, polynomial_expression

_LONG_QUOTIENT_BITS = 20  # A quotient is long if a coefficient has more bits than this.
_ROUNDED = "Decimals are approximate, rounded to "
_OUTWARD = " The bounds are rounded outward, which adds to their error."


def is_long_quotient(formula: Expr) -> bool:
    """Tell whether a formula is a rational function with coefficients too long to compare."""
    if not formula.is_Mul or height(formula) <= _LONG_QUOTIENT_BITS:
        return False
    numerator, denominator = map(as_polynomial, sp.fraction(formula))
    return numerator is not None and denominator is not None and denominator.degree() > 0


def _normalised_quotient(formula: Expr) -> Expr:
    """Scale a long quotient so that the lowest coefficient of its denominator is 1.

    That keeps the decimals of its coefficients moderate.
    """
    if not is_long_quotient(formula):
        return formula
    numerator, denominator = (cast(fmpq_poly, as_polynomial(part)) for part in sp.fraction(formula))
    first = next(c for c in denominator.coeffs() if c)
    return polynomial_expression(numerator / first) / polynomial_expression(denominator / first)


def _directed_bound(bound: Bound, style: Style, direction: int) -> Bound:
    if isinstance(bound, Sketch):
        return map_bound(bound, lambda value: round_formula(value, style, direction))
    return directed_cases(formulas_of(bound), style, direction)


def _outward_points(points: Points, style: Style) -> Points:
    """Round the points outward. A triangle becomes a trapezoid if its peak has to be rounded."""
    lower = [round_formula(value, style, DOWN) for value in points.values[:2]]
    upper = [round_formula(value, style, UP) for value in points.values[-2:]]
    return Points((*lower, upper[1]) if lower[1] == upper[0] else (*lower, *upper))


def _directed_atom(atom: Atom, style: Style, direction: int) -> Atom:
    """Round an atom of an enclosure in the `direction`, or outward if it is a whole fuzzy number.

    `NEAREST` marks what is no bound, such as a level. That is restyled only if it stays exact.
    """
    if isinstance(atom, Pair):
        lower, upper = atom
        return Pair(_directed_bound(lower, style, DOWN), _directed_bound(upper, style, UP))
    if isinstance(atom, Points):
        return _outward_points(atom, style)
    if direction == NEAREST:
        return map_atom(atom, lambda expr: style_if_exact(expr, style))
    if isinstance(atom, Curve | ShownBound | Sketch):
        return _directed_bound(atom, style, direction)
    return map_atom(atom, lambda expr: round_formula(expr, style, direction))


def _direction_of(label: Math) -> int:
    """Return the direction in which to round what has this label, such as `lower(x)`."""
    marks = [atom.mark for atom in label if isinstance(atom, Name)]
    return OUTWARD.get(marks[0], NEAREST) if marks else NEAREST


def _styled_outward(block: Equations | CutGrid, style: Style) -> Block:
    def under(label: Math, atom: Atom) -> Atom:
        return _directed_atom(atom, style, _direction_of(label))

    if isinstance(block, CutGrid):
        labels = [[head] for head in block.heads]
        return block._replace(rows=[list(map(under, labels, row)) for row in block.rows])
    rows = [(left, [under(left, atom) for atom in right]) for left, right in block.rows]
    return block._replace(rows=rows)


def apply_style(block: Block, style: Style) -> Block:
    """Show each constant of a block in the style. This is where an enclosure is rounded outward."""
    if isinstance(block, MatrixBlock):
        return block._replace(style=style)
    if isinstance(block, Equations | CutGrid) and block.outward:
        return _styled_outward(block, style)
    if isinstance(block, VectorBlock) and block.direction != NEAREST:
        entries = [_directed_atom(atom, style, block.direction) for atom in block.entries]
        return block._replace(entries=entries)
    return map_expressions(block, lambda expr: style_constants(_normalised_quotient(expr), style))


def in_style(blocks: list[Block], style: Style) -> list[Block]:
    """Show all blocks but prose in the style, and drop any earlier remark on rounding.

    Prose stays exact, since a proof or a witness with rounded values would not be one.
    """

    def afresh(constant: Expr, *, direction: int = NEAREST) -> Expr:
        return style(restore_constants(constant), direction=direction)

    kept = (b for b in blocks if not (isinstance(b, Prose) and b.words[:1] == [_ROUNDED]))
    return [
        block if isinstance(block, Prose | Table) else apply_style(block, afresh) for block in kept
    ]


def rounding_remark(digits: int | None, *, outward: bool = False) -> Prose:
    """Say to how many digits decimals are rounded. None is for a table with a fixed last place."""
    plural = "" if digits == 1 else "s"
    count = f"{digits} significant digit{plural}" if digits else "the places shown"
    return say(_ROUNDED, f"{count}.{_OUTWARD if outward else ''}")


def with_digits(blocks: list[Block], digits: int | None) -> list[Block]:
    """Round the blocks to the significant digits, if any are given, and add a remark on that."""
    if digits is None:
        return blocks
    remark = rounding_remark(digits, outward=any(map(is_outward, blocks)))
    return [*in_style(blocks, to_digits(digits)), remark]
