"""The headings of a right-hand side, with their synonyms, in a file or in a data frame."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_SYNONYMS = {
    "lower": "lower low lo left min minimum lb infimum pessimistic leftfoot supportleft",
    "upper": "upper up high hi right max maximum ub supremum optimistic rightfoot supportright",
    "peak": "peak mode modal centre center central middle mid midpoint core "
    "mean median medium average expected typical estimate bestestimate mostlikely likely nominal",
    "left spread": "leftspread lowerspread spreadleft lspread spreadl leftwidth",
    "right spread": "rightspread upperspread spreadright rspread spreadr rightwidth",
    "left peak": "leftpeak peakleft leftcore coreleft lowercore corelower corelow "
    "corestart peak1 core1 leftshoulder lefttop topleft",
    "right peak": "rightpeak peakright rightcore coreright uppercore coreupper corehigh "
    "coreend peak2 core2 rightshoulder righttop topright",
    "spread": "spread tolerance",
    "whole": "rhs righthandside constant crisp",
    "note": "note notes comment comments remark remarks unit units description",
}
_ROLES = {word: role for role, words in _SYNONYMS.items() for word in words.split()}
Roles = tuple[str, ...]
TRAPEZOID, TRIANGLE = ("lower", "left peak", "right peak", "upper"), ("lower", "peak", "upper")
BOUNDS, WHOLE = ("lower", "upper"), ("whole",)
SPREADS = ("peak", "left spread", "right spread")
_MEANINGS = (TRAPEZOID, SPREADS, TRIANGLE, BOUNDS, ("peak", "spread"), WHOLE)
# Short headings mean something only together, since any one of them could name an unknown.
_COUNTING: dict[tuple[str, ...], Roles] = {
    **{tuple(f"{stem}{k}" for k in "1234"): TRAPEZOID for stem in ("a", "w", "corner")},
    ("a", "b", "c", "d"): TRAPEZOID,
    **{tuple(f"{stem}{k}" for k in "123"): TRIANGLE for stem in ("a", "w")},
    ("a", "b", "c"): TRIANGLE,
}
_INITIALS: dict[tuple[str, ...], Roles] = {
    **{("l", "m", last): TRIANGLE for last in "urh"},
    **{(peak, "alpha", "beta"): SPREADS for peak in ("m", "centre", "center", "peak")},
}
_AFTER_A_STEM: dict[tuple[str, ...], Roles] = {
    **{("l", "c", last): TRIANGLE for last in "ur"},
    **{("l", last): BOUNDS for last in "urh"},
}
_LABEL_WORDS = "eq eqn equation row label name id index node no nr number eqno equationno unnamed0"
LABELS = frozenset({"", *_LABEL_WORDS.split()})
EXPECTED = "'lower,upper', 'left,peak,right', 'centre,left spread,right spread', 'a,b,c,d' or 'rhs'"
MOST_LABEL_COLUMNS = 3


class Scheme(NamedTuple):
    """`columns` hold the right-hand side, in the order of `roles`."""

    roles: Roles
    columns: tuple[int, ...]


def _without_unit(heading: str) -> str:
    return re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", heading[:200])


def word_of(heading: str) -> str:
    """Without case, spaces, or a unit in brackets."""
    return (
        re.sub(r"[\W_]", "", _without_unit(heading).lower())
        .replace("α", "alpha")
        .replace("β", "beta")
    )


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _without_unit(heading))
    return re.findall(r"[^\W_]+", spaced.lower())


def role_of(heading: str) -> str | None:
    word = word_of(heading)
    bare = re.sub(r"^(?:rhs|w|b)|(?:bound|end|endpoint|limit|value|point)$", "", word)
    return _ROLES.get(word) or (_ROLES.get(bare) if len(bare) > 2 else None)


def ending_role(heading: str) -> str | None:
    """The role of the heading, or of its last words, as in `demand_low`."""
    words = re.split(r"[ _-]+", heading[:200])
    return next(filter(None, (role_of(" ".join(words[k:])) for k in range(len(words)))), None)


def _differences(headings: Sequence[str]) -> tuple[str, ...]:
    """What is left without the words that all start or end with, as `load` in `load_l, load_u`."""
    words = list(map(_words, headings))
    for end in (0, -1):
        while min(map(len, words)) > 1 and len({own[end] for own in words}) == 1:
            for own in words:
                del own[end]
    return tuple(word_of("".join(own)) for own in words)


def _order(found: Sequence[str | None], meaning: Roles) -> list[int] | None:
    # "centre, left, right" could be points or spreads, so a triangle's order is fixed.
    if tuple(found) == meaning or (meaning != TRIANGLE and set(found) == set(meaning)):
        return [found.index(role) for role in meaning]
    return None


def _block(headings: Sequence[str], meaning: Roles, *, is_last: bool) -> list[int] | None:
    """Where each role stands, if these headings have this meaning."""
    own, short = tuple(map(word_of, headings)), _differences(headings)
    has_stem = sum(map(len, own)) > sum(map(len, short)) + len(own)  # not `x_a, x_b, x_c`
    meanings = [_INITIALS.get(short), _AFTER_A_STEM.get(short) if short != own else None]
    meanings += [_COUNTING.get(short if has_stem else own)] * is_last
    if meaning in meanings:
        return list(range(len(meaning)))
    found = _order(list(map(ending_role, headings)), meaning)
    return found or _order(list(map(role_of, short)), meaning)


def _scheme_at(row: Sequence[str], used: list[int], start: int | None) -> Scheme | None:
    for meaning in _MEANINGS:
        block = (used[-len(meaning) :] if start is None else used[start:])[: len(meaning)]
        if len(block) == len(meaning):
            order = _block([row[j] for j in block], meaning, is_last=start is None)
            if order is not None:
                return Scheme(meaning, tuple(block[k] for k in order))
    return None


def used_columns(row: Sequence[str]) -> list[int]:
    """Those with a heading, but for the notes at the end."""
    used = [j for j, heading in enumerate(row) if heading]
    while used and role_of(row[used[-1]]) == "note":
        used.pop()
    return used


def last_scheme(row: Sequence[str]) -> Scheme | None:
    """The headings at the end of a row, if they are those of a right-hand side."""
    return _scheme_at(row, used_columns(row), None)


def first_scheme(row: Sequence[str]) -> Scheme | None:
    """The same at the start of a row, where only labels may stand before them."""
    used = used_columns(row)
    found = (_scheme_at(row, used, start) for start in range(MOST_LABEL_COLUMNS))
    return next(filter(None, found), None)


def could_belong(heading: str, others: Sequence[str]) -> bool:
    """Whether a heading is like those of the right-hand side, as `load_m` beside `load_l`."""
    if role_of(heading) and len(heading) > 2:
        return True
    short = _differences([heading, *others])[0]
    return short != word_of(heading) and (short in ("m", "c") or bool(role_of(short)))
