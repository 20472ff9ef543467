"""The record as LaTeX for a page, or as Markdown with mathematics for Jupyter.

A fragment needs only amsmath, and the mathematics is what MathJax and KaTeX both render.
"""

import re

import sympy as sp

from fsle.exact.curve import Curve
from fsle.exact.expression import LEVEL
from fsle.exact.piece import piece_expression
from fsle.exact.scalar import expression
from fsle.render.notation import corner, elision, is_approximate
from fsle.render.record import (
    Atom,
    Block,
    Declaration,
    Equations,
    Glyph,
    Heading,
    Math,
    Name,
    Pair,
    Prose,
    Table,
    Term,
    Words,
)
from fsle.render.tex_formulas import Box, Formulas, joined, row
from fsle.render.tex_names import name_latex

LINE = 31.0  # ems: a little less than the line of the article class at any of its sizes
MOST_LINES = 12  # in one display, which cannot cross a page
MOST_SHOWN = 12  # rows and columns of a matrix


def _curve(curve: Curve, formulas: Formulas) -> Box:
    merged = curve.merged()
    if len(merged.pieces) == 1:
        return formulas(piece_expression(merged.pieces[0]))
    cases = []
    for k, (start, end, piece) in enumerate(merged.stretches()):
        ends = formulas(expression(start)), " < " if k else r" \le ", formulas(LEVEL)
        stretch = row(*ends, r" \le ", formulas(expression(end)))
        cases.append((formulas(piece_expression(piece)), stretch))
    if formulas.flowing:
        parts = (formulas.listed(case) for case in cases)
        return row(Box(r"\operatorname{Piecewise}", 4.5), formulas.listed(parts))
    body = " \\\\ ".join(f"{value.latex}, & {stretch.latex}" for value, stretch in cases)
    width = max(v.width for v, _ in cases) + max(s.width for _, s in cases) + 3
    height = 0 if len(cases) <= 2 * MOST_LINES else 2 * LINE  # too tall for a page: make it flow
    return Box(f"\\begin{{cases}} {body} \\end{{cases}}", width + height, True)


def _atom(atom: Atom, formulas: Formulas) -> Box:
    if isinstance(atom, Glyph):
        return Box(atom.latex, 0.6 * len(re.sub(r"\\[a-z]+", "x", atom.latex).translate(_UNSET)))
    if isinstance(atom, Name):
        return Box(*name_latex(atom.name, atom.mark))
    if isinstance(atom, Pair):
        return formulas.listed(_curve(curve, formulas) for curve in atom)
    if isinstance(atom, Curve):
        return _curve(atom, formulas)
    if not isinstance(atom, Term):
        return formulas(atom)
    negative = bool(atom.coefficient.as_coeff_Mul()[0] < 0)
    size = -atom.coefficient if negative else atom.coefficient
    factor = [formulas.factor(size), Box(" ", 0.2)] if size != 1 else []
    sign = (Box("", 0), "-")[negative] if atom.first else (" + ", " - ")[negative]
    return row(sign, *factor, Box(*name_latex(atom.name, "fuzzy")))


_UNSET = str.maketrans("", "", "{}_^")


