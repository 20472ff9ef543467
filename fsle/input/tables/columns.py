"""The layout of a table: which rows are comments, units or totals, and which columns labels."""

import re
from collections.abc import Iterator
from typing import Any

from fsle.grammar import limits
from fsle.grammar.identifiers import key, stem_and_index
from fsle.grammar.source import Mistake, pointing, quote
from fsle.input.entries import points_of
from fsle.input.tables.cell_values import FAILED, Numbers, is_words
from fsle.input.tables.cells import Cell, Rows
from fsle.input.values.headings import LABELS, MOST_LABEL_COLUMNS, last_scheme, word_of
from fsle.inputs.labels import counts, total_among, total_cause

_UNIT = re.compile(r"[-–%°$€£]|[(\[].*[)\]]|[^\W\d][^-+]*(?:\^?-[1-4])?")


def texts(cells: list[Cell]) -> list[str]:
    return [cell.text for cell in cells]


def is_worded(cells: list[Cell]) -> bool:
    return all(is_words(cell) for cell in cells if cell.text)


def filled(rows: Iterator[list[Cell]]) -> Iterator[list[Cell]]:
    """Without empty rows, comments and fences: `#1` as the label of a row of numbers is none."""
    for row in rows:
        first = row[0].text
        comment = (
            first.startswith(("#", "```")) and not FAILED.fullmatch(first) and is_worded(row[1:])
        )
        if any(cell.text for cell in row) and not (comment and last_scheme(texts(row)) is None):
            yield row


def padded(rows: Iterator[list[Cell]], width: int) -> Rows:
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


def counts_up(cells: list[Cell]) -> bool:
    return len(cells) > 1 and counts(texts(cells))


def style_of(heading: Cell) -> str:
    """What the headings of unknowns usually share: a stem, or being a letter, or being a word."""
    parts = stem_and_index(key(heading.text))
    return parts[0].lower() if parts else "<letter>" if len(heading.text) == 1 else "<word>"


def _is_labels(heading: Cell, others: list[Cell], cells: list[Cell]) -> bool:
    if word_of(heading.text) in LABELS:
        return True
    styles = set(map(style_of, others))
    stands_out = len(styles) == 1 and style_of(heading) not in styles
    if stands_out and (style_of(heading) == "<word>" or heading.text in "in") and counts_up(cells):
        cause = f"{quote(heading.text)} could number the rows or be an unknown"
        raise Mistake(heading.at, f"{cause}; head it 'label', or name it like the others")
    like_unknown = style_of(heading) != "<word>" and styles <= {style_of(heading)}
    return not like_unknown and all(map(is_words, cells))


def _are_further_labels(heading: Cell, others: list[Cell], cells: list[Cell]) -> bool:
    return all(map(is_words, cells)) and _is_labels(heading, others, cells)


def label_columns(header: list[Cell], body: Rows, columns: list[int]) -> list[int]:
    """The first of these columns, if they hold labels. An outer label may span several rows."""

    def holds(k: int) -> tuple[Cell, list[Cell], list[Cell]]:
        others = [header[j] for j in columns[k + 1 :]]
        return header[columns[k]], others, [row[columns[k]] for row in body]

    if not columns:
        return []
    inner = range(1, min(len(columns), MOST_LABEL_COLUMNS))
    last = max((k for k in inner if _are_further_labels(*holds(k))), default=0)
    if last and all(is_worded(holds(k)[2]) or _is_labels(*holds(k)) for k in range(last)):
        return columns[: last + 1]
    return columns[: _is_labels(*holds(0))]


def spanned(cells: list[Cell]) -> list[str]:
    """A merged cell has its text in the first of those that it spans."""
    found = [""]
    for cell in cells:
        found.append(cell.text or found[-1])
    return found[1:]


def row_labels(body: Rows, columns: list[int]) -> list[str] | None:
    if not columns:
        return None
    *outer, inner = ([row[j] for row in body] for j in columns)
    parts = zip(*map(spanned, outer), texts(inner), strict=True)
    return [" ".join(filter(None, own)) for own in parts]


def unknown_headings(header: list[Cell], above: list[Cell], columns: list[int]) -> list[Cell]:
    """Where headings repeat or are empty, the row above completes them."""
    own = [header[j] for j in columns]
    is_complete = len(set(texts(own)) - {""}) == len(own)
    if not is_complete and len(above) > max(columns) and any(texts(above)[1:]):
        pairs = zip(spanned([above[j] for j in columns]), own, strict=True)
        own = [
            cell._replace(text=f"{outer} {cell.text}".strip())
            if cell.text or above[j].text
            else cell
            for j, (outer, cell) in zip(columns, pairs, strict=True)
        ]
    for heading in own:
        if not heading.text:
            raise Mistake(heading.at, "this column has values but no heading; name its unknown")
    return own


def refuse_units(row: list[Cell]) -> None:
    """The cells are those of the first row that should hold numbers."""
    cells = [cell for cell in row if cell.text]
    units = [c for c in cells if _UNIT.fullmatch(c.text) and (is_words(c) or len(c.text) < 4)]
    if len(units) == len(cells) > 1 and any(map(is_words, units)):
        cause = "this looks like a row of units; remove it, or write them in the headings"
        raise Mistake(units[0].at, f"{cause}, as in 'lower (kN)'")


def refuse_totals(
    labels: list[str] | None, lines: Rows, numbers: Numbers, line: str, meaning: str
) -> None:
    """`lines` are the rows of numbers, or their columns."""

    def values(i: int) -> list[Any]:
        entries = (numbers.entry(cell) if cell.text else [] for cell in lines[i])
        return list(map(points_of, entries))

    if labels and (i := total_among(labels, values)) is not None:
        raise Mistake(lines[i][0].at, total_cause(labels[i], line, meaning))
