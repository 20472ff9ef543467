"""Tables in LaTeX and in Markdown. On a page they are fitted to a line of `room` ems.

A table that is too wide first gets narrower gaps. Then its cells are broken over lines, or its
columns are dealt out to several tables, each of which repeats the first column.
"""

import re
from math import floor
from typing import NamedTuple

from fsle.render.document import CutGrid, Table, Words
from fsle.render.excerpts import column_groups
from fsle.render.latex.atoms import atom_box, in_text
from fsle.render.latex.breaks import SHORT
from fsle.render.latex.formulas import Formulas
from fsle.render.latex.widths import text_width, width_of

MOST_ROWS = 30  # One table has at most this many rows, since it cannot cross a page.
# These are the usual gap between columns, and the least between numbers and between words, in ems.
_GAP, _NUMBER_GAP, _WORD_GAP = 1.2, 0.55, 0.85
_STRUT = r"\rule{0pt}{2.5ex}"  # It keeps a row clear of the rule above it.
_TALL_STRUT = r"\rule[-1ex]{0pt}{3.5ex}"  # It keeps fractions and overlines clear of other rows.
_MATH = re.compile(r"(?<!\\)\$(.*?)(?<!\\)\$", re.DOTALL)
_TALL = re.compile(r"\\(?:frac|overline)|_\{\w+\}\^")
_NUMBER = re.compile(r"\$(-?[0-9.]+)(?: \\cdot 10\^\{(-?[0-9]+)\})?\$")
_MARKDOWN_RULES = {"l": "|:--", "c": "|:-:", "r": "|--:"}

Cells = list[list[str]]  # The source of each cell, by rows. The first row has the headings.


class Tabular(NamedTuple):
    """Sections of cells, one above the other and each with its headings, and their columns."""

    sections: list[Cells]
    columns: list[str]  # as LaTeX specifies them, such as "r" or "p{9em}"
    gap: float  # the room between two columns, in ems; no more than the usual gap is used

    def latex(self) -> str:
        """Return the `tabular` environment."""
        wraps = [column.startswith("p") for column in self.columns]
        is_tall = any(
            _TALL.search(cell) for _, *rows in self.sections for row in rows for cell in row
        )
        end = " \\tabularnewline" if any(wraps) else " \\\\"

        def line(row: list[str], *, first: bool) -> str:
            cells = ("\\raggedright " * wrap + cell for wrap, cell in zip(wraps, row, strict=False))
            return (_TALL_STRUT if is_tall else _STRUT * first) + " & ".join(cells) + end

        between = f"@{{\\hspace{{{floor(20 * self.gap) / 20}em}}}}" if self.gap < _GAP else ""
        lines = [f"\\begin{{tabular}}{{@{{}}{between.join(self.columns)}@{{}}}}", "\\hline"]
        for heads, *rows in self.sections:
            lines += [line(heads, first=True), "\\hline"]
            lines += [line(row, first=not k) for k, row in enumerate(rows)] + ["\\hline"]
        return "\n".join([*lines, "\\end{tabular}"])

    def by_pages(self) -> list["Tabular"]:
        """Return a table for each section, and more where a section has too many rows."""
        step = MOST_ROWS // (3 if any(column.startswith("p") for column in self.columns) else 1)
        return [
            Tabular([[heads, *rows[k : k + step]]], self.columns[: len(heads)], self.gap)
            for heads, *rows in self.sections
            for k in range(0, max(len(rows), 1), step)
        ]


def _cell_width(cell: str) -> float:
    parts = enumerate(_MATH.split(cell))
    return sum(width_of(part, inline=True) if k % 2 else text_width(part) for k, part in parts)


def _least_width(cell: str) -> float:
    """Return the width to which a cell can be narrowed, if words and short formulas stay whole."""
    formulas = (min(width_of(math, inline=True), SHORT) for math in _MATH.findall(cell))
    return max([0.0, *formulas, *map(text_width, _MATH.sub(" ", cell).split())]) + 0.7


def _widths(cells: Cells) -> list[float]:
    return [max(map(_cell_width, column)) for column in zip(*cells, strict=True)]


def _table_width(widths: list[float], gap: float) -> float:
    return sum(widths) + gap * (len(widths) - 1)


def _gap(widths: list[float], room: float) -> float:
    """Return the gap between columns of these widths that fills the room, in ems."""
    return (room - sum(widths)) / max(len(widths) - 1, 1)


def _select(cells: Cells, columns: list[int]) -> Cells:
    return [[row[j] for j in columns] for row in cells]


def grid_cells(grid: CutGrid, formulas: Formulas) -> Cells:
    return [[f"${atom_box(a, formulas).latex}$" for a in row] for row in (grid.heads, *grid.rows)]


def grid_sections(cells: Cells, room: float) -> list[Cells]:
    """Deal out the unknowns of a table of cuts to sections that fit."""
    widths = [width + _GAP for width in _widths(cells)]
    return [_select(cells, group) for group in column_groups(widths, room)]


