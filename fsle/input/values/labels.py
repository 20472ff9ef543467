"""The labels of data frames and series, which mean what they would in a file."""

from typing import Any

from fsle.errors import InputError
from fsle.grammar.identifiers import key
from fsle.grammar.source import quote
from fsle.input.values import headings
from fsle.input.values.exact_values import is_frame
from fsle.input.values.headings import Scheme
from fsle.inputs.labels import Labels, matching

_BY_PLACE = {2: headings.BOUNDS, 3: headings.TRIANGLE, 4: headings.TRAPEZOID}
_DEVIATIONS = frozenset({"sd", "std", "stdev", "stddev", "sigma", "radius", "error", "width"})


def label_text(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, map(str, parts)))


def row_labels(value: Any) -> Labels | None:
    is_labelled = hasattr(value, "iloc") and hasattr(value, "index")
    return list(value.index) if is_labelled else None


def column_labels(value: Any) -> Labels | None:
    return list(value.columns) if is_frame(value) else None


def names_of(labels: Labels | None) -> list[str] | None:
    """The labels as names, unless they are numbers or repeat."""
    if labels is None or not all(isinstance(label, str | tuple) for label in labels):
        return None
    innermost = [label[-1] if isinstance(label, tuple) else label for label in labels]
    for names in (list(map(label_text, own)) for own in (innermost, labels)):
        if len(set(map(key, names))) == len(names) and all(name.strip() for name in names):
            return names
    return None


def in_order_of(frame: Any, rows: Labels | None, columns: Labels | None, what: str) -> Any:
    """A frame or a series with its rows, and columns, in the order of these labels."""
    if order := matching(rows, row_labels(frame), f"the rows of {what}"):
        frame = frame.iloc[order]
    if order := matching(columns, column_labels(frame), f"the columns of {what}"):
        frame = frame.iloc[:, order] if hasattr(frame, "iloc") else frame[:, order]
    return frame


def with_columns(frame: Any, names: list[str]) -> Any:
    """Columns that have just these names, in another order, are put into this one."""
    own, wanted = list(map(key, names_of(column_labels(frame)) or ())), list(map(key, names))
    if not own or sorted(own) != sorted(wanted):
        return frame
    labels = dict(zip(own, frame.columns, strict=True))
    return in_order_of(frame, None, [labels[name] for name in wanted], "the frame")


def scheme_of(labels: Labels | None) -> Scheme | None:
    """What the labels say that the values of a fuzzy number are. None leaves it to their order."""
    if labels is None:
        return None
    texts = list(map(label_text, labels))
    scheme = headings.last_scheme(texts)
    if scheme and len(scheme.columns) == len(headings.used_columns(texts)):
        return scheme
    for text, role in zip(texts, _BY_PLACE.get(len(texts), ()), strict=False):
        own = headings.ending_role(text)
        if own not in (None, role) or headings.word_of(text) in _DEVIATIONS:
            cause = f"under {quote(text)} fsle would expect the {role} point of a fuzzy number"
            raise InputError(f"{cause}; the headings of one are {headings.EXPECTED}")
    return None
