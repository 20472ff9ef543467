"""A data frame as a table: its labels are the header and the first columns."""

import numbers
from decimal import Decimal
from typing import Any

from sympy import Expr

from fsle.grammar.limits import require_shape
from fsle.grammar.printer import text_of
from fsle.grammar.source import quote
from fsle.input.tables.cells import Cell, Table, offset, typed_table
from fsle.input.values.exact_values import frame_columns, items_of
from fsle.input.values.labels import label_text, row_labels


def _text(value: Any) -> str:
    if isinstance(value, Expr):
        return text_of(value)
    if hasattr(value, "closed"):  # an interval of pandas
        value = value.left, value.right
    items = items_of(value)
    return str(value).strip() if items is None else f"[{', '.join(map(_text, items))}]"


def cell_of(value: Any, at: int) -> Cell:
    """A missing value is an empty cell, as it is once the frame is saved."""
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool | Expr)
    text = _text(value)
    if value is None or (not isinstance(value, str) and text in ("nan", "<NA>", "NaT")):
        return Cell("", at)
    return Cell(text, at, "number" if is_number else "")


def _label(label: object) -> str:
    """pandas calls an empty heading `Unnamed: 3`."""
    parts = label if isinstance(label, tuple) else (label,)
    return label_text(tuple(part for part in parts if not str(part).startswith("Unnamed: ")))


def frame_table(frame: Any) -> Table:
    require_shape(*frame.shape)
    index = row_labels(frame) or range(len(frame))
    headings = [_label(label) for label in frame.columns]
    has_header = list(frame.columns) != list(range(len(headings)))
    has_labels = list(index) != list(range(len(index)))
    rows = [
        [cell_of(value, offset(i, j)) for j, value in enumerate(row, 1)]
        for i, row in enumerate(zip(*frame_columns(frame), strict=True), 1)
    ]
    for i, (row, label) in enumerate(zip(rows, index, strict=False), 1):
        row[:0] = [Cell(_label(label), offset(i, 0), "label")] * has_labels
    levels = zip(*(own if isinstance(own, tuple) else [own] for own in frame.columns), strict=False)
    for level in reversed(list(levels) * has_header):
        header = [Cell(_label(own), offset(0, j), "label") for j, own in enumerate(["", *level])]
        rows.insert(0, header[not has_labels :])

    def place(i: int, j: int) -> str:
        row = [f"row {quote(_label(index[i - 1]))}"] if i else []
        column = [f"column {quote(headings[j - 1])}"] if j else []
        return ", ".join(["the frame", *row, *column])

    return typed_table(rows, place)
