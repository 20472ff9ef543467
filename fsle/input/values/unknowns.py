"""The names of the unknowns, and finding an unknown by its name or its index."""

import numbers
import re
from typing import Any

import sympy as sp

from fsle.errors import InputError
from fsle.grammar.identifiers import key
from fsle.grammar.source import quote
from fsle.input.values.exact_values import items_of


def unknown_names(unknowns: Any, count: int) -> tuple[str, ...]:
    """Return the given names after checking them, or x1, x2, ... if none are given."""
    if unknowns is None:
        return tuple(f"x{j + 1}" for j in range(count))
    if (given := items_of(unknowns)) is None or len(given) != count:
        raise InputError(f"unknowns must be a list of {count} names, one for each column of A")
    return distinct_names(given, "unknowns", "unknown")


def distinct_names(given: list[Any], place: str, noun: str) -> tuple[str, ...]:
    """Return strings or symbols as names, and refuse two spellings of one, such as x1 and x_1."""
    names: dict[str, str] = {}
    for j, item in enumerate(given):
        name = item.name if isinstance(item, sp.Symbol) else item
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{place}[{j}] must be a name")
        if key(name) in names:
            raise InputError(f"{quote(names[key(name)])} and {quote(name)} name the same {noun}")
        names[key(name)] = name
    return tuple(names.values())


def unknown_index(names: tuple[str, ...], unknown: object, columns: tuple[str, ...] = ()) -> int:
    """Return the position among `names` of an unknown that is given by its name or its index.

    Unless an unknown has that name, `x2` stands for the second of the `columns` of the system.
    """
    if isinstance(unknown, numbers.Integral) and not isinstance(unknown, bool):
        if not -len(names) <= int(unknown) < len(names):
            raise InputError(
                f"there is no unknown {unknown}; the indices are 0 to {len(names) - 1}"
            )
        return int(unknown) % len(names)
    name = unknown.name if isinstance(unknown, sp.Symbol) else str(unknown)
    numbered = re.fullmatch(r"x([1-9][0-9]{0,8})", key(name))
    if (
        numbered
        and int(numbered[1]) <= len(columns)
        and key(name) not in map(key, (*names, *columns))
    ):
        name = column if (column := columns[int(numbered[1]) - 1]) in names else name
    if key(name) not in (keys := list(map(key, names))):
        listed = ", ".join(map(quote, names[:8])) + ", ..." * (len(names) > 8)
        if key(name) in map(key, columns):
            cause = f"the unknown {quote(name)} is not among the ranges that hull is asked for"
            raise InputError(f"{cause}, which are {listed}; add it to only= or outputs=")
        noun = "output" if columns and not set(names) <= set(columns) else "unknown"
        raise InputError(f"no {noun} is named {quote(name)}; the names are {listed}")
    return keys.index(key(name))
