"""A system, or a matrix alone, from CSV or TSV."""

from collections.abc import Iterator
from itertools import islice

import sympy as sp
from flint import fmpq

from fsle.entries import Entry, choose_level, entry_bounds
from fsle.exact.expression import ZERO
from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import expression, signs
from fsle.grammar import limits
from fsle.grammar.names import key, stem_and_index
from fsle.grammar.source import Mistake, pointing, quote
from fsle.inputs import value_symbols, z
from fsle.progress import track
from fsle.readers.cells import DELIMITERS, Cell, Numbers, is_words, rows_of
from fsle.readers.headings import EXPECTED, LABELS, SPREADS, Scheme, role_of, scheme_of, word_of
from fsle.records.problem import Problem
from fsle.system import coefficient, unknown_names

MOST_TITLE_ROWS = 50
Rows = list[list[Cell]]
NamedMatrix = tuple[Matrix, tuple[str, ...] | None]


def _filled(rows: Iterator[list[Cell]]) -> Iterator[list[Cell]]:
    """Without empty rows, and without comments: `#1` as the label of a row of numbers is none."""
    for row in rows:
        comment = row[0].text.startswith("#") and all(is_words(c) or not c.text for c in row[1:])
        if any(cell.text for cell in row) and not (comment and scheme_of(row) is None):
            yield row


def find_header(text: str) -> tuple[str, int] | None:
    """The delimiter, and the number of filled rows above the header."""
    found = []
    for delimiter in DELIMITERS:
        for k, row in enumerate(
            islice(_filled(rows_of(text[: 4 * limits.MEGABYTE], delimiter)), MOST_TITLE_ROWS)
        ):
            if scheme := scheme_of(row):
                found.append((len(scheme.roles), len(row), -k, delimiter))
    return (max(found)[3], -max(found)[2]) if found else None


def _padded(rows: Iterator[list[Cell]], width: int) -> Rows:
    body = []
    for row in rows:
        if extra := [cell for cell in row[width:] if cell.text]:
            cause = "this row has more cells than the first; with decimal commas, separate by ';'"
            raise Mistake(extra[0].at, cause)
        end = Cell("", row[-1].at + len(row[-1].text))
        body.append(row[:width] + [end] * (width - len(row)))
        with pointing(row[0].at):
            limits.require_shape(len(body), width)
            limits.require_length(len(body) * width, limits.MOST_TABLE_TEXT, "the table")
    return body


def _is_labels(heading: Cell, beside: Cell | None, cells: list[Cell]) -> bool:
    if word_of(heading) in LABELS:
        return True
    own, other = (stem_and_index(key(cell.text)) if cell else None for cell in (heading, beside))
    like_unknown = len(heading.text) == 1 or bool(own and (not other or own[0] == other[0]))
    return not like_unknown and all(map(is_words, cells))


def _unknown_columns(header: list[Cell], body: Rows, end: int) -> list[int]:
    columns = [j for j in range(end) if header[j].text or any(row[j].text for row in body)]
    if columns:
        first, beside = columns[0], header[columns[1]] if columns[1:] else None
        columns = columns[_is_labels(header[first], beside, [row[first] for row in body]) :]
    for heading in (header[j] for j in columns):
        if not heading.text:
            raise Mistake(heading.at, "this column has values but no heading; name its unknown")
    return columns


def _coefficients(body: Rows, columns: list[int], numbers: Numbers, level: sp.Symbol) -> Matrix:
    rows: list[Row] = []
    for cells in track(body, "reading"):
        rows.append({})
        for k, cell in enumerate(cells[j] for j in columns):
            value = numbers.value(cell) if cell.text else ZERO
            if not isinstance(value, fmpq):
                with pointing(cell.at):
                    if value_symbols([value]):
                        raise Mistake(cell.at, f"{quote(cell.text)} is not a number")
                    value = coefficient(value, numbers.reader, level)
            if value:
                rows[-1][k] = value
    return Matrix(tuple(rows), len(columns))


def _entry(row: list[Cell], header: list[Cell], scheme: Scheme, numbers: Numbers) -> Entry:
    for j in scheme.columns:
        if not row[j].text:
            raise Mistake(
                row[j].at,
                f"the value under {quote(header[j].text)} is missing; write 0 if it is zero",
            )
    values = [numbers.value(row[j]) for j in scheme.columns]
    for j, value in zip(scheme.columns, values, strict=True):
        names = {key(symbol.name) for symbol in value_symbols([value])}
        if names and (
            len(values) != 2 or not all(len(n) == 1 or n in ("alpha", "level") for n in names)
        ):
            raise Mistake(row[j].at, f"{quote(row[j].text)} is not a number")
    if scheme.roles != SPREADS:
        return values
    sizes = []
    for j, value in zip(scheme.columns, values, strict=True):
        with pointing(row[j].at):
            sizes.append(numbers.reader.constant(value))
            if sizes[1:] and signs(sizes[-1]) == {-1}:
                raise Mistake(row[j].at, "a spread cannot be negative")
    return [
        numbers.reader.value(expression(v))
        for v in (sizes[0] - sizes[1], sizes[0], sizes[0] + sizes[2])
    ]


