"""A summary of any document, which is short and is quick to make whatever the document contains.

The first pass shortens whatever is large, without building its formulas. The second writes long
numbers as decimals, a crisp number once, and a shared shape once. A closing remark says what was
left out or rounded.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import cast

import sympy as sp
from sympy import Expr

from fsle.errors import FsleError
from fsle.exact.closed_form import readable_value
from fsle.exact.curve import Curve
from fsle.exact.piece import Piece, is_polynomial
from fsle.exact.scalar import expression
from fsle.render.decimals import MOST_IN_FLOAT, exact_decimal, is_decimal, short_decimal
from fsle.render.document import (
    ABOUT,
    DOTS,
    EQUALS,
    PLUS,
    Atom,
    Block,
    Bound,
    Declaration,
    Document,
    Equations,
    Math,
    Name,
    Pair,
    Points,
    Prose,
    SignedTerm,
    Sketch,
    Table,
    glyph,
    say,
)
from fsle.render.notation import apply_style, is_long_quotient
from fsle.render.points import with_points
from fsle.render.summary_shapes import with_named_shapes
from fsle.render.summary_systems import (
    WIDEST_ROW,
    equations_width,
    in_matrix_form,
    is_small,
    with_first_terms,
)
from fsle.render.text import Text
from fsle.render.traversal import expressions, formulas_of, is_approximate, map_math, maths
from fsle.symbolic.expression import LEVEL, ONE, ZERO, children, height, symbols_of, varies, walk

MOST_BLOCKS, MOST_ROWS, MOST_WORDS, MOST_LETTERS = 100, 24, 80, 60
MOST_PIECES = 6
LARGEST_SYSTEM = 4000  # A system of more characters than this is not small, whatever its shape.
LARGEST_FORMULA, LARGEST_CONSTANT = 100, 16  # These count operations and operands.
LONG, LONG_BESIDE_DECIMALS = 40, 10  # These count the bits of a numerator or a denominator.
MOST_DIGITS = 8  # A fraction with more digits in all is long.
_LEFT_OUT, _MINUS = sp.Symbol("..."), glyph(" - ")


def _is_larger(exprs: Iterable[Expr], limit: int, *, constants: bool) -> bool:
    """Tell whether the expressions have more than `limit` nodes, counting no further than that.

    Unless `constants` is set, a whole constant counts as one node.
    """
    waiting = list(islice(exprs, limit + 1))
    for _ in range(limit):
        if not waiting:
            return False
        node = waiting.pop()
        waiting += children(node) if constants or symbols_of(node) else ()
    return bool(waiting)


def _is_large(exprs: Iterable[Expr]) -> bool:
    return _is_larger(exprs, LARGEST_FORMULA, constants=False)


def _written_parts(piece: Piece) -> Iterator[Expr]:
    """Yield the parts of a formula, with a common denominator once, as it is written."""
    denominators: set[Expr] = set()
    for basis, c in piece.items():
        yield expression(c)
        numerator, denominator = (LEVEL, sp.S.One) if isinstance(basis, int) else sp.fraction(basis)
        if denominator == 1 or (denominator in denominators and is_polynomial(numerator)):
            yield numerator
        else:
            denominators.add(denominator)
            yield basis


def _shorten_bound(bound: Bound) -> Bound:
    """Replace a bound by a `Sketch` if it has too many pieces or too large a formula."""
    if not isinstance(bound, Curve):
        return bound
    pieces = bound.merged().pieces
    parts = (part for piece in pieces for part in _written_parts(piece))
    bases = (basis for piece in pieces for basis in piece if not isinstance(basis, int))
    # A function with long numbers in it takes twice the room, even rounded.
    limit = LARGEST_FORMULA // (2 if any(height(basis) > LONG // 2 for basis in bases) else 1)
    if bound.parameters() and len(pieces) <= MOST_PIECES:  # Two values cannot stand in for these.
        parts, limit = (formula for formula in formulas_of(bound).formulas), 2 * limit
    if len(pieces) <= MOST_PIECES and not _is_larger(parts, limit, constants=False):
        return bound
    values = [_LEFT_OUT, _LEFT_OUT]
    with suppress(FsleError, ZeroDivisionError):  # an undecided candidate may have no values
        values = [readable_value(bound.at(level)) for level in (ZERO, ONE)]
    return Sketch(
        tuple(_LEFT_OUT if _is_large([value]) else value for value in values), len(pieces)
    )


def _truncate(text: str, limit: int = MOST_LETTERS) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def _shorten_atom(atom: Atom) -> Atom:
    if isinstance(atom, Pair):
        return Pair(*map(_shorten_bound, atom))
    if isinstance(atom, Curve):
        return _shorten_bound(atom)
    if isinstance(atom, Points):
        return Points(tuple(_LEFT_OUT if _is_large([value]) else value for value in atom.values))
    if isinstance(atom, Name):
        return atom._replace(name=_truncate(atom.name))
    if isinstance(atom, SignedTerm):
        coefficient = _LEFT_OUT if _is_large([atom.coefficient]) else atom.coefficient
        return atom._replace(coefficient=coefficient, name=_truncate(atom.name))
    return DOTS if isinstance(atom, sp.Basic) and _is_large([atom]) else atom


def _shorten_math(math: Math) -> Math:
    return [*map(_shorten_atom, math[:MOST_WORDS]), *[DOTS] * (len(math) > MOST_WORDS)]


def _shorten_block(block: Block) -> Block:
    if isinstance(block, Declaration):
        return block._replace(line=_truncate(block.line, 3 * MOST_LETTERS))
    if isinstance(block, Prose) and len(block.words) > MOST_WORDS:
        block = block._replace(words=[*block.words[:MOST_WORDS], " ..."])
    if isinstance(block, Equations) and len(block.rows) > MOST_ROWS:
        block = block._replace(rows=[*block.rows[:MOST_ROWS], ([], [DOTS])])
    if isinstance(block, Table) and len(block.rows) > MOST_ROWS:
        block = block._replace(rows=[*block.rows[:MOST_ROWS], [[[DOTS]] for _ in block.heads]])
    return map_math(block, _shorten_math)


def _is_long_constant(irrational: Expr) -> bool:
    has_long_number = height(irrational) > LONG // 2
    return has_long_number or _is_larger([irrational], LARGEST_CONSTANT, constants=True)


def _is_long(expr: Expr, *, decimals: bool) -> bool:
    """Tell whether a constant in it is hard to read. With `decimals`, a short decimal never is."""
    for node in walk(expr):
        if isinstance(node, sp.CRootOf):
            return True
        if node.is_Rational and not (decimals and is_decimal(node)):
            if height(node) > (LONG_BESIDE_DECIMALS if decimals else LONG):
                return True
            if node.q > 1 and len(f"{abs(node.p)}{node.q}") > MOST_DIGITS:
                return True
        elif not (node.is_Rational or symbols_of(node)) and _is_long_constant(node):
            return True
    return False


def _block_expressions(block: Block) -> list[Expr]:
    return [expr for math in maths(block) for expr in expressions(math)]


def _all_decimals(exprs: list[Expr], digits: int) -> bool:
    """Tell whether decimals of this many digits write every constant exactly."""
    numbers = (node for expr in exprs for node in walk(expr) if not symbols_of(node))
    are_decimals = all(is_decimal(number, digits) for number in numbers)
    return are_decimals and not any(map(is_long_quotient, exprs))


def _mark_approximate(math: Math) -> Math:
    """Write `z ~ 0.1` for `z = 0.1` in a rounded sentence, and drop a repeated decimal."""
    if not is_approximate(math):
        return math
    pairs = zip(math, [*math[1:], None], strict=True)
    kept = [atom for atom, after in pairs if after is not ABOUT or not is_approximate([atom])]
    if kept[0] is ABOUT:
        kept[0] = ABOUT._replace(text=ABOUT.text.lstrip())
    return [ABOUT if atom is EQUALS else atom for atom in kept]


def _make_readable(block: Block, decimals: bool) -> Block:
    """Round a block if it has long numbers, or else write exact decimals if the data had them."""
    exprs = _block_expressions(block)
    if isinstance(block, Equations) and block.given:
        decimals = decimals or _all_decimals(exprs, MOST_IN_FLOAT)
    if any(_is_long(expr, decimals=decimals) or is_long_quotient(expr) for expr in exprs):
        block = apply_style(block, short_decimal)
        return map_math(block, _mark_approximate) if isinstance(block, Prose | Table) else block
    return apply_style(block, exact_decimal) if decimals else block


def _value_if_crisp(atom: Atom) -> Expr | None:
    """Return the value of a pair or of points that show a crisp number, and otherwise None."""
    values = set(expressions([atom])) if isinstance(atom, Points | Pair) else set()
    return None if len(values) != 1 or varies(value := values.pop()) else value


def _with_crisp_values(math: Math) -> Math:
    """Show each crisp number once, and not as a pair of equal bounds."""
    shown: Math = []
    for atom in math:
        value = _value_if_crisp(atom)
        if value is not None and shown[-1:] == [PLUS] and value.could_extract_minus_sign():
            shown[-1:] = [_MINUS, -value] if not value.is_Add else [PLUS, atom]
        else:
            shown.append(atom if value is None else value)
    return shown


def _fit_system_to_width(block: Equations, document: Document, *, typeset: bool) -> Block:
    """Make a given system readable, and make it fit a notebook's cell as far as possible."""
    text = Text(document.level)
    for form in (block, *with_points([block], intervals=False)):
        readable = cast(Equations, _make_readable(form, document.decimals))
        shown = cast(Equations, map_math(readable, _with_crisp_values))
        if equations_width(shown, text) <= WIDEST_ROW:
            return shown
    if not is_small(shown) or equations_width(shown, text) * len(shown.rows) > LARGEST_SYSTEM:
        return with_first_terms(shown, text)
    return in_matrix_form(shown, text) if typeset else shown


