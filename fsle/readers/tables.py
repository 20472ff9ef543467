"""A system, or a matrix alone, from CSV or TSV."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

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
from fsle.readers.headings import BOUNDS, EXPECTED, LABELS, Scheme, role_of, scheme_of, word_of
from fsle.records.problem import Problem
from fsle.system import coefficient, unknown_names

MOST_TITLE_ROWS = 50
_COMMENT = re.compile(r"#(?![A-Z#]+(?:[!?/]|$))")  # not #N/A or #REF!, which are failed cells
_FILLED_LINE = re.compile(r"\w[^\r\n]*")
_LEVEL = re.compile(r"[^\WkKmMGN]|alpha|beta|lambda|level")  # 5k and 2M are amounts
Rows = list[list[Cell]]
NamedMatrix = tuple[Matrix, tuple[str, ...] | None]


def _filled(rows: Iterator[list[Cell]]) -> Iterator[list[Cell]]:
    """Without empty rows, and without comments: `#1` as the label of a row of numbers is none."""
    for row in rows:
        comment = _COMMENT.match(row[0].text) and all(is_words(c) or not c.text for c in row[1:])
        if any(cell.text for cell in row) and not (comment and scheme_of(row) is None):
            yield row


def find_header(text: str) -> tuple[str, int] | None:
    """The delimiter, and the number of filled rows above the header."""
    found = []
    for delimiter in DELIMITERS:
        for k, row in enumerate(
            islice(_filled(rows_of(text[: 4 * limits.MEGABYTE], delimiter)), MOST_TITLE_ROWS)
        ):
            if not row[0].text.startswith("unknowns:") and (scheme := scheme_of(row)):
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


def _counts_up(cells: list[Cell]) -> bool:
    texts = [cell.text for cell in cells]
    return len(texts) > 1 and any(
        texts == [str(k + one) for k in range(len(texts))] for one in (0, 1)
    )


def _style(heading: Cell) -> str:
    """What the headings of unknowns usually share: a stem, or being a letter, or being a word."""
    parts = stem_and_index(key(heading.text))
    return parts[0].lower() if parts else "<letter>" if len(heading.text) == 1 else "<word>"


def _is_labels(heading: Cell, others: list[Cell], cells: list[Cell]) -> bool:
    if word_of(heading) in LABELS:
        return True
    styles = set(map(_style, others))
    stands_out = len(styles) == 1 and _style(heading) not in styles
    if stands_out and (_style(heading) == "<word>" or heading.text in "in") and _counts_up(cells):
        cause = f"{quote(heading.text)} could number the rows or be an unknown"
        raise Mistake(heading.at, f"{cause}; head it 'label', or name it like the others")
    like_unknown = _style(heading) != "<word>" and styles <= {_style(heading)}
    return not like_unknown and all(map(is_words, cells))


def _unknown_columns(header: list[Cell], body: Rows, end: int) -> list[int]:
    columns = [j for j in range(end) if header[j].text or any(row[j].text for row in body)]
    if columns:
        first, *others = (header[j] for j in columns)
        columns = columns[_is_labels(first, others, [row[columns[0]] for row in body]) :]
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
        if names and (scheme.roles != BOUNDS or not all(map(_LEVEL.fullmatch, names))):
            raise Mistake(row[j].at, f"{quote(row[j].text)} is not a number")
    if "spread" not in scheme.roles[-1]:
        return values
    sizes = []
    for j, value in zip(scheme.columns, values, strict=True):
        with pointing(row[j].at):
            sizes.append(numbers.reader.constant(value))
            if sizes[1:] and signs(sizes[-1]) == {-1}:
                raise Mistake(row[j].at, "a spread cannot be negative")
    return [
        numbers.reader.value(expression(v))
        for v in (sizes[0] - sizes[1], sizes[0], sizes[0] + sizes[-1])
    ]


def _header_and_body(text: str) -> tuple[str, list[Cell], Scheme, Rows]:
    with pointing(0):
        most = limits.MOST_ROWS + MOST_TITLE_ROWS
        if next(islice(_FILLED_LINE.finditer(text), most, None), None):
            limits.require_shape(most, 1)
        found = find_header(text)
    if found is None:
        raise Mistake(
            0,
            f"without a known header the columns are ambiguous; name the unknowns, then {EXPECTED}",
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
    for heading in (header[j] for j in scheme.columns if "%" in header[j].text):
        if "spread" in scheme.roles[-1]:
            raise Mistake(heading.at, "a spread in percent could be relative; give it as an amount")
    if not (body := _padded(rows, len(header))):
        raise Mistake(header[0].at, "there are no equations below the header")
    for j in range(min(scheme.columns), len(header)):
        if not header[j].text and (stray := [row[j] for row in body if row[j].text]):
            raise Mistake(stray[0].at, "this cell has no heading")
    return delimiter, header, scheme, body


def _refuse_peaks(headings: list[Cell], matrix: Matrix, entries: list[Entry]) -> None:
    """One column too many, with all its values between the bounds, may hold the peaks."""
    *others, last = headings
    peaks = matrix.columns([matrix.width - 1])[0]
    rows: list[Any] = [
        [e[0], peak, e[1]] for e, peak in zip(entries, peaks, strict=True) if isinstance(e, list)
    ]
    unlike = _style(last) != _style(others[-1]) or _style(last) == "<word>" or last.text in "mbcw"
    if unlike and all(set(map(type, row)) == {fmpq} and sorted(row) == row for row in rows):
        cause = f"{quote(last.text)} could be an unknown or the peaks"
        raise Mistake(
            last.at, f"{cause}; put 'peak' between the bounds, or name it like the others"
        )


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
    if scheme.roles == BOUNDS and len(columns) == len(body) + 1:
        _refuse_peaks([header[j] for j in columns], matrix, entries)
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


def table_matrix(text: str) -> NamedMatrix:
    """A header and a column of labels are optional; they are told by their words."""

    def cells(mark: str) -> int:
        return min(
            (len(row) for row in islice(_filled(rows_of(text, mark)), 2, 6)), default=0
        ) or max((len(row) for row in islice(_filled(rows_of(text, mark)), 2)), default=0)

    delimiter = next((mark for mark in DELIMITERS if cells(mark) > 1), None)
    delimiter = delimiter or ("," if re.search(r"\s[-+*/]\s", text) else " ")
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
    top, side = [cell.text for cell in first[1:]], [row[0].text for row in rest]
    counted = _counts_up(first[1:]) and _counts_up([row[0] for row in rest])
    indexed = not first[0].text and (counted or (top == side and len(set(top)) == len(top) > 1))
    if indexed and not worded and top[0] != "0":
        cause = "the first row and column could be labels or entries; remove them, or write the 0"
        raise Mistake(first[0].at, cause)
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
