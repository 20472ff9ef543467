"""The atoms of a document in LaTeX: names, terms, bounds and fuzzy numbers.

Among words, they make up a paragraph or the cell of a table.
"""

import re

import sympy as sp

from fsle.exact.curve import Curve
from fsle.render.document import (
    Atom,
    Glyph,
    Math,
    Name,
    Pair,
    Points,
    ShownBound,
    SignedTerm,
    Sketch,
    Words,
)
from fsle.render.latex.breaks import with_short_brackets_whole
from fsle.render.latex.formulas import Formulas, TexBox, row
from fsle.render.latex.names import name_latex, space_between
from fsle.render.traversal import formulas_of, with_sides
from fsle.symbolic.expression import LEVEL, varies

MOST_CASES = 16  # One brace has at most this many cases, since it cannot cross a page.
# After a colon, TeX would space a minus sign as if it were a subtraction.
_MINUS_AFTER_LABEL = re.compile(r"(\\colon(?:\s|\\[,; ])*)-")


def case_boxes(bound: Curve | ShownBound, formulas: Formulas) -> list[tuple[TexBox, TexBox]]:
    """Typeset each formula of a bound, and the subinterval on which it applies."""
    cases = formulas_of(bound)
    levels = list(map(formulas, (sp.S.Zero, *cases.knots, sp.S.One)))
    return [
        (
            formulas(f),
            row(levels[k], " < " if k else r" \le ", formulas(LEVEL), r" \le ", levels[k + 1]),
        )
        for k, f in enumerate(cases.formulas)
    ]


def _in_a_brace(bound: ShownBound, formulas: Formulas) -> TexBox:
    cases = case_boxes(bound, formulas)
    gap = " \\\\[3pt] " if any(box.tall for case in cases for box in case) else " \\\\ "
    size = ""
    if any(varies(sp.fraction(formula)[1]) for formula in bound.formulas):
        size, gap = "\\displaystyle ", " \\\\[10pt] "  # a quotient of functions would be too small
    body = gap.join(f"{size}{value.latex}, & {levels.latex}" for value, levels in cases)
    return TexBox(f"\\begin{{cases}} {body} \\end{{cases}}", True)


def _bound(bound: Curve | ShownBound, formulas: Formulas) -> TexBox:
    bound = formulas_of(bound)
    if not bound.knots:
        return formulas(bound.formulas[0])
    if len(bound.formulas) <= MOST_CASES or not formulas.is_limited:
        box = _in_a_brace(bound, formulas.unlimited)
        if formulas.fits(box):
            return box
    cases = map(formulas.listed, case_boxes(bound, formulas))
    return row(r"\operatorname{Piecewise}", formulas.listed(cases))


def _term(term: SignedTerm, formulas: Formulas) -> TexBox:
    negative, size = term.sign_and_size()
    name = name_latex(term.name, term.mark)
    sign = ("", "-")[negative] if term.first else (" + ", " - ")[negative]
    if size is sp.S.One:
        return row(sign, name)
    factor = formulas.factor(size)
    product = row(factor, space_between(factor.latex, name), name)
    return row(sign, product) if formulas.fits(product) else row(sign, factor, r" \cdot ", name)


def atom_box(atom: Atom, formulas: Formulas) -> TexBox:
    if isinstance(atom, Glyph):
        return TexBox(atom.latex)
    if isinstance(atom, Name):
        return TexBox(name_latex(atom.name, atom.mark))
    if isinstance(atom, Pair):
        return formulas.listed(atom_box(bound, formulas) for bound in with_sides(atom))
    if isinstance(atom, Points):
        return formulas.listed(map(formulas, atom.values))
    if isinstance(atom, Curve | ShownBound):
        return _bound(atom, formulas)
    if isinstance(atom, Sketch):
        first, last = map(formulas, atom.values)
        return row(r"\text{from }", first, r"\text{ to }", last, f"\\text{{{atom.remark}}}")
    return _term(atom, formulas) if isinstance(atom, SignedTerm) else formulas(atom)


def math_box(math: Math, formulas: Formulas) -> TexBox:
    box = row(*(atom_box(atom, formulas) for atom in math))
    return box._replace(latex=_MINUS_AFTER_LABEL.sub(r"\1{-}", box.latex))


def merge_math(words: Words) -> Words:
    """Merge mathematics that stands side by side, so that it is spaced as one formula."""
    joined: Words = []
    for word in filter(None, words):
        if joined and isinstance(word, list) and isinstance(joined[-1], list):
            joined[-1] = joined[-1] + word
        else:
            joined.append(word)
    return joined


def in_text(words: Words, formulas: Formulas) -> str:
    """Typeset the words as text, with their mathematics between dollars."""
    parts = []
    for word in merge_math(words):
        if isinstance(word, str):
            parts.append(word.replace("|", "$|$"))
            continue
        latex = math_box(word, formulas).latex
        if formulas.is_limited:
            latex = with_short_brackets_whole(latex, formulas.widest)
            if latex.endswith((r"\ge 0", r"\le 0")):  # A line should not start with this zero.
                latex = latex.removesuffix(" 0") + r"\nobreak 0"
        parts.append(f"${latex}$")
    return "".join(parts)


def in_formula(words: Words, formulas: Formulas) -> str:
    """Typeset the words as part of a formula."""
    return " ".join(
        f"\\text{{{word}}}" if isinstance(word, str) else math_box(word, formulas).latex
        for word in merge_math(words)
    )
