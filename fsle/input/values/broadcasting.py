"""Applying a function of numbers to each entry of lists, arrays, series and frames.

The arguments are broadcast as in NumPy, after the labels of series and frames have been aligned.
NumPy is imported only once an argument turns out to be an array.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from fsle.errors import InputError
from fsle.grammar import limits
from fsle.grammar.source import quote
from fsle.input.values.exact_values import items_of
from fsle.input.values.readings import assume

Result = TypeVar("Result")


def _is_labelled(value: object) -> bool:
    return hasattr(value, "iloc") and hasattr(value, "axes")


def _is_unlabelled(axis: Any) -> bool:
    """Tell whether an axis has only the numbers 0, 1, 2, ... that pandas gives by default."""
    return list(map(str, axis)) == list(map(str, range(len(axis))))


def _order(wanted: Any, present: Any) -> list[int] | None:
    """Return the position in `present` of each label in `wanted`, or None if they differ."""
    if present.equals(wanted):
        return list(range(len(present)))
    if not (present.is_unique and wanted.is_unique and len(present) == len(wanted)):
        return None
    positions = {label: k for k, label in enumerate(present)}
    return [positions[label] for label in wanted] if set(wanted) == set(positions) else None


def _align_to_labels(value: Any, template: Any, name: str) -> Any:
    """Reorder a series or a frame to the labels of `template`.

    A series runs along the columns of a frame, as in NumPy, unless only the rows have its labels.
    """
    axes = template.axes[-value.ndim :]
    if value.ndim < template.ndim and not _is_unlabelled(value.index):
        by_row, by_column = (_order(axis, value.index) for axis in template.axes)
        if by_row and not by_column:
            return [[item] for item in items_of(value.iloc[by_row]) or ()]
        if by_row and len(by_row) > 1:
            reading = f"the series {name} is read as one value for each column"
            assume(reading, "pass a frame with all entries to say which is meant")
    for k, (wanted, present) in enumerate(zip(axes, value.axes, strict=True)):
        if order := _order(wanted, present):
            value = value.take(order, axis=k)
        elif _is_unlabelled(present) or _is_unlabelled(wanted):
            continue
        elif k == 1 and len(present) == len(wanted) and set(present).isdisjoint(wanted):
            reading = f"{name} has other column labels, so the columns are paired by order"
            assume(reading, "use the same labels, or to_numpy() to go by position")
        else:
            stray = next((label for label in present if label not in wanted), None)
            cause = (
                "some are missing or repeated"
                if stray is None
                else f"{quote(str(stray))} has no match"
            )
            raise InputError(
                f"the labels of {name} differ from those of the other arguments: {cause}; use the "
                "same labels, or to_numpy() to go by position"
            )
    return value


def _object_array(value: object, name: str) -> Any:
    """Return the entries unchanged in an array, since NumPy's own conversion would round them."""
    import numpy as np

    shape: list[int] = []
    entries = [value]
    while entries and any(rows := [items_of(entry) for entry in entries]):
        if len({None if row is None else len(row) for row in rows}) > 1:
            raise InputError(f"the rows of {name} differ in length")
        if len(shape) == limits.MOST_NESTING // 2:
            raise InputError(f"{name} is nested too deeply")
        shape.append(len(rows[0] or ()))
        entries = [entry for row in rows for entry in row or ()]
    if items_of(entries[0]) == []:
        raise InputError(f"{name} is empty")
    return np.fromiter(entries, object, len(entries)).reshape(shape)


def _place(index: tuple[int, ...], template: Any) -> str:
    """Name an entry by its index, and by its labels if it has any."""
    place = f"[{', '.join(map(str, index))}]"
    if template is None or all(map(_is_unlabelled, template.axes)):
        return place
    labels = (quote(str(axis[k])) for axis, k in zip(template.axes, index, strict=True))
    return f"{place} ({', '.join(labels)})"


def elementwise(
    function: Callable[..., Result], name: str, arguments: Mapping[str, object]
) -> Result | Any:
    """Call `function` with these keyword arguments, or with each entry of those that are arrays.

    The result is then an object array, or a series or frame with the labels of the arguments.
    Errors call the function by `name`, and give the index of the entry.
    """
    if all(items_of(value) is None for value in arguments.values()):
        return function(**arguments)
    import numpy as np

    labelled: list[Any] = [value for value in arguments.values() if _is_labelled(value)]
    template = min(
        labelled,
        key=lambda argument: (-argument.ndim, sum(map(_is_unlabelled, argument.axes))),
        default=None,
    )
    arrays = {}
    for keyword, value in arguments.items():
        place = f"{keyword} of {name}"
        aligned = _align_to_labels(value, template, place) if _is_labelled(value) else value
        arrays[keyword] = _object_array(aligned, place)
    shapes = ", ".join(f"{keyword} is {array.shape}" for keyword, array in arrays.items())
    try:
        entries = np.broadcast(*arrays.values())
    except ValueError:
        raise InputError(f"the shapes of the arguments of {name} do not match: {shapes}") from None
    if template is not None and entries.shape != template.shape:
        raise InputError(f"the labels do not fit all the arguments of {name}: {shapes}")
    limits.require_length(entries.size, limits.MOST_TABLE_TEXT, "the array")
    results = np.empty(entries.shape, object)
    for index, values in zip(np.ndindex(entries.shape), entries, strict=True):
        try:
            results[index] = function(**dict(zip(arrays, values, strict=True)))
        except InputError as error:
            raise InputError(f"entry {_place(index, template)}: {error}") from None
    if template is None:
        return results
    if template.ndim == 1:
        return type(template)(results, template.index, name=template.name)
    return type(template)(results, template.index, template.columns)
