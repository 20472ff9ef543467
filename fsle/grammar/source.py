"""Errors that point at a place in a text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from fsle.errors import InputError

LINE_BREAK = re.compile("\r\n|[\n\r\x0b\x0c\x85\u2028\u2029]")
_WINDOW = 60


class Mistake(InputError):
    """Something is wrong at this offset. `reporting` turns it into a line and a column."""

    def __init__(self, at: int, cause: str):
        super().__init__(at, cause)
        self.at, self.cause = at, cause


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def quote(text: str) -> str:
    """A short piece of the user's text, for a message."""
    return "'" + printable(text if len(text) <= 40 else text[:37] + "...") + "'"


def locate(text: str, at: int, cause: str, name: str = "") -> InputError:
    """An error with the file, the line and the column, and the line itself above a caret."""
    line, start = 1, 0
    for found in LINE_BREAK.finditer(text, 0, at):
        line, start = line + 1, found.end()
    first = max(start, at - _WINDOW)
    before = ("..." if first > start else "") + printable(text[first:at])
    after = LINE_BREAK.split(text[at : at + _WINDOW + 1])[0]
    after = printable(after[:_WINDOW]) + ("..." if len(after) > _WINDOW else "")
    place = f"{name}, " * bool(name) + f"line {line}, column {at - start + 1}"
    return InputError(f"{place}: {cause}\n    {before}{after}\n    {' ' * len(before)}^")


@contextmanager
def reporting(text: str, name: str = "") -> Iterator[None]:
    try:
        yield
    except Mistake as mistake:
        raise locate(text, mistake.at, mistake.cause, name) from None


@contextmanager
def pointing(at: int, prefix: str = "") -> Iterator[None]:
    """Give an offset to the input errors that have none."""
    try:
        yield
    except Mistake:
        raise
    except InputError as error:
        raise Mistake(at, f"{prefix}{error}") from None


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Start each input error with the name of the entry."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