class Layout:
    """On a page, whatever is wider than the line is broken. A notebook scrolls instead."""

    def __init__(self, level: sp.Symbol, *, page: bool):
        self._page = page
        self._compact, self._flowing = Formulas(level), Formulas(level, flowing=page)

    def _math(self, math: Math, *, flowing: bool = False) -> Box:
        return row(*(_atom(atom, self._flowing if flowing else self._compact) for atom in math))

    def _words(self, words: Words) -> str:
        return "".join(
            word.replace("|", "$|$")
            if isinstance(word, str)
            else f"${self._math(word, flowing=True).latex}$"
            for word in words
        )

    def _display(self, formula: str) -> str:
        return f"\\[\n{formula}\n\\]" if self._page else f"$$\n{formula}\n$$"

    def _paragraph(self, body: str) -> str:
        return f"{{\\raggedright {body}\\par}}\\smallskip" if self._page else body

    def _groups(self, block: Equations) -> list[tuple[str, bool]]:
        """Aligned runs of rows that fit (True), and single rows that must flow (False)."""
        found: list[tuple[str, bool]] = []
        run: list[tuple[Box, str, Box]] = []

        def close() -> None:
            lines = " \\\\\n".join(f"{a.latex} &{sign} {b.latex}" for a, sign, b in run)
            if run:
                found.append((f"\\begin{{aligned}}\n{lines}\n\\end{{aligned}}", True))
            run.clear()

        def fits(rows: list[tuple[Box, str, Box]]) -> bool:
            width = max(a.width for a, _, _ in rows) + max(b.width for _, _, b in rows) + 2.5
            lines = sum(1 + (a.latex + b.latex).count("\\\\") for a, _, b in rows)
            return not self._page or (width <= LINE and (lines <= MOST_LINES or len(rows) == 1))

        for left, right in block.rows:
            sign = "" if not left else r"\approx" if is_approximate(left + right) else "="
            line = self._math(left), sign, self._math(right)
            if not fits([*run, line]):
                close()
            if fits([line]):
                run.append(line)
            else:
                sides = (self._math(side, flowing=True) for side in (left, right))
                found.append((joined(sides, f" {sign} ").latex, False))
        close()
        return found

    def _equations(self, block: Equations) -> str:
        groups = self._groups(block)
        if block.braced and len(groups) == 1 and groups[0][1] and len(block.rows) > 1:
            return self._display(f"\\left\\{{{groups[0][0]}\\right.")
        flowed = "\\begin{{flushleft}}\n$\\displaystyle {}$\n\\end{{flushleft}}"
        return "\n".join(
            self._display(body) if fits else flowed.format(body) for body, fits in groups
        )

    def _grid(self, table: Table) -> tuple[str, str]:
        """The matrix with as many columns as fit, and a remark on what is left out."""
        entries = corner(table, MOST_SHOWN, MOST_SHOWN)
        cells = [list(map(self._compact, line)) for line in entries]
        widths = [max(box.width for box in column) + 1 for column in zip(*cells, strict=True)]
        room = LINE - 6 - _atom(table.label, self._compact).width if self._page else 100
        shown = sum(sum(widths[: k + 1]) <= room for k in range(len(widths)))
        if shown < min(3, len(widths)) and not table.digits:
            return self._grid(table._replace(digits=4))
        if not shown:
            return table.label.latex, "The entries of this matrix are too long to show."
        more = [r"\cdots"] * (shown < table.matrix.width)
        lines = [" & ".join([*(box.latex for box in line[:shown]), *more]) for line in cells]
        lines += [" & ".join([r"\vdots"] * shown)] * (len(cells) < table.matrix.height)
        gap = " \\\\[3pt]\n" if any(box.tall for line in cells for box in line) else " \\\\\n"
        array = (
            f"\\begin{{array}}{{{'r' * (shown + len(more))}}}\n{gap.join(lines)}\n\\end{{array}}"
        )
        sign = r"\approx" if any(map(is_approximate, entries)) else "="
        return f"{table.label.latex} {sign} \\left({array}\\right)", elision(
            table, MOST_SHOWN, shown
        )

    def block(self, block: Block) -> str:
        if isinstance(block, Heading):
            return f"\\subsubsection*{{{block.title}}}" if self._page else f"#### {block.title}"
        if isinstance(block, Declaration):
            return f"% {block.line}" if self._page else ""
        if isinstance(block, Equations):
            return self._equations(block)
        if isinstance(block, Table):
            formula, remark = self._grid(block)
            return self._display(formula) + f"\n\n{self._paragraph(remark)}" * bool(remark)
        words = block.words
        if block.strong and isinstance(words[0], str):
            lead, colon, rest = words[0].partition(":")
            bold = f"\\textbf{{{lead}{colon}}}" if self._page else f"**{lead}{colon}**"
            words = [bold + rest, *words[1:]]
        return self._paragraph(self._words(words))

    def blocks(self, blocks: list[Block]) -> str:
        """A display follows its sentence without a paragraph break, as a typist would set it."""
        parts = []
        for block in blocks:
            tight = self._page and isinstance(block, Equations | Table)
            parts += ["\n" if tight else "\n\n", self.block(block)]
        return "".join(parts[1:]).replace("\\par}\\smallskip\n\\[", "\\par}\\noindent\n\\[")

    def formula(self, blocks: list[Block]) -> str:
        """All the blocks as one formula, for front ends that show LaTeX but no Markdown."""
        lines = []
        for block in blocks:
            if isinstance(block, Equations):
                lines += [body for body, _ in self._groups(block)]
            elif isinstance(block, Table):
                lines.append(self._grid(block)[0])
            elif not isinstance(block, Declaration):
                words: Words = block.words if isinstance(block, Prose) else [block.title]
                parts = (
                    f"\\text{{{w}}}" if isinstance(w, str) else self._math(w).latex for w in words
                )
                lines.append(" ".join(parts))
        return "$$\\begin{aligned}\n& " + " \\\\\n& ".join(lines) + "\n\\end{aligned}$$"
