"""Words with mathematics among them, as they stand in a paragraph or in the cell of a table."""

from fsle.render.document import Words
from fsle.render.latex.atoms import math_box
from fsle.render.latex.breaks import with_short_brackets_whole
from fsle.render.latex.formulas import Formulas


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
