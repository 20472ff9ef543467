"""The record as LaTeX for a page, or as Markdown with mathematics for Jupyter.

A fragment needs only amsmath, and the mathematics is what MathJax and KaTeX both render.
"""

from collections.abc import Iterator

import sympy as sp

from fsle.exact.curve import Curve
from fsle.render.document import (
    Advice,
    Block,
    Cases,
    Declaration,
    Equations,
    Glyph,
    Grid,
    Heading,
    Math,
    Pair,
    Prose,
    Table,
    Vector,
    Words,
    say,
)
from fsle.render.latex import tables as arrays
from fsle.render.latex.atoms import atom_box, case_boxes
from fsle.render.latex.formulas import Box, Formulas, row
from fsle.render.latex.names import BREAK
from fsle.render.notation import cases_of, entry_by_entry, is_approximate

LINE = 31.0  # ems: a little less than the line of the article class at any of its sizes
SCREEN = 50.0
MOST_LINES = 12  # in one display, which cannot cross a page
_FOR, _AND = Glyph("", r"\text{for } "), Glyph("", r" \text{ and } ")
_FLOWED = "\\begin{{flushleft}}\n$\\displaystyle {}$\n\\end{{flushleft}}"


def _aligned(lines: list[str]) -> str:
    gap = " \\\\[4pt]\n" if any("{cases}" in line for line in lines) else " \\\\\n"
    return f"\\begin{{aligned}}\n{gap.join(lines)}\n\\end{{aligned}}"


def _joined(words: Words) -> Words:
    """Mathematics that stands side by side is one formula, with the spacing of one."""
    joined: Words = []
    for word in filter(None, words):
        if joined and isinstance(word, list) and isinstance(joined[-1], list):
            joined[-1] = joined[-1] + word
        else:
            joined.append(word)
    return joined


def _with_assumptions(blocks: list[Block]) -> Iterator[Block]:
    """Text declares a parameter's sign above a system. A typeset system has it below."""
    assumed: Math = []
    for block in blocks:
        if isinstance(block, Declaration) and block.math:
            assumed += [_AND if assumed else _FOR, *block.math]
            continue
        yield block
        if assumed and isinstance(block, Equations):
            yield Equations([([], assumed)])
            assumed = []


