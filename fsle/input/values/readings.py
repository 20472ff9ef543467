"""The one rule for input that can be read in more than one way.

What is certain is read, and gives no warning. A likely reading that could change the answer is
taken through `assume`, which names it and shows how to be explicit. What has no likely reading
is refused with an `InputError` that gives the cause.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fsle.errors import warn

_is_tentative = ContextVar("is_tentative", default=False)


def assume(reading: str, explicit: str, place: str = "") -> None:
    """Take a likely reading of the input, and say so in an `FsleWarning`.

    `reading` is a clause such as "'6.4(2)' is read as 6.4 ± 0.2". `explicit` says what to write
    so that nothing has to be assumed, and `place` names the file and the line or the cell.
    """
    if not _is_tentative.get():
        warn(f"{place}: {reading}; {explicit}" if place else f"{reading}; {explicit}")


@contextmanager
def tentatively() -> Iterator[None]:
    """Give no warnings while input is read only to choose among its sheets or its encodings."""
    token = _is_tentative.set(True)
    try:
        yield
    finally:
        _is_tentative.reset(token)