def fitted_grid(grid: CutGrid, formulas: Formulas, room: float) -> Tabular | None:
    """Typeset a table of cuts, or return None if even the cuts of one unknown are too wide."""
    cells = grid_cells(grid, formulas)
    level, *widths = _widths(cells)
    for count in range(min(len(widths), 2 * int(room)), 0, -2):
        shared = [level, *(max(widths[j::count]) for j in range(count))]
        if _table_width(shared, _NUMBER_GAP) <= room:
            columns = range(1, len(widths) + 1)
            sections = [
                _select(cells, [0, *columns[j : j + count]]) for j in range(0, len(widths), count)
            ]
            return Tabular(sections, ["r"] * len(shared), _gap(shared, room))
    return None


def table_cells(table: Table, formulas: Formulas) -> Cells:
    return [[in_text(cell, formulas) for cell in row] for row in (table.heads, *table.rows)]


def _alignment(column: tuple[str, ...]) -> str:
    """Align a column of numbers on the right, one of signs in the centre, any other on the left."""
    if all(re.fullmatch(r"\$\{?(?:[-+*]|\\ast|\\pm|\\mp)\}?\$|", cell) for cell in column[1:]):
        return "c"
    numbers = (re.fullmatch(r"\$?(?:[-0-9.{} ]|\\frac)*\$?", cell) for cell in column[1:])
    return "r" if all(numbers) else "l"


def _wrap_cells(rows: list[list[Words]], cells: Cells, formulas: Formulas, room: float) -> Tabular:
    """Share the room among the columns, and let the cells of the widest run over several lines."""
    natural, columns = _widths(cells), list(zip(*cells, strict=True))
    least = [min(max(map(_least_width, c)), most) for c, most in zip(columns, natural, strict=True)]
    room -= _WORD_GAP * (len(columns) - 1)
    share = (room - sum(least)) / max(sum(natural) - sum(least), 1e-9)
    widths = [
        low + share * (high - low) if share >= 0 else low * room / sum(least)
        for low, high in zip(least, natural, strict=True)
    ]
    limited = [formulas.limited(width - 2.5) for width in widths]
    specifications = [
        _alignment(column) if width >= most else f"p{{{width:.2f}em}}"
        for column, width, most in zip(columns, widths, natural, strict=True)
    ]
    return Tabular([[list(map(in_text, row, limited)) for row in rows]], specifications, _WORD_GAP)


def fitted_table(table: Table, formulas: Formulas, room: float) -> list[Tabular]:
    """Typeset a table as one or more tables that fit."""
    rows, cells = [table.heads, *table.rows], table_cells(table, formulas)
    natural, columns = _widths(cells), list(zip(*cells, strict=True))
    if _table_width(natural, _NUMBER_GAP) <= room:
        return [Tabular([cells], list(map(_alignment, columns)), _gap(natural, room))]
    least = [min(max(map(_least_width, c)), most) for c, most in zip(columns, natural, strict=True)]
    # The second column is repeated too if it is needed to tell the rows apart, and has room.
    is_ambiguous = len(set(columns[0])) < len(cells) and len(columns) > 2
    keys = [0, 1] if is_ambiguous and sum(least[:2]) + max(least[2:]) + 2 <= room else [0]
    groups = [list(keys)]
    for j in range(len(keys), len(columns)):
        if (
            groups[-1] != keys
            and _table_width([least[k] for k in (*groups[-1], j)], _WORD_GAP) > room
        ):
            groups.append(list(keys))
        groups[-1].append(j)
    tables = []
    for group in groups:
        part, widths = _select(cells, group), [natural[j] for j in group]
        if _table_width(widths, _WORD_GAP) <= room:
            alignments = [_alignment(columns[j]) for j in group]
            tables.append(Tabular([part], alignments, _gap(widths, room)))
        else:
            tables.append(
                _wrap_cells([[row[j] for j in group] for row in rows], part, formulas, room)
            )
    return tables


def markdown_table(cells: Cells) -> str:
    def written(cell: str) -> str:
        """Write a number as plain text, which is narrower and can be copied."""
        if number := _NUMBER.fullmatch(cell):
            return "e".join(filter(None, number.groups()))
        return cell.replace("|", "\\vert ")

    head, *lines = ("| " + " | ".join(map(written, row)) + " |" for row in cells)
    rules = (_MARKDOWN_RULES[_alignment(column)] for column in zip(*cells, strict=True))
    return "\n".join([head, "".join(rules) + "|", *lines])


def math_table(cells: Cells) -> str:
    """Typeset a table as an array within a formula."""

    def in_math(cell: str) -> str:
        parts = enumerate(_MATH.split(cell))
        return " ".join(part if k % 2 else f"\\text{{{part}}}" for k, part in parts if part)

    head, *lines = (" & ".join(map(in_math, row)) for row in cells)
    gap = " \\\\[3pt]\n" if any("\\frac" in line for line in lines) else " \\\\\n"
    columns = "".join(map(_alignment, zip(*cells, strict=True)))
    return f"\\begin{{array}}{{{columns}}}\n{head} \\\\ \\hline\n{gap.join(lines)}\n\\end{{array}}"
