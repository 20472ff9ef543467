"""The rows of a table that hold headings or numbers, without comments, units and notes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile

from fsle.grammar import limits
from fsle.grammar.source import Mistake, pointing, quote
from fsle.input.tables.cell_values import (
    LEVEL_NAME,
    MISSING,
    SPREADSHEET_ERROR,
    is_all_text,
    is_text,
    symbols_in,
)
from fsle.input.tables.cells import DELIMITERS, Cell, Rows, Table, texts
from fsle.input.values import headings
from fsle.input.values.headings import Scheme

_FENCES = ("```", "~~~")
_UNIT = re.compile(r"[-–%°$€£]|[(\[].*[)\]]|[^\W\d][^-+]*(?:\^?-[1-4])?")
_PROSE = re.compile(r"[^\W\d]{2} [^\W\d]{2}|[^\W\d]{3}:|^[*†]")


def filled_rows(
    rows: Iterable[list[Cell]], after_gap: set[int] | None = None
) -> Iterator[list[Cell]]:
    """Skip empty rows, comments and fences, and note the offsets of the rows that follow them."""
    was_skipped = False
    for row in rows:
        first = row[0].text
        is_comment = (
            first.startswith(("#", *_FENCES))
            and not SPREADSHEET_ERROR.fullmatch(first)
            and is_all_text(row[1:])  # `#1` may label a row of numbers
            and headings.last_scheme(texts(row)) is None
        )
        if is_comment or not any(cell.text for cell in row):
            was_skipped = True
            continue
        if was_skipped and after_gap is not None:
            after_gap.add(row[0].at)
        was_skipped = False
        yield row


def within_limits(rows: Iterable[list[Cell]], width: int = 0) -> Rows:
    """Collect rows, and stop as soon as they are past the limits on a table."""
    body: Rows = []
    for row in rows:
        body.append(row)
        width = max(width, len(row))
        with pointing(row[0].at):
            limits.require_shape(len(body), width)
            limits.require_length(len(body) * width, limits.MOST_TABLE_TEXT, "the table")
    return body


def pad_row(row: list[Cell], width: int) -> list[Cell]:
    """Fill a row up with empty cells, or refuse it if it is wider than the header."""
    if extra := [cell for cell in row[width:] if cell.text]:
        cause = "this row has more cells than the first; with decimal commas, separate by ';'"
        raise Mistake(extra[0].at, cause)
    return row[:width] + [Cell("", row[-1].at + len(row[-1].text))] * (width - len(row))


def _is_note(row: list[Cell], value_columns: Sequence[int], has_labels: bool) -> bool:
    """Tell whether a row is text that cannot be an equation, even one with missing cells."""
    first, *rest = (cell for cell in row if cell.text)
    values = [row[j].text for j in value_columns if j < len(row) and row[j].text]
    is_prose = bool(_PROSE.search(first.text))
    if values and not all(map(_PROSE.search, values)):
        return is_prose and is_all_text(rest) and any(_PROSE.search(cell.text) for cell in rest)
    could_be_equation = has_labels and ":" not in first.text and not is_all_text(rest)
    return (is_prose or is_text(first)) and not could_be_equation


def without_notes(
    table: Table, rows: Rows, value_columns: Sequence[int], after_gap: set[int]
) -> Rows:
    """Leave out the notes below a table. They start with a sentence, or after an empty row."""
    has_labels = bool(rows) and is_text(rows[0][0])
    count = len(list(takewhile(lambda r: _is_note(r, value_columns, has_labels), rows[:0:-1])))
    for k in range(len(rows) - count, len(rows)):
        first = next(cell for cell in rows[k] if cell.text)
        is_set_apart = rows[k][0].at in after_gap
        if is_set_apart or _PROSE.search(first.text):
            is_sentence = len(first.text.split()) > 2 or ":" in first.text
            has_numbers = not all(is_all_text(row[1:]) for row in rows[k:])
            could_be_label = has_labels and not is_set_apart and ":" not in first.text
            if could_be_label or (has_numbers and not is_sentence):
                reading = f"the rows from {quote(first.text)} on are read as a note"
                table.assume(first.at, reading, "start a note with #, or complete the equation")
            return rows[:k]
    return rows


def is_row_of_units(row: list[Cell], rhs: Scheme) -> bool:
    """Tell whether a row holds units such as `kN`, and neither numbers nor formulas for bounds."""
    filled = [cell for cell in row if cell.text]
    if not all(_UNIT.fullmatch(cell.text) and not MISSING.fullmatch(cell.text) for cell in filled):
        return False
    names = [symbols_in(row[j].text) for j in rhs.columns if row[j].text]
    are_values = [found is not None and all(map(LEVEL_NAME.fullmatch, found)) for found in names]
    has_number = any(symbols_in(c.text) == frozenset() or c.kind == "object" for c in filled)
    return len(filled) > 1 and not has_number and not all(are_values)


def likely_delimiter(table: Table) -> str:
    """Return the first delimiter that splits the first rows of a table without a known header."""

    def width(mark: str) -> int:
        first = [len(row) for row in islice(filled_rows(table.rows(mark)), 6)]
        return min(first[2:4], default=0) or max(first[:2], default=0)

    marks = (mark for mark in table.delimiters if mark not in DELIMITERS or width(mark) > 1)
    return table.delimiters[0] if len(table.delimiters) == 1 else next(marks, ",")


def rectangle(table: Table, delimiter: str) -> Rows:
    """Return the rows between the title and the notes of a table without a known header."""
    after_gap: set[int] = set()
    rows = within_limits(filled_rows(table.rows(delimiter), after_gap))
    if not rows:
        raise Mistake(0, "there is no matrix here")
    fullest = max(rows, key=lambda row: sum(map(bool, texts(row))))
    while len(fullest) > 1 and rows[1:] and is_text(rows[0][0]) and not any(texts(rows[0][1:])):
        del rows[0]
    # A label alone is a row of zeros, unless the matrix has enough rows without it.
    value_columns = [j for j in range(1, len(fullest)) if fullest[j].text]
    has_spare_rows = len(rows) > len(value_columns) + is_all_text(rows[0])
    could_be_label = len(rows) > 1 and is_text(rows[-2][0]) and ":" not in rows[-1][0].text
    could_be_row = not has_spare_rows or (could_be_label and not after_gap)
    if value_columns and (len(rows[-1]) < len(rows[0]) or not could_be_row):
        rows = without_notes(table, rows, value_columns, after_gap)
    if short := [row for row in rows if len(row) < len(rows[0])]:
        raise Mistake(short[0][-1].at, "this row has fewer cells than the first")
    return [pad_row(row, len(rows[0])) for row in rows]