def _header_and_body(text: str) -> tuple[str, list[Cell], Scheme, Rows]:
    if (found := find_header(text)) is None:
        raise Mistake(
            0, f"without a header the columns are ambiguous; name the unknowns, then {EXPECTED}"
        )
    delimiter, titles = found
    rows = _filled(rows_of(text, delimiter))
    *above, header = islice(rows, titles + 1)
    scheme = scheme_of(header)
    if scheme is None:
        raise Mistake(header[0].at, "the header is too long")
    for row in above:
        if sum(bool(cell.text) and not is_words(cell) for cell in row) >= max(
            len(scheme.roles) + 1, 3
        ):
            raise Mistake(row[0].at, "this row of numbers stands above the header; move it below")
    if not (body := _padded(rows, len(header))):
        raise Mistake(header[0].at, "there are no equations below the header")
    for j in range(min(scheme.columns), len(header)):
        if not header[j].text and (stray := [row[j] for row in body if row[j].text]):
            raise Mistake(stray[0].at, "this cell has no heading")
    return delimiter, header, scheme, body


def table_problem(text: str, given: NamedMatrix | None, effort: int) -> Problem:
    delimiter, header, scheme, body = _header_and_body(text)
    columns = _unknown_columns(header, body, min(scheme.columns))
    for heading in (header[j] for j in columns):
        if role_of(heading) and len(heading.text) > 2:
            cause = f"{quote(heading.text)} could be an unknown or part of the right-hand side"
            raise Mistake(heading.at, f"{cause}; the headings of that are {EXPECTED}")
    if given and columns:
        raise Mistake(
            header[columns[0]].at, "the matrix is given apart, so only right-hand sides belong here"
        )
    if not given and not columns:
        raise Mistake(
            header[0].at,
            "there is no column for an unknown; add some, or give a matrix with --matrix",
        )
    if given and given[0].height != len(body):
        raise Mistake(
            header[0].at, f"the matrix has {given[0].height} rows, but this table has {len(body)}"
        )
    numbers = Numbers((row[j] for row in body for j in (*columns, *scheme.columns)), delimiter)
    entries = [_entry(row, header, scheme, numbers) for row in body]
    with pointing(header[0].at):
        written = given[1] if given else [header[j].text for j in columns]
        names = unknown_names(written, given[0].width if given else len(columns))
    level = _level(entries, [row[scheme.columns[0]] for row in body], names, numbers)
    rhs = []
    for row, entry in zip(body, entries, strict=True):
        with pointing(row[scheme.columns[0]].at):
            rhs.append(entry_bounds(entry, numbers.reader, level, effort))
    matrix = given[0] if given else _coefficients(body, columns, numbers, level)
    return Problem((matrix,), (), tuple(rhs), (), names, level)


def _level(
    entries: list[Entry], cells: list[Cell], names: tuple[str, ...], numbers: Numbers
) -> sp.Symbol:
    """A table cannot declare parameters, so its bounds hold one symbol at most."""
    seen: set[sp.Symbol] = set()
    for entry, cell in zip(entries, cells, strict=True):
        seen |= value_symbols(entry) if isinstance(entry, list) else set()
        if len(seen) > 1:
            listed = " and ".join(sorted(symbol.name for symbol in seen))
            raise Mistake(
                cell.at, f"the bounds hold {listed}, but a table has one symbol, the level"
            )
    return numbers.reader.level(choose_level(entries, set(), names))


def _counts_up(cells: list[Cell]) -> bool:
    return [cell.text for cell in cells] in (
        [str(k + first) for k in range(len(cells))] for first in (0, 1)
    )


def table_matrix(text: str) -> NamedMatrix:
    """A header and a column of labels are optional; they are told by their words."""

    def cells(mark: str) -> int:
        return min(
            (len(row) for row in islice(_filled(rows_of(text, mark)), 2, 6)), default=0
        ) or max((len(row) for row in islice(_filled(rows_of(text, mark)), 2)), default=0)

    delimiter = next((mark for mark in DELIMITERS if cells(mark) > 1), ",")
    rows = list(_filled(rows_of(text, delimiter)))
    while (
        len(rows) > 1
        and is_words(rows[0][0])
        and len(rows[-1]) > 1
        and not any(c.text for c in rows[0][1:])
    ):
        del rows[0]  # a title
    if not rows:
        raise Mistake(0, "there is no matrix here")
    if short := [row for row in rows if len(row) < len(rows[0])]:
        raise Mistake(short[0][-1].at, "this row has fewer cells than the first")
    first, *rest = body = _padded(iter(rows), len(rows[0]))
    worded = all(is_words(cell) for cell in first if cell.text)
    indexed = (
        not first[0].text
        and len(first) > 2
        and _counts_up(first[1:])
        and _counts_up([r[0] for r in rest])
    )
    names, columns = None, list(range(len(first)))
    if rest and (worded or indexed):
        body, columns = rest, _unknown_columns(first, rest, len(first))
        with pointing(first[0].at):
            names = (
                unknown_names([first[j].text for j in columns], len(columns)) if worded else None
            )
    elif all(is_words(row[0]) for row in body):
        columns = columns[1:]
    if not columns:
        raise Mistake(0, "there is no matrix here")
    numbers = Numbers((row[j] for row in body for j in columns), delimiter)
    return _coefficients(body, columns, numbers, z), names