class Layout:
    """On a page, whatever is wider than the line is broken. A notebook scrolls instead."""

    def __init__(self, level: sp.Symbol, *, page: bool, line: float = LINE):
        self._page, self._line = page, line if page else SCREEN
        self._compact, self._flowing = Formulas(level), Formulas(level, flowing=page)

    def _math(self, math: Math, *, flowing: bool = False) -> Box:
        box = row(*(atom_box(atom, self._flowing if flowing else self._compact) for atom in math))
        return box if self._page else box._replace(latex=box.latex.replace(BREAK, ""))

    def _words(self, words: Words) -> str:
        shown = [word for word in words if not (self._page and isinstance(word, Advice))]
        return "".join(
            word.replace("|", "$|$")
            if isinstance(word, str)
            else f"${self._math(word, flowing=True).latex}$"
            for word in _joined(shown)
        )

    def _display(self, formula: str) -> str:
        return f"\\[\n{formula}\n\\]" if self._page else f"$$\n{formula}\n$$"

    def _groups(self, block: Equations) -> list[tuple[str, bool]]:
        """Aligned runs of rows that fit (True), and single rows that must flow (False)."""
        found: list[tuple[str, bool]] = []
        run: list[tuple[Box, str, Box]] = []

        def close() -> None:
            if len(run) == 1 and not run[0][0].latex:
                found.append((f"{run[0][1]} {run[0][2].latex}".strip(), True))
            elif run:
                found.append((_aligned([f"{a.latex} &{s} {b.latex}" for a, s, b in run]), True))
            run.clear()

        def fits(rows: list[tuple[Box, str, Box]]) -> bool:
            width = max(a.width for a, _, _ in rows) + max(b.width for _, _, b in rows) + 2.5
            lines = sum(1 + (a.latex + b.latex).count("\\\\") for a, _, b in rows)
            is_low = lines <= MOST_LINES or len(rows) == 1
            return not self._page or (width <= self._line and is_low)

        for left, right in block.rows:
            is_near = (left or len(right) == 1) and is_approximate(left + right)
            sign = r"\approx" if is_near else "=" if left else ""
            line = self._math(left), sign, self._math(right)
            if not fits([*run, line]):
                close()
            if fits([line]):
                run.append(line)
            else:
                found += self._broken(left, sign, right)
        close()
        return found

    def _broken(self, left: Math, sign: str, right: Math) -> list[tuple[str, bool]]:
        """A row that is wider than the line: bound by bound, or piece by piece, or just flowing."""
        last, head = right[-1], self._math(left, flowing=True)
        if len(right) == 1 and isinstance(last, Pair):
            start, low, high = self._math(left), *(self._math([bound]) for bound in last)
            if max(start.width, low.width, high.width) + 4 <= self._line:
                lines = [f"& {start.latex} {sign}"] * bool(sign)
                lines.append(f"& \\quad \\left( {low.latex}, \\right.")
                lines.append(f"& \\qquad \\left. {high.latex} \\right)")
                return [(_aligned(lines), True)]
        if len(right) == 1 and isinstance(last, Curve | Cases) and cases_of(last).knots:
            cases = case_boxes(last, self._flowing)
            gap = r"\allowbreak\quad \text{for } "
            return [(row(head, f" {sign} ", value, gap, on).latex, False) for value, on in cases]
        return [(row(head, f" {sign} ", self._math(right, flowing=True)).latex, False)]

    def _equations(self, block: Equations) -> str:
        groups = self._groups(block)
        if block.braced and len(groups) == 1 and groups[0][1] and len(block.rows) > 1:
            return self._display(f"\\left\\{{{groups[0][0]}\\right.")
        return "\n".join(
            self._display(body) if fits else _FLOWED.format(body) for body, fits in groups
        )

    def _arranged(self, blocks: list[Block]) -> list[Block | Box]:
        """Matrices and vectors become boxes, side by side as far as they fit."""
        items: list[Block | Box] = []
        for block in _with_assumptions(blocks):
            box, remark = None, ""
            if isinstance(block, Table):
                box, remark = arrays.matrix_box(block, self._compact, self._line)
            elif isinstance(block, Vector):
                box = arrays.vector_box(block, self._compact, self._line)
                block = entry_by_entry(block)
            last = items[-1] if items else None
            if box and isinstance(last, Box) and last.width + box.width + 3 <= self._line:
                box = row(last, Box(", \\qquad\n", 2.5), box)
                items.pop()
            items += [box or block, *[say(remark)] * bool(remark)]
        return items

    def _grid(self, grid: Grid) -> str:
        tables = []
        for cells in arrays.grid_parts(grid, self._compact, self._line):
            if not self._page:
                tables.append(arrays.markdown_table(cells).replace(BREAK, ""))
            elif arrays.grid_width(cells) <= self._line:
                tables.append(arrays.tabular(cells))
            else:  # even one unknown is too wide for a table
                return self._equations(Equations(grid.as_rows()))
        return "\n\n".join(tables)

    def _prose(self, prose: Prose) -> str:
        words = prose.words
        if prose.strong and isinstance(words[0], str):
            lead, colon, rest = words[0].partition(":")
            bold = f"\\textbf{{{lead}{colon}}}" if self._page else f"**{lead}{colon}**"
            words = [bold + rest, *words[1:]]
        return self._words(words).strip()

    def _item(self, item: Block | Box) -> str:
        if isinstance(item, Box):
            return self._display(item.latex)
        if isinstance(item, Heading):
            return f"\\subsubsection*{{{item.title}}}" if self._page else f"#### {item.title}"
        if isinstance(item, Declaration):
            return f"% {item.line}" if self._page else ""
        if isinstance(item, Equations):
            return self._equations(item)
        if isinstance(item, Grid):
            return self._grid(item)
        assert isinstance(item, Prose)
        return self._prose(item)

    def blocks(self, blocks: list[Block]) -> str:
        parts = [(item, latex) for item in self._arranged(blocks) if (latex := self._item(item))]
        if not self._page:
            return "\n\n".join(latex for _, latex in parts)
        # A display belongs to the paragraph before it, as a typist would set it.
        paragraphs: list[tuple[bool, list[str]]] = []
        for item, latex in parts:
            if not paragraphs or isinstance(item, Prose | Heading | Grid):
                paragraphs.append((isinstance(item, Prose), []))
            paragraphs[-1][1].append(latex)
        return "\n\n".join(
            _paragraph(lines) if is_prose else "\n".join(lines) for is_prose, lines in paragraphs
        )

    def formula(self, blocks: list[Block]) -> str:
        """All the blocks as one formula, for front ends that show LaTeX but no Markdown."""
        lines = []
        for item in self._arranged(blocks):
            if isinstance(item, Box):
                lines.append(item.latex)
            elif isinstance(item, Equations):
                lines += [body for body, _ in self._groups(item)]
            elif isinstance(item, Grid):
                lines += map(arrays.math_table, arrays.grid_parts(item, self._compact, self._line))
            elif isinstance(item, Prose | Heading):
                words: Words = item.words if isinstance(item, Prose) else [item.title]
                parts = (
                    f"\\text{{{w}}}" if isinstance(w, str) else self._math(w).latex
                    for w in _joined(words)
                )
                lines.append(" ".join(parts))
        formula = lines[0] if len(lines) == 1 else _aligned([f"& {line}" for line in lines])
        return formula.replace(BREAK, "")


def _paragraph(lines: list[str]) -> str:
    """Ragged, since a long formula in a sentence may leave TeX no good place to break."""
    if len(lines) == 1:
        return f"{{\\raggedright {lines[0]}\\par}}\\smallskip"
    return "{\\raggedright " + "\n".join(lines) + "\n\\par}"
