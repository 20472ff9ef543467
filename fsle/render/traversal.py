"""Visiting and changing the mathematics in the blocks of a document."""

from collections.abc import Callable, Iterator

import sympy as sp
from sympy import Expr

from fsle.exact.closed_form import LOWER_SIGN, UPPER_SIGN, closed_forms, readable_value
from fsle.exact.curve import Curve
from fsle.exact.scalar import expression
from fsle.render.decimals import is_rounded, style_constants, with_common_places
from fsle.render.document import (
    Atom,
    Block,
    Bound,
    CutGrid,
    Equations,
    Math,
    MatrixBlock,
    Pair,
    Points,
    Prose,
    ShownBound,
    SignedTerm,
    Sketch,
    Table,
    VectorBlock,
    Words,
)
from fsle.symbolic.digits import NEAREST
from fsle.symbolic.expression import LEVEL, ZERO

MOST_SHOWN = 12  # At most this many rows and columns of a matrix are shown.


class _LowerBound(Curve):
    """A lower bound, which is written as core minus spread. A plain `Curve` uses a plus."""

    def expression(self, level: sp.Symbol, side: int = LOWER_SIGN) -> Expr:
        return super().expression(level, side)


def formulas_of(bound: Curve | ShownBound) -> ShownBound:
    """Return the formulas and knots of a bound, with equal neighbouring pieces merged."""
    if isinstance(bound, ShownBound):
        return bound
    pieces, knots = bound.merged()
    side = LOWER_SIGN if isinstance(bound, _LowerBound) else UPPER_SIGN
    return ShownBound(tuple(closed_forms(pieces, LEVEL, side)), tuple(map(expression, knots[:-1])))


def with_sides(pair: Pair) -> Pair:
    """Mark the lower bound of a pair, so that it keeps its form when it is shown alone."""
    return pair._replace(lower=_LowerBound(*pair.lower)) if isinstance(pair.lower, Curve) else pair


def leading_entries(block: MatrixBlock) -> list[list[Expr]]:
    """Return the top left entries of a matrix, in the block's style."""
    width, rows = min(MOST_SHOWN, block.matrix.width), block.matrix.rows[:MOST_SHOWN]
    cells = [[readable_value(row.get(j, ZERO)) for j in range(width)] for row in rows]
    if block.style is None:
        return cells
    columns = (
        [style_constants(a, block.style) for a in column] for column in zip(*cells, strict=True)
    )
    lined_up = (with_common_places(column, [NEAREST] * len(column)) for column in columns)
    return [list(row) for row in zip(*lined_up, strict=True)]


def maths(block: Block) -> list[Math]:
    """Return all the mathematics that a block shows."""
    if isinstance(block, Prose):
        return [word for word in block.words if not isinstance(word, str)]
    if isinstance(block, Table):
        cells = (cell for row in (block.heads, *block.rows) for cell in row)
        return [word for cell in cells for word in cell if not isinstance(word, str)]
    if isinstance(block, Equations):
        return [side for row in block.rows for side in row]
    if isinstance(block, MatrixBlock):
        return [[block.label], *leading_entries(block)]
    if isinstance(block, VectorBlock):
        return [[block.label], block.entries]
    return [block.heads, *block.rows] if isinstance(block, CutGrid) else []


def map_math(block: Block, change: Callable[[Math], Math]) -> Block:
    """Apply a change to all the mathematics of a block, except labels and matrix entries."""

    def in_words(words: Words) -> Words:
        return [word if isinstance(word, str) else change(word) for word in words]

    if isinstance(block, Prose):
        return block._replace(words=in_words(block.words))
    if isinstance(block, Table):
        heads, *rows = (list(map(in_words, row)) for row in (block.heads, *block.rows))
        return Table(heads, rows)
    if isinstance(block, Equations):
        return block._replace(rows=[(change(left), change(right)) for left, right in block.rows])
    if isinstance(block, VectorBlock):
        return block._replace(entries=change(block.entries))
    if isinstance(block, CutGrid):
        return block._replace(heads=change(block.heads), rows=list(map(change, block.rows)))
    return block


def expressions(math: Math) -> Iterator[Expr]:
    """Yield each formula, knot and value in the mathematics."""
    for atom in math:
        if isinstance(atom, Pair):
            yield from expressions(list(atom))
        elif isinstance(atom, Curve | ShownBound):
            formulas, knots = formulas_of(atom)
            yield from formulas + knots
        elif isinstance(atom, Sketch | Points):
            yield from atom.values
        elif isinstance(atom, SignedTerm):
            yield atom.coefficient
        elif isinstance(atom, sp.Basic):
            yield atom


def is_approximate(math: Math) -> bool:
    """Tell whether the mathematics contains a rounded number."""
    atoms = (part for atom in math for part in (atom if isinstance(atom, Pair) else [atom]))
    # A `Curve` is always exact, so its formulas need not be worked out.
    return any(map(is_rounded, expressions([a for a in atoms if not isinstance(a, Curve)])))


def map_bound(bound: Bound, function: Callable[[Expr], Expr]) -> Bound:
    if isinstance(bound, Sketch):
        return bound._replace(values=tuple(map(function, bound.values)))
    return ShownBound(*(tuple(map(function, part)) for part in formulas_of(bound)))


def map_atom(atom: Atom, function: Callable[[Expr], Expr]) -> Atom:
    if isinstance(atom, Pair):
        return Pair(*(map_bound(bound, function) for bound in with_sides(atom)))
    if isinstance(atom, Points):
        return Points(tuple(map(function, atom.values)))
    if isinstance(atom, Curve | ShownBound | Sketch):
        return map_bound(atom, function)
    if isinstance(atom, SignedTerm) and atom.coefficient not in (1, -1):
        return atom._replace(coefficient=function(atom.coefficient))
    return function(atom) if isinstance(atom, Expr) else atom


def map_expressions(block: Block, function: Callable[[Expr], Expr]) -> Block:
    """Apply a function to each formula, knot and value of a block."""
    return map_math(block, lambda math: [map_atom(atom, function) for atom in math])
