"""How a summary shows the shape of bounds such as Gaussian ones only once.

A shape with a cutoff is a function `f(max(z, c))` of the level `z`. Any linear combination of such
numbers has piecewise bounds that repeat `f` and `f(c)`. With a letter for each shape, each bound is
one short formula.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from fsle.errors import FsleError
from fsle.exact.curve import Curve, combine
from fsle.exact.piece import Piece, piece_expression, piece_of, piece_value
from fsle.exact.scalar import Scalar, expression, scalar
from fsle.render.decimals import restore_constants, short_decimal
from fsle.render.document import (
    EQUALS,
    Atom,
    Block,
    Equations,
    Glyph,
    Math,
    Name,
    Pair,
    Prose,
    ShownBound,
    SignedTerm,
    say,
)
from fsle.render.letters import letter_of
from fsle.render.outward import OUTWARD
from fsle.render.traversal import is_approximate, maths
from fsle.symbolic.digits import NEAREST
from fsle.symbolic.expression import LEVEL, ONE, ZERO, symbols_of

MOST_SHAPES = 4  # A bound with more shapes than this is left as it is.
_LETTERS = ("s", "g", "h", "phi", "psi", "sigma", "shape")
_GAUSSIAN = sp.sqrt(-sp.log(LEVEL))
# With the factor sqrt(2) in the shape, its coefficients are standard deviations.
_IN_DEVIATIONS = sp.Pow(-2 * sp.log(LEVEL), sp.S.Half, evaluate=False)


class _Shape(NamedTuple):
    """The function `basis(max(z, cutoff))`."""

    basis: Expr
    cutoff: Scalar

    def curve(self) -> Curve:
        value = piece_value({self.basis: ONE}, self.cutoff)
        return Curve(({0: value} if value else {}, {self.basis: ONE}), (self.cutoff, ONE))


def _in_shapes(curve: Curve) -> tuple[Piece, dict[_Shape, Scalar]] | None:
    """Write a bound as one formula plus multiples of shapes, or return None."""
    weights = {}
    for knot, below, above in zip(curve.knots, curve.pieces, curve.pieces[1:], strict=False):
        for basis, c in above.items():
            if not isinstance(basis, int) and (step := c - below.get(basis, ZERO)):
                weights[_Shape(basis, knot)] = step
    if 0 < len(weights) <= MOST_SHAPES:
        with suppress(FsleError, ZeroDivisionError):
            terms = [(-weight, shape.curve()) for shape, weight in weights.items()]
            if len((rest := combine([(ONE, curve), *terms]).merged()).pieces) == 1:
                return rest.pieces[0], weights
    return None


def _exact_curve(bound: ShownBound) -> Curve | None:
    """Return the curve that a piecewise bound shows in exact decimals, if it does."""
    if not 0 < len(bound.knots) <= MOST_SHAPES or is_approximate([bound]):
        return None
    pieces = tuple(piece_of(restore_constants(formula)) for formula in bound.formulas)
    return Curve(pieces, (*(scalar(restore_constants(knot)) for knot in bound.knots), ONE))


def _taken_letters(blocks: list[Block]) -> Iterator[str]:
    """Yield the letters that the blocks use for anything."""
    for atom in (atom for block in blocks for math in maths(block) for atom in math):
        for part in atom if isinstance(atom, Pair) else [atom]:
            if isinstance(part, Glyph):
                yield from re.findall("[A-Za-z]+", part.text)
            if isinstance(part, Name | SignedTerm):
                yield letter_of(part.name)
            if isinstance(
                value := part.coefficient if isinstance(part, SignedTerm) else part, Expr
            ):
                yield from (letter_of(symbol.name) for symbol in symbols_of(value))
            if isinstance(part, Curve):
                yield from (letter_of(symbol.name) for symbol in part.parameters())


class _Namer:
    """A writer of bounds that gives each shape a letter, and remembers those letters."""

    def __init__(self, blocks: list[Block], level: sp.Symbol):
        self._blocks, self._level = blocks, level
        self.symbols: dict[_Shape, sp.Symbol] = {}

    def _symbol(self, shape: _Shape) -> sp.Symbol:
        if shape not in self.symbols:
            taken = {*_taken_letters(self._blocks), letter_of(self._level.name)}
            free = [letter for letter in _LETTERS if letter not in taken] or ["membershipshape"]
            names = (f"{letter}{k or ''}" for k in count() for letter in free)
            used = {symbol.name for symbol in self.symbols.values()}
            self.symbols[shape] = sp.Symbol(next(name for name in names if name not in used))
        return self.symbols[shape]

    def bound(self, atom: Atom, direction: int) -> Atom:
        """Rewrite a bound. That of an enclosure has the direction in which it may be rounded."""
        curve = _exact_curve(atom) if isinstance(atom, ShownBound) else atom
        if not isinstance(curve, Curve) or (form := _in_shapes(curve)) is None:
            return atom
        rest, weights = form
        if direction != NEAREST and any(shape.basis != _GAUSSIAN for shape in weights):
            return atom  # Outward rounding needs a shape that is known to be nonnegative.
        terms = []
        for shape, weight in weights.items():
            factor = expression(weight)
            if shape.basis == _GAUSSIAN:
                factor = sp.expand_mul(factor / sp.sqrt(2))
            if direction != NEAREST:
                factor = short_decimal(factor, direction=direction)
            terms.append(factor * self._symbol(shape))
        return ShownBound((sp.Add(piece_expression(rest), *terms),), ())

    def equations(self, block: Equations) -> Equations:
        """Rewrite the bounds of a block, and put the two of one number back on one line."""

        def rewritten(atom: Atom, side: str | None) -> Atom:
            if isinstance(atom, Pair):
                return Pair(*map(rewritten, atom, Pair._fields))  # type: ignore[arg-type]
            if block.outward and side is None:
                return atom
            return self.bound(atom, OUTWARD[side] if block.outward and side else NEAREST)

        rows: list[tuple[Math, Math]] = []
        for left, right in block.rows:
            head = left[0] if len(left) == 1 and isinstance(left[0], Name) else None
            side = head.mark if head and head.mark in OUTWARD else None
            new = [rewritten(atom, side) for atom in right]
            follows_lower = (
                head and side == "upper" and rows and rows[-1][0] == [Name(head.name, "lower")]
            )
            pair = rows[-1][1] + new if follows_lower else []
            if head and len(pair) == 2 and all(map(_is_one_formula, pair)):
                rows[-1] = [Name(head.name)], [Pair(*pair)]  # type: ignore[arg-type]
            else:
                rows.append(([rewritten(atom, None) for atom in left], new))
        return block._replace(rows=rows)


def _is_one_formula(atom: Atom) -> bool:
    return isinstance(atom, ShownBound) and not atom.knots and not atom.formulas[0].has(LEVEL)


def _define_shape(shape: _Shape, symbol: sp.Symbol) -> Prose:
    formula = _IN_DEVIATIONS if shape.basis == _GAUSSIAN else shape.basis
    cutoff: Math = [expression(shape.cutoff)]
    equation: Math = [symbol, EQUALS, formula]
    return say("Here ", equation, ", where a level below ", cutoff, " counts as ", cutoff, ".")


def _shape_formula(shape: _Shape, symbol: sp.Symbol) -> Equations:
    formula = _IN_DEVIATIONS if shape.basis == _GAUSSIAN else shape.basis
    level = sp.Function("max")(LEVEL, expression(shape.cutoff))
    return Equations([([symbol], [formula.xreplace({LEVEL: level})])])


def with_named_shapes(blocks: list[Block], level: sp.Symbol, *, words: bool = True) -> list[Block]:
    """Give each shape with a cutoff a letter, defined below the block that first has it.

    The definition is a sentence, or without `words` an equation.
    """
    namer, named, define = _Namer(blocks, level), [], _define_shape if words else _shape_formula
    for block in blocks:
        defined = len(namer.symbols)
        named.append(namer.equations(block) if isinstance(block, Equations) else block)
        named += [define(*item) for item in list(namer.symbols.items())[defined:]]
    return named
