"""Progress bars for long work. They appear on a terminal and in Jupyter, but never in a pipe."""

import os
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
PATIENCE = 1.0  # seconds of silence before a bar appears
_WANTED = ContextVar("fsle_progress", default=True)


@contextmanager
def showing_progress(wanted: bool) -> Iterator[None]:
    """Allow or suppress bars within the block. An inner block cannot undo a suppression."""
    token = _WANTED.set(wanted and _WANTED.get())
    try:
        yield
    finally:
        _WANTED.reset(token)


def _is_visible() -> bool:
    """Return whether bars are allowed, and standard error is a terminal or a notebook."""
    if not _WANTED.get() or os.environ.get("FSLE_PROGRESS") == "0":
        return False
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError, OSError):  # no stream, a bare logger, or a closed file
        return False


def _new_bar(label: str, **options: Any) -> Any:
    import warnings

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets, tqdm warns and draws in text
        from tqdm.auto import tqdm

    return tqdm(desc=f"fsle: {label}", leave=False, **options)


def track(items: Collection[Item], label: str) -> Iterator[Item]:
    """Yield the items, and show a bar once they have taken `PATIENCE` seconds."""
    rest = iter(items)
    if _is_visible():
        deadline = time.monotonic() + PATIENCE
        for done, item in enumerate(rest, 1):
            yield item
            if time.monotonic() > deadline and done < len(items):
                with _new_bar(label, total=len(items), initial=done) as bar:
                    for later in rest:
                        yield later
                        bar.update()
    yield from rest


@contextmanager
def announce(label: str, *, long: bool) -> Iterator[None]:
    """Show `label` during the block if it is `long`. This suits a single call to FLINT."""
    if long and _is_visible():
        with _new_bar(label, bar_format="{desc}"):
            yield
    else:
        yield