def _fit_to_width(block: Block, document: Document, *, typeset: bool) -> Block:
    if isinstance(block, Equations) and block.given:
        return _fit_system_to_width(block, document, typeset=typeset)
    return map_math(_make_readable(block, document.decimals), _with_crisp_values)


def _count_rounded(blocks: list[Block]) -> int:
    return sum(is_approximate(math) for block in blocks for math in maths(block))


def _has_sketch(blocks: list[Block]) -> bool:
    atoms = (atom for block in blocks for math in maths(block) for atom in math)
    bounds = (bound for atom in atoms for bound in (atom if isinstance(atom, Pair) else [atom]))
    return any(isinstance(bound, Sketch) for bound in bounds)


def summary(document: Document, *, typeset: bool = False, pairs: bool = False) -> list[Block]:
    """Return the blocks of the document's summary.

    One that will be `typeset` may have matrices. With `pairs`, each number stays a pair of bounds,
    as the arguments of a call need, and only the closing remark is prose.
    """
    short = list(map(_shorten_block, document.blocks[:MOST_BLOCKS]))
    named = with_named_shapes(short, document.level, words=not pairs)
    if pairs:
        blocks = [_make_readable(block, document.decimals) for block in named]
    else:
        blocks = [_fit_to_width(block, document, typeset=typeset) for block in named]
    remarks = {
        "The rest is left out of this summary.": len(document.blocks) > MOST_BLOCKS,
        "A long bound is shown by its values at levels 0 and 1.": _has_sketch(blocks),
        "Long numbers are rounded.": _count_rounded(blocks) > _count_rounded(short),
    }
    applicable = [remark for remark, applies in remarks.items() if applies]
    return [*blocks, say(" ".join(applicable))] if applicable else blocks


def as_typed(document: Document) -> list[Block]:
    """Return all the blocks, exact, in the notation that the data came in.

    If the data had decimals, so has each block that needs no fraction.
    """
    if not document.decimals:
        return document.blocks
    style = partial(exact_decimal, digits=MOST_IN_FLOAT)
    return [
        apply_style(block, style)
        if _all_decimals(_block_expressions(block), MOST_IN_FLOAT)
        else block
        for block in document.blocks
    ]
