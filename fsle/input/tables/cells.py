"""Tables as cells that know their place, whether they come from text, a sheet or a frame.

The `csv` module cannot say in which column a cell starts, which every error message needs.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Literal, NamedTuple

from fsle.errors import InputError
from fsle.grammar.limits import MOST_ROWS, require_shape
from fsle.grammar.source import Mistake, reporting

DELIMITERS = "\t;,|"
TYPED = ""  # the delimiter of a table that is not text
_ROOM = 2**32  # of offsets, for the text of a cell and for the cells of a row


class Cell(NamedTuple):
    """A sheet or a frame may know that a cell is a number, or a label. In text, no cell says."""

    text: str
    at: int
    kind: Literal["", "number", "label"] = ""


Rows = list[list[Cell]]


class Table(NamedTuple):
    """`rows` splits at one of the `delimiters`. `reporting` turns offsets into places."""

    rows: Callable[[str], Iterator[list[Cell]]]
    delimiters: tuple[str, ...]
    reporting: Callable[[], AbstractContextManager[None]]


def _split(text: str, delimiter: str) -> Iterator[list[Cell]]:
    mark = re.escape(delimiter)
    end = rf"({mark}|\r\n|\r|\n|\Z)" if delimiter != " " else r"( *(?:\r\n|\r|\n|\Z)| )"
    listed = rf"[(\[<][^()\[\]<>\r\n]{{1,200}}+[)\]>](?= *(?:{mark}|[\r\n]|\Z)) *?"
    pattern = re.compile(rf' *+(?:"((?:[^"]|"")*+)" *|({listed}|[^{mark}\r\n]*+)){end}')
    row: list[Cell] = []
    for found in pattern.finditer(text):
        if found[1] is None:
            row.append(Cell(found[2].strip(), found.start(2)))
        else:
            row.append(Cell(found[1].replace('""', '"').strip(), found.start(1)))
        if found[3] != delimiter or (delimiter == " " and found.end() == len(text)):
            yield row
            row = []
            if not found[3]:
                return
        elif len(row) > MOST_ROWS + 20:  # room for labels and right-hand sides
            require_shape(1, len(row))


def text_table(text: str, name: str) -> Table:
    """Spaces separate the cells of a bare matrix, unless they stand around a sign."""
    spaces = () if re.search(r"\s[-+*/]\s", text) else (" ",)
    return Table(partial(_split, text), (*DELIMITERS, *spaces), partial(reporting, text, name))


def offset(row: int, column: int) -> int:
    """The place of a cell in a table that is not text."""
    return (row * _ROOM + column) * _ROOM


def typed_table(rows: Rows, place: Callable[[int, int], str]) -> Table:
    """`place` names the cell in a row and a column."""

    @contextmanager
    def by_cell() -> Iterator[None]:
        try:
            yield
        except Mistake as mistake:
            where = place(*divmod(mistake.at // _ROOM, _ROOM))
            raise InputError(f"{where}: {mistake.cause}") from None

    return Table(lambda _: iter(rows), (TYPED,), by_cell)
