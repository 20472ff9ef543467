"""The record of a derivation: blocks of prose and mathematics, in no particular notation."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import sympy as sp
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix
from fsle.render.figures import Figure


class Glyph(NamedTuple):
    """A fixed piece of notation. It never holds a user's text."""

    text: str
    latex: str


class Name(NamedTuple):
    """A user's name, marked as "fuzzy", "lower", "upper" or "plain"."""

    name: str
    mark: str = "fuzzy"


class Pair(NamedTuple):
    lower: Curve
    upper: Curve


class Term(NamedTuple):
    """A coefficient times an unknown, with its sign in front unless it is the first."""

    coefficient: Expr
    name: str
    first: bool


Atom: TypeAlias = Glyph | Name | Pair | Term | Curve | Expr
Math = list[Atom]
Words = list[str | Math]  # strings are fsle's own words, in plain ASCII


class Heading(NamedTuple):
    title: str


class Prose(NamedTuple):
    words: Words
    strong: bool = False


class Equations(NamedTuple):
    """Rows of `left = right`, aligned. `braced` rows are a system."""

    rows: list[tuple[Math, Math]]
    braced: bool = False


class Table(NamedTuple):
    label: Glyph
    matrix: Matrix
    digits: int | None = None


class Declaration(NamedTuple):
    """A line that lets a system be read back: `unknowns`, `level` or a parameter's sign."""

    line: str


Block = Heading | Prose | Equations | Table | Declaration


class Document(NamedTuple):
    blocks: list[Block]
    level: sp.Symbol
    figure: Callable[[], Figure] | None = None


def glyph(text: str, latex: str | None = None) -> Glyph:
    return Glyph(text, text if latex is None else latex)


def say(*words: str | Math) -> Prose:
    return Prose(list(words))


def indexed(letter: str, index: int, latex: str | None = None) -> Glyph:
    return Glyph(f"{letter}{index + 1}", f"{latex or letter}_{{{index + 1}}}")


EQUALS, COMMA, PLUS, MINUS = glyph(" = "), glyph(", "), glyph(" + "), glyph(" - ")
AT_LEAST, AT_MOST = Glyph(" >= ", r" \ge "), Glyph(" <= ", r" \le ")
RELATION_GLYPHS = {
    ">=": AT_LEAST,
    "<=": AT_MOST,
    ">": glyph(" > ", r" > "),
    "<": glyph(" < ", r" < "),
    "==": EQUALS,
    "!=": Glyph(" != ", r" \ne "),
}
