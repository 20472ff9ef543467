"""Labelled matrices and vectors in LaTeX, within a line of `room` ems."""

from fsle.render.decimals import Numeral, short_decimal, with_common_places
from fsle.render.document import Math, MatrixBlock, VectorBlock
from fsle.render.excerpts import elision
from fsle.render.latex.atoms import atom_box
from fsle.render.latex.formulas import Formulas, TexBox
from fsle.render.latex.widths import width_of
from fsle.render.traversal import expressions, is_approximate, leading_entries

_AROUND = 3.4  # This is the width of the relation and the brackets, in ems.
_RELATION = 1.6  # This is that of the relation alone.
_GAPS = {"": 1.0, r"@{\;\;}": 0.56}  # the usual and a narrow gap between columns


def _is_scalar(cells: list[list[TexBox]]) -> bool:
    """Tell whether there is only one entry, which is then printed without brackets."""
    return len(cells) == len(cells[0]) == 1


def _labelled_array(
    label: TexBox, entries: list[Math], cells: list[list[TexBox]], columns: str
) -> str:
    gap = " \\\\[3pt]\n" if any(box.tall for line in cells for box in line) else " \\\\\n"
    body = gap.join(" & ".join(box.latex for box in line) for line in cells)
    sign = r"\approx" if any(map(is_approximate, entries)) else "="
    if _is_scalar(cells):
        return f"{label.latex} {sign} {body}"
    array = f"\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}"
    return f"{label.latex} {sign} \\left(\\!\\!{array}\\!\\!\\right)"


def _column_widths(cells: list[list[TexBox]]) -> list[float]:
    columns = zip(*cells, strict=True)
    inline = not _is_scalar(cells)
    return [max(width_of(box.latex, inline=inline) for box in column) for column in columns]


def matrix_box(
    table: MatrixBlock, formulas: Formulas, room: float, *, page: bool
) -> tuple[str, float, str]:
    """Typeset as many columns of a matrix as fit.

    The results are the formula, its width, and a remark on what is left out.
    """
    label = atom_box(table.label, formulas)
    entries = leading_entries(table)
    cells = [list(map(formulas, line)) for line in entries]
    widths = _column_widths(cells)

    def width(count: int, between: str) -> float:
        shown = widths[:count] + [1.5] * (count < table.matrix.width)
        return label.width + _AROUND + sum(shown) + _GAPS[between] * (len(shown) - 1)

    gaps = list(_GAPS) if page else [""]  # KaTeX, in a notebook, cannot narrow a gap
    choices = ((count, between) for count in range(len(widths), 0, -1) for between in gaps)
    shown, between = next((choice for choice in choices if width(*choice) <= room), (0, ""))
    if shown < min(3, len(widths)) and table.style is not short_decimal:
        return matrix_box(table._replace(style=short_decimal), formulas, room, page=page)
    if not shown:
        return label.latex, label.width, "The entries of this matrix are too long to show."
    more = [TexBox(r"\cdots")] * (shown < table.matrix.width)
    lines = [line[:shown] + more for line in cells]
    lines += [[TexBox(r"\vdots")] * shown] * (len(cells) < table.matrix.height)
    latex = _labelled_array(
        label, [list(line) for line in entries], lines, between.join("r" * len(lines[0]))
    )
    return latex, width(shown, between), elision(table, shown)


def vector_box(vector: VectorBlock, formulas: Formulas, room: float) -> tuple[str, float] | None:
    """Typeset a vector as a column, and give its width.

    The result is None if an entry is too wide or is piecewise.
    """
    entries, values = vector.entries, list(expressions(vector.entries))
    are_numbers = len(values) == len(entries) and not any(value.free_symbols for value in values)
    if are_numbers and any(value.has(Numeral) for value in values):
        entries = list(with_common_places(values, [vector.direction] * len(values)))
    cells = [[atom_box(entry, formulas)] for entry in entries]
    label = atom_box(vector.label, formulas)
    around = _AROUND if vector.size > 1 else _RELATION
    width = label.width + around + _column_widths(cells)[0]
    cells += [[TexBox(r"\vdots")]] * (len(cells) < vector.size)
    latex = _labelled_array(label, [entries], cells, "r" if are_numbers else "c")
    return (latex, width) if width <= room and "{cases}" not in latex else None
