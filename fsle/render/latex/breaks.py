"""Where a formula that is too long for its line is broken.

A line may end before a relation or an operator, after a comma, or at an `\\allowbreak`. Each such
place has a cost, which grows with the brackets around it, and the cheapest lines that fit are
found by dynamic programming, as in Knuth and Plass (Software: Practice and Experience 11, 1981).
"""

import re
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from fsle.render.latex.widths import Item, Kind, least_width, tex_items

INDENT = 1.3  # A continued line starts with a quad, and the space around its operator, in ems.
SHORT = 12.0  # Brackets around at most this many ems are broken only if nothing else helps.
# These are the costs of a line, of a break at each kind of place, and of a line that is too long.
_LINE, _SUM, _COMMA, _PRODUCT, _BRACKET, _LAST_RESORT, _OVERFULL = 10, 4, 1, 40, 15, 500, 10**5
_PLAIN_BRACKET = re.compile(r"(?<!\\left)[(\[]")


class BrokenFormula(NamedTuple):
    """The lines of a formula, and the cost of its breaks."""

    lines: list[str]
    cost: float
    is_forced: bool = False  # whether a number, a name or short brackets had to be broken


def _bracket_pairs(items: list[Item]) -> list[tuple[int, int]]:
    """Return the places of each opening bracket and of the bracket that closes it."""
    pairs = []
    opened: list[int] = []
    for k, item in enumerate(items):
        is_bar = item.token == "|"
        if opened and (item.kind is Kind.CLOSING or (is_bar and items[opened[-1]].token == "|")):
            pairs.append((opened.pop(), k))
        elif item.kind is Kind.OPENING or is_bar:
            opened.append(k)
    return pairs


def _cost_before(item: Item, previous: Item) -> float | None:
    """Return the cost of starting a line with the item, or None if no line may start there."""
    if item.kind is Kind.RELATION or item.token in ("\\quad", "\\qquad"):
        return 0
    if item.kind is Kind.OPERATOR:
        return _SUM if item.token in "+-" else _PRODUCT
    if item.token == "/":
        return 0
    if item.token == "\\allowbreak":
        return {",": _COMMA, "/": None}.get(previous.token, _LAST_RESORT)
    return _COMMA if previous.kind is Kind.PUNCTUATION else None


def _costs(items: list[Item], offsets: list[float]) -> dict[int, float]:
    """Return the cost of each place at which a line may start."""
    costs = {
        k: cost
        for k, (previous, item) in enumerate(pairwise(items), 1)
        if (cost := _cost_before(item, previous)) is not None
    }
    for first, last in _bracket_pairs(items):
        is_short = offsets[last + 1] - offsets[first] <= SHORT
        for k in costs.keys() & range(first + 1, last + 1):
            costs[k] += _LAST_RESORT if is_short else _BRACKET
    return costs


def _sources(latex: str, items: list[Item], starts: list[int]) -> list[str]:
    """Return the source of each item. Brackets that a break separates get a fixed size."""
    ends = [*(item.start for item in items[1:]), len(latex)]
    sources = [latex[item.start : end] for item, end in zip(items, ends, strict=True)]
    for first, last in _bracket_pairs(items):
        if items[first].token == "\\left" and any(first < k <= last for k in starts):
            size = "Bigg" if any("{cases}" in part for part in sources[first:last]) else "bigg"
            sources[first] = sources[first].replace("left", f"{size}l", 1)
            sources[last] = sources[last].replace("right", f"{size}r", 1)
    return sources


def break_lines(latex: str, room: float, most_lines: float = inf) -> BrokenFormula:
    """Break a formula into lines of `room` ems. All but the first leave room for an indent.

    A formula that surely needs more than `most_lines` is returned whole, and marked as forced.
    """
    if room == inf:
        return BrokenFormula([latex], 0)
    too_long = BrokenFormula([latex], _OVERFULL, is_forced=True)
    if least_width(latex) > most_lines * room:
        return too_long
    items = tex_items(latex)
    offsets = [0.0, *accumulate(item.width for item in items)]
    if offsets[-1] <= room:
        return BrokenFormula([latex], 0)
    if offsets[-1] > most_lines * room:
        return too_long
    costs = {0: 0.0, **_costs(items, offsets), len(items): 0.0}
    places = list(costs)
    best = {0: (0.0, 0)}  # the least cost of the lines before a place, and the start of the last
    for count, end in enumerate(places[1:], 1):
        best[end] = inf, 0
        for start in map(places.__getitem__, range(count - 1, -1, -1)):
            slack = 1 - (offsets[end] - offsets[start] + INDENT * bool(start)) / room
            if slack < 0 and best[end][0] < inf:
                break
            # A short line costs the square of its unused fraction, and a nearly empty one more.
            shape = _OVERFULL * (1 - slack) if slack < 0 else 3 * slack**2 + _SUM * (slack > 0.75)
            best[end] = min(best[end], (best[start][0] + _LINE + costs[end] + shape, start))
    starts = [len(items)]
    while starts[-1]:
        starts.append(best[starts[-1]][1])
    sources = _sources(latex, items, starts)
    lines = ("".join(sources[start:end]) for start, end in pairwise(reversed(starts)))
    tidy = [re.sub(r"\\allowbreak\s*", "", line).strip() for line in lines]
    is_forced = any(costs[start] >= _LAST_RESORT for start in starts)
    return BrokenFormula(tidy, best[len(items)][0] - _LINE, is_forced)


def with_grown_brackets(latex: str, room: float) -> str:
    """Let short brackets grow with the fractions in them, as those of an interval should."""
    if "\\frac" not in latex or not _PLAIN_BRACKET.search(latex):
        return latex
    items = tex_items(latex)
    sizes: dict[int, str] = {}
    for first, last in _bracket_pairs(items):
        inner = items[first : last + 1]
        are_plain = inner[0].token in "([" and inner[-1].token in ")]"
        is_short = sum(item.width for item in inner) + 1 <= min(room, SHORT)
        if are_plain and is_short and any(item.token == "\\frac" for item in inner):
            sizes |= {inner[0].start: "\\left", inner[-1].start: "\\right"}
    return "".join(sizes.get(place, "") + c for place, c in enumerate(latex))


def with_short_brackets_whole(latex: str, room: float) -> str:
    """Put short brackets in braces, in which TeX does not break a formula in a line of text."""
    items = tex_items(latex)
    ends = [*(item.start for item in items[1:]), len(latex)]
    done = len(items)  # The last brackets to close come first, so inner ones are passed over.
    for first, last in reversed(_bracket_pairs(items)):
        inner = items[first : last + 1]
        can_break = any(item.kind in (Kind.OPERATOR, Kind.RELATION) for item in inner)
        is_short = sum(item.width for item in inner) <= min(room, SHORT)
        if last < done and can_break and is_short and inner[0].token != "\\left":
            start, end, done = items[first].start, len(latex[: ends[last]].rstrip()), first
            latex = f"{latex[:start]}{{{latex[start:end]}}}{latex[end:]}"
    return latex
