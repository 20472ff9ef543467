"""Matrices, vectors and tables in LaTeX, within the room that a line has."""

import re

from fsle.render.decimals import glanced
from fsle.render.document import Grid, Math, Table, Vector
from fsle.render.latex.atoms import atom_box
from fsle.render.latex.formulas import Box, Formulas, row
from fsle.render.notation import column_groups, corner, elision, is_approximate

MOST_GRID_ROWS = 30  # in one table, which cannot cross a page
_NUMBER = re.compile(r"(-?[0-9.]+)(?: \\cdot 10\^\{(-?[0-9]+)\})?")


def _widths(cells: list[list[Box]]) -> list[float]:
    return [max(box.width for box in column) + 1 for column in zip(*cells, strict=True)]


def _rows(cells: list[list[Box]], lines: list[str]) -> str:
    gap = " \\\\[3pt]\n" if any(box.tall for line in cells for box in line) else " \\\\\n"
    return gap.join(lines)


def _labelled(label: Box, entries: list[Math], columns: str, body: str, width: float) -> Box:
    array = f"\\left(\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}\\right)"
    sign = r" \approx " if any(map(is_approximate, entries)) else " = "
    return row(label, sign, Box(array, width + 2))


def matrix_box(table: Table, formulas: Formulas, room: float) -> tuple[Box, str]:
    """The matrix with as many columns as fit, and a remark on what is left out."""
    entries, label = corner(table), atom_box(table.label, formulas)
    cells = [list(map(formulas, line)) for line in entries]
    widths = _widths(cells)
    shown = sum(sum(widths[: k + 1]) <= room - 6 - label.width for k in range(len(widths)))
    if shown < min(3, len(widths)) and table.style is not glanced:
        return matrix_box(table._replace(style=glanced), formulas, room)
    if not shown:
        return label, "The entries of this matrix are too long to show."
    more = [r"\cdots"] * (shown < table.matrix.width)
    lines = [" & ".join([*(box.latex for box in line[:shown]), *more]) for line in cells]
    lines += [" & ".join([r"\vdots"] * shown)] * (len(cells) < table.matrix.height)
    columns, width = "r" * (shown + len(more)), sum(widths[:shown]) + 2 * len(more)
    return _labelled(label, entries, columns, _rows(cells, lines), width), elision(table, shown)


def vector_box(vector: Vector, formulas: Formulas, room: float) -> Box | None:
    """A column, or None if an entry is too wide for one, or has pieces."""
    cells = [[atom_box(entry, formulas)] for entry in vector.entries]
    lines = [box.latex for (box,) in cells] + [r"\vdots"] * (len(cells) < vector.size)
    label, (width,) = atom_box(vector.label, formulas), _widths(cells)
    box = _labelled(label, [vector.entries], "c", _rows(cells, lines), width)
    return box if box.width <= room and "{cases}" not in box.latex else None


def grid_parts(grid: Grid, formulas: Formulas, room: float) -> list[list[list[Box]]]:
    """Tables that fit, each with its heads as the first row."""
    heads, *rows = ([atom_box(a, formulas) for a in line] for line in (grid.heads, *grid.rows))
    groups = column_groups([width + 0.2 for width in _widths([heads, *rows])], room)
    return [
        [[line[j] for j in group] for line in (heads, *rows[k : k + MOST_GRID_ROWS])]
        for group in groups
        for k in range(0, len(rows), MOST_GRID_ROWS)
    ]


def grid_width(cells: list[list[Box]]) -> float:
    return sum(width + 0.2 for width in _widths(cells))


def tabular(cells: list[list[Box]]) -> str:
    head, *lines = (" & ".join(f"${box.latex}$" for box in line) for line in cells)
    stretch = 1.4 if any(box.tall for line in cells for box in line) else 1.15
    return "\n".join(
        [
            f"\\begin{{center}}\\renewcommand{{\\arraystretch}}{{{stretch}}}",
            f"\\begin{{tabular}}{{{'r' * len(cells[0])}}}",
            f"\\hline\n{head} \\\\\n\\hline",
            *(f"{line} \\\\" for line in lines),
            "\\hline\n\\end{tabular}\n\\end{center}",
        ]
    )


def markdown_table(cells: list[list[Box]]) -> str:
    def cell(box: Box) -> str:
        """A number is plain text, which is narrower and can be copied."""
        if number := _NUMBER.fullmatch(box.latex):
            return "e".join(filter(None, number.groups()))
        return "${}$".format(box.latex.replace("|", "\\vert "))

    head, *lines = ("| " + " | ".join(map(cell, line)) + " |" for line in cells)
    return "\n".join([head, "|--:" * len(cells[0]) + "|", *lines])


def math_table(cells: list[list[Box]]) -> str:
    head, *lines = (" & ".join(box.latex for box in line) for line in cells)
    body = f"{head} \\\\ \\hline\n{_rows(cells, lines)}"
    return f"\\begin{{array}}{{{'r' * len(cells[0])}}}\n{body}\n\\end{{array}}"
