"""The mathematics of a passage from a paper or a Markdown page, without the prose around it.

Prose is overwritten with spaces, so every place in the text stays where it was. It is dropped only
where that cannot lose an equation, or join two systems into one.
"""

import re
from collections.abc import Iterator, Set
from itertools import pairwise
from typing import NamedTuple

from fsle.grammar.source import Mistake
from fsle.input.files.equations import latex_commands as words

_FENCE = re.compile(r"^ {0,3}(?:```|~~~)[^`=\r\n]*(?=\r|$)", re.MULTILINE)
_LANDMARK = re.compile(
    r"[%#][^\r\n]*|\\(?P<side>begin|end)\s*\{(?P<name>[a-zA-Z]+)\*?\}"
    rf"|(?P<delimiter>{words.DELIMITER.pattern})|\\."
)
_CLOSING = {"$": "$", "$$": "$$", "\\[": "\\]", "\\(": "\\)"}
_DECLARED = re.compile(
    rf"{words.DECLARATION.pattern}|^ *(?:unknowns|level|parameters):[^\r\n]*", re.MULTILINE
)
_MARKUP = re.compile(
    rf"[%#][^\r\n]*|\\(?:begin|end|label|(?:eq)?ref|cite)\s*{words.GROUP}|\\[a-zA-Z]+(?:\[[^\]]*\])?|\\."
)
_WORD = re.compile(r"[^\W\d_]{2,}")
_ARITHMETIC = re.compile(r"[=∈]|[<>≤≥] *[0-9]|~ *[(\[][^)\]]*,|(?<!\S)[-+]\s*\Z|\A\s*[-+*/](?!\S)")
_NAME = re.compile(r"\\(?:begin|end|text)\{[^{}]*\}|\\([a-zA-Z]+)|([^\W\d_])")
_LIST = re.compile(r"[(\[<{][^()\[\]]*[,;]")
_SCHEME = re.compile(r"\W*[A-Z]\W*[a-zA-Z]\W*=\W*[a-zA-Z]\W*")  # Ax = b
_MATRIX = re.compile(r"\\begin\{(?:\w*matrix|array)")


class _Formula(NamedTuple):
    start: int
    end: int
    inline: bool = False


class Passage(NamedTuple):
    text: str
    restricted: Set[str] = frozenset()  # the letters to which a sentence gives a sign


def _blank(text: str) -> str:
    return re.sub(r"[^\r\n]", " ", text)


def _fenced(text: str) -> list[_Formula]:
    fences = list(_FENCE.finditer(text))
    if len(fences) % 2:
        raise Mistake(fences[-1].start(), "this fence is never closed")
    return [_Formula(a.end(), b.start()) for a, b in zip(fences[::2], fences[1::2], strict=True)]


def _delimited(text: str, at: int) -> Iterator[_Formula]:
    """Each outermost stretch of mathematics, with its delimiters."""
    start, closing, depth = 0, "", 0
    while found := _LANDMARK.search(text, at):
        at, delimiter, name = found.end(), found["delimiter"], found["name"]
        if not closing and (delimiter in _CLOSING or name in words.DISPLAYS | words.INNER):
            start, closing, depth = found.start(), name or _CLOSING[delimiter], 0
            if delimiter:
                continue
        if name == closing:
            depth += 1 if found["side"] == "begin" else -1
        if closing and not depth and (closing == name or (delimiter or "").startswith(closing)):
            at = found.start() + len(closing) if delimiter else at
            yield _Formula(start, at, closing in ("$", "\\)"))
            closing = ""
    if closing:
        yield _Formula(start, len(text))


def _words(gap: str) -> list[str]:
    return _WORD.findall(_MARKUP.sub(" ", _DECLARED.sub(" ", gap)))


def _is_prose(gap: str) -> bool:
    def meaning(markup: re.Match[str]) -> str:
        return "=" if words.RELATION.match(markup[0]) else " "

    return not _ARITHMETIC.search(_MARKUP.sub(meaning, _DECLARED.sub(" ", gap)))


def _names(formula: str) -> set[str]:
    found = _NAME.findall(formula)
    return {letter for _, letter in found if letter} | {c for c, _ in found if c == "alpha"}


