"""Users' names in LaTeX. They stay text, in TeX, MathJax and KaTeX alike."""

import re
import unicodedata
from functools import lru_cache

from fsle.grammar.identifiers import GREEK, GREEK_VARIANTS, TEX_ESCAPES, key, stem_and_index

_CAPITALS = (
    "Gamma",
    "Delta",
    "Theta",
    "Lambda",
    "Xi",
    "Pi",
    "Sigma",
    "Upsilon",
    "Phi",
    "Psi",
    "Omega",
)
_COMMANDS = {name for name in GREEK.values() if name.islower() and name != "omicron"} | {
    *_CAPITALS,
    *GREEK_VARIANTS,
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u0327"
WIDEST_ACCENTED = 14.0  # ems; the rest of a longer name follows the accent, and can break
BREAK = "\\allowbreak "
# These match a name of several letters at the start of a formula, and at its end.
_WORD = r"(?:\\mathrm\{[A-Za-z]{2,}\}|\\text\{[^{}]*\})"
_FIRST_WORD = re.compile(rf"\\widetilde|(?:\\[A-Za-z]+ )*{_WORD}")
_LAST_WORD = re.compile(rf"{_WORD}(?:[_^](?:\w|\{{(?:[^{{}}]|\{{\w+\}})*\}}))*\Z")


def _is_typesettable(c: str) -> bool:
    """Tell whether pdflatex can set the character as it stands, without further packages."""
    base, *marks = list(unicodedata.normalize("NFD", c))
    accented = c < "\u0100" and base.isascii() and all(mark in _ACCENTS for mark in marks)
    return c in ".,:;!?()[]'/+=*@-ßøØæÆ" or (base.isalnum() and accented)


def _escape_for_math(text: str) -> str:
    """Write any text for math mode, with its code point for a character that cannot be set."""
    pieces = []
    for c in text:
        if c in TEX_ESCAPES or GREEK.get(c) in _COMMANDS:
            pieces.append(TEX_ESCAPES.get(c) or f"\\{GREEK[c]} ")
        else:
            pieces.append(f"\\text{{{c if _is_typesettable(c) else f'[U+{ord(c):04X}]'}}}")
    return re.sub(r"(?:\\text\{[^{}]*\})+", _merged_text, "".join(pieces))


def _merged_text(run: re.Match[str]) -> str:
    return run[0].replace("}\\text{", "")


def _stem_latex(stem: str) -> str | None:
    """Typeset a Greek letter or a word of ASCII letters, and return None for anything else."""
    if stem in _COMMANDS:
        return f"\\{stem}"
    if not (stem.isascii() and stem.isalpha()):
        return None
    return stem if len(stem) == 1 else f"\\mathrm{{{stem}}}"


def _character_width(c: str) -> float:
    """Estimate the width of a character in ems."""
    if not (_is_typesettable(c) or c in TEX_ESCAPES or GREEK.get(c) in _COMMANDS):
        return 5.0
    return 0.56 if (c.islower() or c.isdigit()) and c not in "mw" else 1.05


def _chunks(name: str) -> list[str]:
    """Split a long name into parts, between which a line may break."""
    chunks = [""]
    for c in name:
        if chunks[-1] and sum(map(_character_width, chunks[-1] + c)) > WIDEST_ACCENTED:
            chunks.append("")
        chunks[-1] += c
    return chunks


def space_between(first: str, second: str) -> str:
    """Return what separates two factors: a thin space beside a name of several letters."""
    return r" \, " if _LAST_WORD.search(first) or _FIRST_WORD.match(second) else " "


@lru_cache(maxsize=4096)
def name_latex(name: str, mark: str = "plain") -> str:
    """Return the name with the tilde, underline or overline of its mark."""
    stem, index = stem_and_index(key(name)) or (key(name), "")
    if match := re.fullmatch(r"([A-Za-z]+)_([A-Za-z][A-Za-z0-9]*)", stem):
        stem, index = match[1], match[2]
    first, *rest = _chunks(name)
    single = len(stem) == 1 or stem in _COMMANDS
    if rest or (body := _stem_latex(stem)) is None:
        single, body = False, _escape_for_math(first)
        tail = "".join(f"{BREAK}{_escape_for_math(chunk)}" for chunk in rest)
    else:
        lowered = index if index.isdigit() else f"\\mathrm{{{index}}}"
        tail = f"_{{{lowered}}}" if index[1:] else f"_{index}" * len(index)
    accent = {
        "fuzzy": "tilde" if single else "widetilde",
        "lower": "underline",
        "upper": "overline",
    }
    return (f"\\{accent[mark]}{{{body}}}" if mark in accent else body) + tail
