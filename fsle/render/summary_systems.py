"""How a summary fits a given system into a notebook's cell.

A system that is too wide has its triangles and trapezoids written as points. A small one is then
shown whole, in matrix form if that is narrower. Only a large one loses terms.
"""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from fsle.render.document import (
    ABOUT,
    DOTS,
    EQUALS,
    PLUS,
    Atom,
    Equations,
    Glyph,
    Math,
    Name,
    SignedTerm,
)
from fsle.render.report.systems import MORE_TERMS, TIMES
from fsle.render.text import Text
from fsle.render.traversal import is_approximate

WIDEST_ROW = 80  # When typeset, this many characters fill a notebook's cell in a small window.
WIDEST_MATRICES = 95  # Matrices are narrower than their text, since they have fewer operators.
_NEXT_ENTRY, _NEXT_ROW = Glyph(", ", " & "), Glyph("; ", r" \\[2pt] ")
_INDENT = Glyph("", r"\quad")
_OPEN, _CLOSE = Glyph("[", r"\begin{bmatrix} "), Glyph("]", r" \end{bmatrix}")


def equations_width(block: Equations, text: Text) -> int:
    """Return the width of aligned equations in characters."""
    return sum(
        max(len(text.math(side)) for side in sides) for sides in zip(*block.rows, strict=True)
    )


def is_small(block: Equations) -> bool:
    """Tell whether the block has every equation of its system, each with all its terms."""
    atoms = (atom for row in block.rows for side in row for atom in side)
    return block.braced and not any(atom is MORE_TERMS for atom in atoms)


class _ShownSide(NamedTuple):
    """One side of an equation: the coefficient of each unknown by its name, and the constant."""

    terms: list[tuple[Name, Atom]]
    constant: Atom | None


def _split_side(side: Math) -> _ShownSide:
    """Separate the terms of one side of an equation from its constant."""
    terms: list[tuple[Name, Atom]] = []
    for k, atom in enumerate(side):
        if isinstance(atom, SignedTerm):
            terms.append((Name(atom.name, atom.mark), atom.coefficient))
        elif isinstance(atom, Name) and side[k - 1] is TIMES:
            terms.append((atom, side[k - 2]))
    has_constant = not isinstance(side[-1], SignedTerm | Name) and side[-1] != 0
    return _ShownSide(terms, side[-1] if has_constant else None)


def _unknowns_in_order(sides: Iterable[_ShownSide]) -> list[Name]:
    """Order the unknowns as every side does, or raise `CycleError` if a side repeats one."""
    order: TopologicalSorter[Name] = TopologicalSorter()
    for side in sides:
        names = [name for name, _ in side.terms]
        for name in names:
            order.add(name)
        for before, after in pairwise(names):
            order.add(after, before)
    return list(order.static_order())


def _side_as_matrices(
    sides: list[_ShownSide], unknowns: list[Name], text: Text
) -> tuple[Math, int]:
    """Write one side of all the equations as `A x + w`, and return that with its width."""
    zero, summands = sp.S.Zero, []
    if any(side.terms for side in sides):
        matrix = [[dict(side.terms).get(name, zero) for name in unknowns] for side in sides]
        summands.append([matrix, [[name] for name in unknowns]])
    if not summands or any(side.constant is not None for side in sides):
        summands.append([[[zero if side.constant is None else side.constant] for side in sides]])
    math: Math = []
    size = 0
    for factors in summands:
        math += [PLUS] * bool(math)
        for rows in factors:
            for i, row in enumerate(rows):
                for j, entry in enumerate(row):
                    math += [_NEXT_ENTRY if j else _NEXT_ROW if i else _OPEN, entry]
            math.append(_CLOSE)
            columns = zip(*rows, strict=True)
            size += sum(2 + max(len(text.atom(entry)) for entry in column) for column in columns)
    return math, size


def in_matrix_form(block: Equations, text: Text) -> Equations:
    """Typeset a whole system as one equation between matrices, unless that would be no narrower."""
    lefts, rights = ([_split_side(row[k]) for row in block.rows] for k in (0, 1))
    try:
        unknowns = _unknowns_in_order(lefts + rights)
    except CycleError:
        return block
    (left, left_size), (right, right_size) = (
        _side_as_matrices(s, unknowns, text) for s in (lefts, rights)
    )
    sign = ABOUT if is_approximate(left + right) else EQUALS
    if left_size + right_size <= WIDEST_MATRICES:
        return Equations([([], [*left, sign, *right])], given=True)
    if max(left_size, right_size) >= equations_width(block, text):
        return block
    return Equations([([], left), ([], [_INDENT, sign, *right])], given=True)


def _first_terms(side: Math, room: int, text: Text) -> Math:
    """Keep those first terms of a side that fit in `room` characters, and at least one."""
    starts = [
        k for k, atom in enumerate(side) if k and (atom is PLUS or isinstance(atom, SignedTerm))
    ]
    if not starts or len(text.math(side)) <= room:
        return side
    fitting = [k for k in starts if len(text.math(side[:k])) + len(" + ...") <= room]
    return [*side[: max(fitting, default=starts[0])], PLUS, DOTS]


def with_first_terms(block: Equations, text: Text) -> Equations:
    """Keep only as many terms of each equation as fit a notebook's cell."""
    rights = [_first_terms(right, WIDEST_ROW // 2, text) for _, right in block.rows]
    room = max(WIDEST_ROW // 2, WIDEST_ROW - max(len(text.math(right)) for right in rights))
    lefts = [_first_terms(left, room, text) for left, _ in block.rows]
    return block._replace(rows=list(zip(lefts, rights, strict=True)))