def _kept(formulas: list[_Formula], text: str) -> list[_Formula]:
    """Without those in sentences that only mention something, such as `$x_1$` or `$n = 2$`."""
    edges = [0, *(edge for formula in formulas for edge in formula[:2]), len(text)]
    gaps = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    in_sentence = {
        formula
        for formula, (before, after) in zip(formulas, pairwise(gaps), strict=True)
        if formula.inline
        and not _MATRIX.search(text, formula.start, formula.end)
        and _words(before.rpartition("\n")[2] + " " + after.partition("\n")[0])
    }
    shown = "".join(text[f.start : f.end] for f in formulas if f not in in_sentence)
    names, kept = _names(shown), []
    for formula in formulas:
        own = text[formula.start : formula.end]
        if formula in in_sentence:
            if not words.RELATION.search(own) or _SCHEME.fullmatch(_MARKUP.sub("", own)):
                continue
            if "=" in shown and not (names & _names(own) or _LIST.search(own)):
                continue
            if "=" in shown and "=" in own:
                cause = "this equation stands in a sentence, and may not belong to the system"
                raise Mistake(formula.start, f"{cause}; move it into the display, or remove it")
        kept.append(formula)
    return kept


def _refuse_second_system(formulas: list[_Formula], text: str) -> None:
    """After "its solution is", a display is no part of the system."""
    equations = [formula for formula in formulas if "=" in text[formula.start : formula.end]]
    for before, formula in pairwise(equations):
        left, _, right = text[formula.start : formula.end].partition("=")
        is_definition = _MATRIX.search(right) and not _MATRIX.search(left)
        between = _FENCE.sub("", text[before.end : formula.start])
        if not is_definition and not {w.lower() for w in _words(between)} <= words.CONNECTIVES:
            cause = "prose stands between these equations and those above, so they could be two"
            raise Mistake(formula.start, f"{cause} systems; remove the prose, or one of them")


def _only(formulas: list[_Formula], kept: list[_Formula], text: str, start: int) -> str:
    """The formulas that are kept, and between them whatever is not prose."""
    parts, at, wanted = [_blank(text[:start])], start, set(kept)
    for formula in [*formulas, _Formula(len(text), len(text))]:
        gap, own = text[at : formula.start], text[formula.start : formula.end]
        parts += [_declarations_of(gap), own if formula in wanted else _blank(own)]
        at = formula.end
    return "".join(parts)


def _declarations_of(gap: str) -> str:
    parts, at = [], 0
    for found in _DECLARED.finditer(gap):
        parts += [_blank(gap[at : found.start()]), found[0]]
        at = found.end()
    return "".join(parts) + _blank(gap[at:])


def _first_arithmetic(formulas: list[_Formula], text: str, start: int) -> int | None:
    """Where the first stretch between the formulas starts that is no prose."""
    edges = [start, *(edge for formula in formulas for edge in formula[:2]), len(text)]
    gaps = zip(edges[::2], edges[1::2], strict=True)
    return next((a for a, b in gaps if not _is_prose(_FENCE.sub("", text[a:b]))), None)


def without_prose(text: str) -> Passage:
    if blocks := _fenced(text):
        if (at := _first_arithmetic(blocks, text, 0)) is not None:
            cause = "the text outside the fence holds mathematics; move it inside, or remove it"
            raise Mistake(text.find("=", at) if "=" in text[at:] else at, cause)
        _refuse_second_system(blocks, text)
        text = _only(blocks, blocks, text, 0)
    if not words.is_latex(text):
        return Passage(text)
    start = max(text.find("\\begin{document}"), 0)
    formulas = list(_delimited(text, start))
    if not formulas or _first_arithmetic(formulas, text, start) is not None:
        return Passage(text)
    kept = _kept(formulas, text)
    _refuse_second_system(kept, text)
    inline = (text[formula.start : formula.end] for formula in kept if formula.inline)
    signs = "".join(own for own in inline if "=" not in own and "\\sim" not in own)
    return Passage(_only(formulas, kept, text, start), _names(signs))
