"""The header of a system's table, and what it says each column is."""

from itertools import islice, pairwise
from typing import NamedTuple

from fsle.grammar.source import Mistake, pointing, quote
from fsle.input.tables import columns as grid
from fsle.input.tables.cell_values import is_words, looks_fuzzy
from fsle.input.tables.cells import Cell, Rows, Table
from fsle.input.tables.columns import filled, is_worded, padded, texts
from fsle.input.values import headings
from fsle.input.values.headings import EXPECTED, MOST_LABEL_COLUMNS, WHOLE, Scheme

MOST_TITLE_ROWS = 50


class Header(NamedTuple):
    delimiter: str
    titles: int  # filled rows above it
    scheme: Scheme


class Layout(NamedTuple):
    delimiter: str
    header: list[Cell]
    scheme: Scheme
    body: Rows
    labels: list[str] | None
    columns: list[int]  # of the unknowns
    unknowns: list[Cell]


def _only_fuzzy_column(row: list[Cell], below: list[Cell]) -> Scheme | None:
    """A last column needs no known heading, if it alone holds fuzzy numbers."""
    used = headings.used_columns(texts(row))
    fuzzy = [j for j, cell in enumerate(below) if looks_fuzzy(cell)]
    return Scheme(WHOLE, (used[-1],)) if len(used) > 1 and fuzzy == used[-1:] else None


def find_header(table: Table) -> Header | None:
    """Headings at the end of a row come first, since those are the least in doubt."""
    found = []
    for delimiter in (mark for mark in table.delimiters if mark != " "):
        rows = islice(filled(table.rows(delimiter)), MOST_TITLE_ROWS)
        for k, (row, below) in enumerate(pairwise([*rows, []])):
            if row[0].text.startswith("unknowns:"):
                continue
            schemes = [headings.last_scheme(texts(row)), headings.first_scheme(texts(row))]
            for rank, scheme in enumerate([*schemes, _only_fuzzy_column(row, below)]):
                if scheme and (not rank or is_worded(row)):
                    merit = len(scheme.roles), -rank, len(row), -k, delimiter
                    found.append((merit, Header(delimiter, k, scheme)))
    return max(found)[1] if found else None


def _refuse_numbers_above(above: Rows, scheme: Scheme) -> None:
    for row in above:
        numbers = sum(bool(cell.text) and not is_words(cell) for cell in row)
        if numbers >= max(len(scheme.roles) + 1, 3):
            raise Mistake(row[0].at, "this row of numbers stands above the header; move it below")


def _other_columns(header: list[Cell], body: Rows, scheme: Scheme) -> list[int]:
    """Those that hold labels or coefficients."""
    for j in range(min(scheme.columns), len(header)):
        if not header[j].text and (stray := [row[j] for row in body if row[j].text]):
            raise Mistake(stray[0].at, "this cell has no heading")
    others = (
        j for j in range(headings.used_columns(texts(header))[-1] + 1) if j not in scheme.columns
    )
    return [j for j in others if header[j].text or any(row[j].text for row in body)]


def _with_tall_cells(header: list[Cell], upper: list[Cell], scheme: Scheme) -> list[Cell]:
    """Where the unknowns have no headings, theirs span two rows, and stand in the upper one."""
    if set(headings.used_columns(texts(header))) != set(scheme.columns):
        return header
    tops = dict(enumerate(upper))
    return [cell if cell.text else tops.get(j, cell) for j, cell in enumerate(header)]


def _names_the_index(row: list[Cell], scheme: Scheme) -> bool:
    """Below two rows of headings, pandas writes a row with the names of the labels' columns."""
    return is_worded(row) and not any(texts(row)[min(MOST_LABEL_COLUMNS, *scheme.columns) :])


def _refuse_doubtful(unknowns: list[Cell], header: list[Cell], scheme: Scheme) -> None:
    own = [header[j] for j in scheme.columns]
    for heading in own:
        if "%" in heading.text and "spread" in scheme.roles[-1]:
            raise Mistake(heading.at, "a spread in percent could be relative; give it as an amount")
    is_split = unknowns and unknowns[0].at < own[0].at < unknowns[-1].at
    for heading in reversed(unknowns) if is_split else unknowns:
        if is_split or headings.could_belong(heading.text, texts(own)):
            cause = f"{quote(heading.text)} could be an unknown or part of the right-hand side"
            raise Mistake(heading.at, f"{cause}; that stands first or last, headed {EXPECTED}")


def layout_of(table: Table, *, is_apart: bool) -> Layout:
    """With `is_apart`, the matrix is given elsewhere."""
    with pointing(0):
        found = find_header(table)
    if found is None:
        cause = "without a known header the columns are ambiguous"
        raise Mistake(0, f"{cause}; name the unknowns, then {EXPECTED}")
    delimiter, titles, scheme = found
    rows = filled(table.rows(delimiter))
    *above, header = islice(rows, titles + 1)
    _refuse_numbers_above(above, scheme)
    body, upper = padded(rows, len(header)), above[-1] if above else []
    if sum(map(bool, texts(upper))) < 2:  # a title
        upper = []
    elif body and _names_the_index(body[0], scheme):
        del body[0]
    if not body:
        raise Mistake(header[0].at, "there are no equations below the header")
    if not is_apart:
        header = _with_tall_cells(header, upper, scheme)
    others = _other_columns(header, body, scheme)
    labels = grid.label_columns(header, body, others)
    columns = others[len(labels) :]
    grid.refuse_units([body[0][j] for j in sorted((*columns, *scheme.columns))])
    unknowns = grid.unknown_headings(header, upper, columns)
    _refuse_doubtful(unknowns, header, scheme)
    return Layout(delimiter, header, scheme, body, grid.row_labels(body, labels), columns, unknowns)
