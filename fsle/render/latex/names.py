"""Users' names in LaTeX. They stay text, in TeX, MathJax and KaTeX alike."""

import re
import unicodedata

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


def _is_plain(c: str) -> bool:
    """Whether pdflatex can set the character as it stands, without further packages."""
    base, *marks = list(unicodedata.normalize("NFD", c))
    accented = c < "\u0100" and base.isascii() and all(mark in _ACCENTS for mark in marks)
    return c in ".,:;!?()[]'/+=*@-ßøØæÆ" or (base.isalnum() and accented)


def _escaped(text: str) -> str:
    pieces = []
    for c in text:
        if c in TEX_ESCAPES or GREEK.get(c) in _COMMANDS:
            pieces.append(TEX_ESCAPES.get(c) or f"\\{GREEK[c]} ")
        else:
            pieces.append(f"\\text{{{c if _is_plain(c) else f'[U+{ord(c):04X}]'}}}")
    return re.sub(r"(?:\\text\{[^{}]*\})+", _joined, "".join(pieces))


def _joined(run: re.Match[str]) -> str:
    return run[0].replace("}\\text{", "")


def _stem(stem: str) -> str | None:
    if stem in _COMMANDS:
        return f"\\{stem}"
    if not (stem.isascii() and stem.isalpha()):
        return None
    return stem if len(stem) == 1 else f"\\mathrm{{{stem}}}"


def _width(c: str) -> float:
    if not (_is_plain(c) or c in TEX_ESCAPES or GREEK.get(c) in _COMMANDS):
        return 5.0
    return 0.56 if (c.islower() or c.isdigit()) and c not in "mw" else 1.05


def _chunks(name: str) -> list[str]:
    chunks = [""]
    for c in name:
        if chunks[-1] and sum(map(_width, chunks[-1] + c)) > WIDEST_ACCENTED:
            chunks.append("")
        chunks[-1] += c
    return chunks


def name_latex(name: str, mark: str = "plain") -> tuple[str, float]:
    """The name with a tilde, an underline or an overline, and its width in ems."""
    stem, index = stem_and_index(key(name)) or (key(name), "")
    if found := re.fullmatch(r"([A-Za-z]+)_([A-Za-z][A-Za-z0-9]*)", stem):
        stem, index = found[1], found[2]
    first, *rest = _chunks(name)
    single, width = len(stem) == 1 or stem in _COMMANDS, sum(map(_width, name))
    if rest or (body := _stem(stem)) is None:
        single, body = False, _escaped(first)
        tail = "".join(f"{BREAK}{_escaped(chunk)}" for chunk in rest)
    else:
        width = 0.7 + 0.8 * sum(map(_width, index)) if single else width
        lowered = index if index.isdigit() else f"\\mathrm{{{index}}}"
        tail = f"_{{{lowered}}}" if index[1:] else f"_{index}" * len(index)
    accent = {
        "fuzzy": "tilde" if single else "widetilde",
        "lower": "underline",
        "upper": "overline",
    }
    return (f"\\{accent[mark]}{{{body}}}" if mark in accent else body) + tail, width
