"""A document: blocks of prose and mathematics, in no particular notation.

Text and LaTeX are both printed from it. A `Document` is a list of `Block`s. A formula in a block is
a `Math`: a list of `Atom`s, which are set side by side.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import sympy as sp
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix
from fsle.render.decimals import Style
from fsle.render.graphs.figures import Figure
from fsle.symbolic.digits import NEAREST
from fsle.symbolic.expression import LEVEL

_LINES = {"lower": "underline", "upper": "overline"}


class Advice(str):
    """Words about the software, which are shown on a screen and are left off a LaTeX page."""


class Glyph(NamedTuple):
    """A fixed piece of notation, which never contains a user's text.

    Each single letter in it is fsle's own, and is changed if the user has taken that letter.
    """

    text: str
    latex: str


class Name(NamedTuple):
    """A user's name. Its `mark` says whether it stands for a fuzzy number or one of its bounds.

    The mark is "fuzzy", "lower", "upper", or "plain" for a crisp value.
    """

    name: str
    mark: str = "fuzzy"


class ShownBound(NamedTuple):
    """A bound as SymPy formulas, which unlike a `Curve` may contain rounded numbers.

    `formulas[i]` applies up to `knots[i]`, and the last formula applies up to level 1.
    """

    formulas: tuple[Expr, ...]
    knots: tuple[Expr, ...]


class Sketch(NamedTuple):
    """A bound that is too long for a summary, shown by its values at levels 0 and 1."""

    values: tuple[Expr, ...]
    pieces: int

    @property
    def remark(self) -> str:
        return f" in {self.pieces} pieces" if self.pieces > 1 else " on a curve"


Bound: TypeAlias = Curve | ShownBound | Sketch


class Pair(NamedTuple):
    """The two bounds of a fuzzy number, shown in parentheses."""

    lower: Bound
    upper: Bound


class Points(NamedTuple):
    """A triangular number as its three points, or a trapezoidal number as its four."""

    values: tuple[Expr, ...]


class SignedTerm(NamedTuple):
    """A coefficient times an unknown. The first term of a sum has no plus sign in front."""

    coefficient: Expr
    name: str
    first: bool
    mark: str = "fuzzy"  # as for a `Name`

    def sign_and_size(self) -> tuple[bool, Expr]:
        """Return whether the coefficient is written with a minus, and what follows that sign."""
        number = self.coefficient.as_coeff_Mul()[0]
        negative = number.p < 0 if number.is_Rational else bool(number < 0)
        return negative, -self.coefficient if negative else self.coefficient


Atom: TypeAlias = Glyph | Name | Pair | Points | SignedTerm | Bound | Expr
Math = list[Atom]
Words = list[str | Math]  # strings are fsle's own words, in plain ASCII


class Heading(NamedTuple):
    title: str


class Prose(NamedTuple):
    """A paragraph. If it is `strong`, LaTeX sets its words up to the first colon in bold."""

    words: Words
    strong: bool = False


class Equations(NamedTuple):
    """Aligned rows of `left = right`. A row with an empty left side shows only its right side."""

    rows: list[tuple[Math, Math]]
    braced: bool = False  # whether a brace joins the rows into a system
    given: bool = False  # whether they repeat the user's input
    outward: bool = False  # whether its bounds are an enclosure, and so are rounded outward


class MatrixBlock(NamedTuple):
    """A labelled matrix. It may be large, so `style` is applied only to the entries on show."""

    label: Glyph
    matrix: Matrix
    style: Style | None = None


class VectorBlock(NamedTuple):
    """The first entries of a labelled vector that has `size` entries in all."""

    label: Glyph
    entries: Math
    size: int
    direction: int = NEAREST  # the direction in which its entries are rounded


class CutGrid(NamedTuple):
    """A table of cuts. Each row has the level, and then the two endpoints of each unknown."""

    heads: Math
    rows: list[Math]
    outward: bool = False  # as for `Equations`

    def as_rows(self) -> list[tuple[Math, Math]]:
        """Return one equation for each endpoint, for a page that is too narrow for the table."""
        return [
            ([head, glyph("("), row[0], glyph(")")], [row[j]])
            for j, head in enumerate(self.heads[1:], 1)
            for row in self.rows
        ]


class Table(NamedTuple):
    """A table with a heading for each column. Each cell is words, mathematics or both.

    Like prose it belongs to an argument, so its numbers stay exact when digits are asked for.
    """

    heads: list[Words]
    rows: list[list[Words]]


class Declaration(NamedTuple):
    """A line that lets a system be read back: `unknowns`, `level` or a parameter's sign.

    In LaTeX it is a comment, unless it has `math`, which states an assumption that the results
    need.
    """

    line: str
    math: tuple[Atom, ...] = ()


Block = Heading | Prose | Equations | MatrixBlock | VectorBlock | CutGrid | Table | Declaration


class Document(NamedTuple):
    """Blocks, with the user's symbol for the level and a function that makes their graph."""

    blocks: list[Block]
    level: sp.Symbol
    figure: Callable[[], Figure] | None = None
    decimals: bool = False  # whether the data came in decimals
    digits: int | None = None  # the significant digits to which the blocks have been rounded
    bare: list[Block] | None = None  # the answer alone, for use inside a user's LaTeX equation


def glyph(text: str) -> Glyph:
    """Make a glyph from notation as it is typed, such as `(B + C)^-1` or `lower(w) >= 0`."""
    latex = re.sub(r"(lower|upper)\((\w)\)", lambda m: f"\\{_LINES[m[1]]}{{{m[2]}}}", text)
    latex = re.sub(r"(line\{\w\}) ?(?=\\(?:under|over)line)", r"\1\\,", latex)  # lines would merge
    for typed, typeset in {"^-1": "^{-1}", ">=": r"\ge", "<=": r"\le", "!=": r"\ne"}.items():
        latex = latex.replace(typed, typeset)
    return Glyph(text, latex.replace("...", r"\cdots"))


def say(*words: str | Math) -> Prose:
    """Make a paragraph from words and mathematics."""
    return Prose(list(words))


def advice(sentence: str) -> Prose:
    return Prose([Advice(sentence)])


def note(sentence: str) -> Prose:
    """Make a paragraph from fsle's own text, with notation between dollars.

    In that notation, `z` stands for the level.
    """
    words: Words = []
    for k, part in enumerate(sentence.split("$")):  # The odd parts lie between dollars.
        atoms = (LEVEL if piece == "z" else glyph(piece) for piece in re.split(r"\b(z)\b", part))
        words.append(list(atoms) if k % 2 else part)
    return Prose(words)


def indexed(letter: str | Glyph, index: int) -> Glyph:
    """Add a subscript to a letter. The index counts from 0, and the subscript from 1."""
    text, latex = (letter, letter) if isinstance(letter, str) else letter
    if "_" in latex:
        return Glyph(f"{text}[{index + 1}]", f"({latex})_{{{index + 1}}}")
    return Glyph(f"{text}{index + 1}", f"{latex}_{{{index + 1}}}")


EQUALS, PLUS, AT_LEAST, AT_MOST = map(glyph, (" = ", " + ", " >= ", " <= "))
ABOUT, DOTS = Glyph(" ~ ", r" \approx "), glyph("...")
RESULT = Heading("Result")  # among the steps, it marks the place of the verdict and the answer
