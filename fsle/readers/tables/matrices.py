"""The coefficients in a table, and a table that holds nothing else."""

from itertools import islice, takewhile
from typing import NamedTuple

from flint import fmpq

from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import Scalar
from fsle.grammar.source import Mistake, pointing, quote
from fsle.input.entries import Entry
from fsle.input.tables import columns as grid
from fsle.input.tables.cell_values import Numbers, is_words, looks_fuzzy
from fsle.input.tables.cells import DELIMITERS, Cell, Rows, Table
from fsle.input.tables.columns import counts_up, filled, is_worded, padded, texts
from fsle.input.values.exact_values import value_symbols, z
from fsle.input.values.unknowns import unknown_names
from fsle.inputs.coefficients import coefficient
from fsle.progress import track


class FuzzyCell(NamedTuple):
    row: int
    column: int
    entry: Entry
    at: int


class Coefficients(NamedTuple):
    """The fuzzy ones wait for the level, which the right-hand sides may name."""

    crisp: Matrix
    fuzzy: tuple[FuzzyCell, ...] = ()
    unknowns: tuple[str, ...] | None = None
    labels: list[str] | None = None


def _crisp(cell: Cell, numbers: Numbers) -> Scalar:
    value = numbers.value(cell)
    with pointing(cell.at):
        if value_symbols([value]):
            raise Mistake(cell.at, f"{quote(cell.text)} is not a number")
        return coefficient(value, numbers.reader, z)


def coefficients(
    body: Rows, headings: list[Cell] | None, labels: list[str] | None, numbers: Numbers
) -> Coefficients:
    """`body` holds the cells of the coefficients alone."""
    rows: list[Row] = []
    fuzzy = []
    for i, cells in enumerate(track(body, "reading")):
        rows.append({})
        for j, cell in enumerate(cells):
            if not cell.text:
                continue
            entry = numbers.entry(cell) if looks_fuzzy(cell) else [numbers.value(cell)]
            if not isinstance(entry, list) or len(entry) > 1:
                fuzzy.append(FuzzyCell(i, j, entry, cell.at))
            elif value := entry[0] if isinstance(entry[0], fmpq) else _crisp(cell, numbers):
                rows[i][j] = value
    names = None
    if headings:
        with pointing(headings[0].at):
            names = unknown_names(texts(headings), len(headings))
        columns = [list(column) for column in zip(*body, strict=True)]
        if len(columns) > 2:
            grid.refuse_totals(list(names), columns, numbers, "column", "an unknown")
    return Coefficients(Matrix(tuple(rows), len(body[0])), tuple(fuzzy), names, labels)


def _without_trailing(body: Rows, columns: list[int]) -> list[int]:
    """A separator at the end of each line makes an empty last column, which is no unknown."""
    width = len(columns)
    while width and not any(row[columns[width - 1]].text for row in body):
        width -= 1
    if width not in (len(columns), len(body)):
        cause = "this empty last column could be zeros or a stray separator"
        raise Mistake(body[0][columns[width]].at, f"{cause}; write a 0 in it, or remove it")
    return columns[:width]


def _delimiter(table: Table) -> str:
    def cells(mark: str) -> int:
        first = [len(row) for row in islice(filled(table.rows(mark)), 6)]
        return min(first[2:], default=0) or max(first[:2], default=0)

    marks = (mark for mark in table.delimiters if mark not in DELIMITERS or cells(mark) > 1)
    return next(marks, ",")


def _rectangle(table: Table, delimiter: str) -> Rows:
    """The rows below the title."""
    rows = list(filled(table.rows(delimiter)))
    while rows[1:] and len(rows[-1]) > 1 and is_words(rows[0][0]) and not any(texts(rows[0][1:])):
        del rows[0]
    if not rows:
        raise Mistake(0, "there is no matrix here")
    if short := [row for row in rows if len(row) < len(rows[0])]:
        raise Mistake(short[0][-1].at, "this row has fewer cells than the first")
    return padded(iter(rows), len(rows[0]))


def _is_indexed(first: list[Cell], rest: Rows) -> bool:
    """Whether numbers label the first row and column, as pandas writes them."""
    top, side = first[1:], [row[0] for row in rest]
    is_same = texts(top) == texts(side) and len(set(texts(top))) == len(top) > 1
    if first[0].text or not (is_same or (counts_up(top) and counts_up(side))):
        return False
    if top[0].text != "0":
        cause = "the first row and column could be labels or entries; remove them, or write the 0"
        raise Mistake(first[0].at, cause)
    return True


def _below_headings(rows: Rows) -> tuple[list[Cell] | None, Rows, list[int], list[int]]:
    """The headings, the rows below them, and the columns of the labels and of the numbers."""
    count = 1
    while count < min(len(rows) - 1, 4) and is_worded(rows[count]):
        count += 1
    heads, body = rows[:count], rows[count:]
    used = [j for j in range(len(rows[0])) if any(row[j].text for row in rows)]
    while len(heads) > 1 and not any(texts(heads[-1])[min(2, used[-1]) :]):
        body.insert(0, heads.pop())  # a label alone: its row is zero
    labels = grid.label_columns(heads[-1], body, used)
    if not (columns := used[len(labels) :]):
        return None, body, labels, columns
    if len(heads) > 1 and not any(body[0][j].text for j in columns):
        if len(body) not in (len(columns), len(columns) + 1):
            cause = "this row could be zeros, or name the columns of the labels as pandas does"
            raise Mistake(body[0][0].at, f"{cause}; write a 0 in it, or remove it")
        body = body[-len(columns) :]
    outermost = set(texts([heads[0][j] for j in columns])) - {""}
    header = heads[0] if len(outermost) == len(columns) else heads[-1]
    above = heads[-2] if len(heads) > 1 else []
    return grid.unknown_headings(header, above, columns), body, labels, columns


def table_matrix(table: Table) -> Coefficients:
    """Headings and columns of labels are optional; they are told by their words."""
    delimiter = _delimiter(table)
    first, *rest = body = _rectangle(table, delimiter)
    headings, every = None, list(range(len(first)))
    if rest and is_worded(first):
        headings, body, labels, columns = _below_headings(body)
    elif rest and _is_indexed(first, rest):
        body, labels, columns = rest, every[:1], every[1:]
    else:
        labels = list(takewhile(lambda j: all(is_words(row[j]) for row in body), every[:2]))
        columns = _without_trailing(body, every[len(labels) :])
    if not columns:
        raise Mistake(0, "there is no matrix here")
    cells, names = [[row[j] for j in columns] for row in body], grid.row_labels(body, labels)
    numbers = Numbers((cell for row in cells for cell in row), delimiter)
    found = coefficients(cells, headings, names, numbers)
    if len(cells) > len(columns):
        grid.refuse_totals(names, cells, numbers, "row", "an equation")
    return found
