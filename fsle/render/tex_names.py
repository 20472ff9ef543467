"""Users' names in LaTeX. They stay text, in TeX, MathJax and KaTeX alike."""

import re
import unicodedata

from fsle.grammar.names import GREEK, key, stem_and_index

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
_COMMANDS = {name for name in GREEK.values() if name.islower() and name != "omicron"} | {*_CAPITALS}
_ESCAPES = {c: "\\" + c for c in "_%&#{}"} | {"\\": r"\backslash ", " ": r"\ "}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u0327"
LONGEST_ACCENTED = 24


def _is_plain(c: str) -> bool:
    """Whether pdflatex can set the character as it stands, without further packages."""
    base, *marks = list(unicodedata.normalize("NFD", c))
    accented = c < "\u0100" and base.isascii() and all(mark in _ACCENTS for mark in marks)
    return c in ".,:;!?()/+=*@-ßøØæÆ" or (base.isalnum() and accented)


def _escaped(text: str) -> str:
    pieces = []
    for c in text:
        if c in _ESCAPES or GREEK.get(c) in _COMMANDS:
            pieces.append(_ESCAPES.get(c) or f"\\{GREEK[c]} ")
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


def name_latex(name: str, mark: str = "plain") -> tuple[str, float]:
    """The name with a tilde, an underline or an overline, and its width in ems."""
    stem, index = stem_and_index(key(name)) or (key(name), "")
    if found := re.fullmatch(r"([A-Za-z]+)_([A-Za-z][A-Za-z0-9]*)", stem):
        stem, index = found[1], f"\\mathrm{{{found[2]}}}" if found[2][1:] else found[2]
    body = _stem(stem) if len(name) <= LONGEST_ACCENTED else None
    single, tail = (
        len(stem) == 1 or stem in _COMMANDS,
        f"_{{{index}}}" if index[1:] else f"_{index}",
    )
    size = sum(1 if c.isascii() or _is_plain(c) or c in GREEK else 8 for c in name)
    if body is None:
        step = LONGEST_ACCENTED if size == len(name) else 3
        body, *rest = (_escaped(name[k : k + step]) for k in range(0, len(name), step))
        single, tail = False, "".join(f"\\allowbreak {chunk}" for chunk in rest)
    elif not index:
        tail = ""
    accent = {
        "fuzzy": "tilde" if single else "widetilde",
        "lower": "underline",
        "upper": "overline",
    }
    width = 0.7 * (1 + len(index) * 0.7 if single else size)
    return (f"\\{accent[mark]}{{{body}}}" if mark in accent else body) + tail, width
