"""The name that LaTeX spells with fonts, accents and escapes."""

import re

from fsle.grammar.identifiers import GREEK, GREEK_VARIANTS, TEX_ESCAPES
from fsle.grammar.limits import MOST_NESTING
from fsle.grammar.source import Mistake
from fsle.input.files.equations.latex_commands import ACCENTS, FONTS

SPACE = re.compile(r"\s*")
_SWITCH = re.compile(r"(?:\s|\\(?:rm|bf|it|sf|cal)(?![a-zA-Z]))*")
_GOES_ON = re.compile(r"\\allowbreak (?=[\\{])")
_UNESCAPED = {written: c for c, written in TEX_ESCAPES.items()}
_PART = re.compile(
    rf"(?P<escape>{'|'.join(map(re.escape, _UNESCAPED))})"
    r"|\\text\{(?P<text>[^{}\\]*)\}|\\(?P<word>[a-zA-Z]+) ?|(?P<letters>[\w']+)"
)
_CODE_POINT = re.compile(r"\[U\+(10[0-9A-F]{4}|[0-9A-F]{4,5})\]")


def is_greek(command: str) -> bool:
    return command in GREEK.values() or command in GREEK_VARIANTS


class Cursor:
    """A place in LaTeX source, from which names can be read."""

    def __init__(self, text: str):
        self.text, self.at, self.depth = text, 0, 0
        self.accents: set[str] = set()  # on the name that is being read

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def deeper(self, by: int) -> None:
        self.depth += by
        if self.depth > MOST_NESTING:
            raise Mistake(self.at, f"the nesting is past the limit of {MOST_NESTING} levels")

    def name(self) -> str:
        """What an argument spells."""
        self.match(SPACE)
        if not self.text.startswith("{", self.at):
            first = self.text[self.at : self.at + 1]
            if first.isalpha():
                self.at += 1
                return first
            return self._part()
        self.at += 1
        self.deeper(1)
        parts = []
        while self.match(_SWITCH) and not self.text.startswith("}", self.at):
            group = self.text.startswith("{", self.at) and not _PART.match(self.text, self.at)
            parts.append(self.name() if group else self._part())
        self.at += 1
        self.deeper(-1)
        return "".join(parts)

    def styled_name(self, command: str) -> str:
        """The argument of a font or an accent. fsle's own long names go on after a break."""
        self.accents = {ACCENTS.get(command, "")}
        name = self.name()
        while self.match(_GOES_ON):
            while (part := _PART.match(self.text, self.at)) and not part["letters"]:
                if part["word"] and not is_greek(part["word"]):
                    break
                name += self._part()
        return name

    def _part(self) -> str:
        start, found = self.at, self.match(_PART)
        if found and found["text"] is not None:
            return _CODE_POINT.sub(lambda m: chr(int(m[1], 16)), found["text"]).strip()
        if found and not found["word"]:
            return found["letters"] or _UNESCAPED[found["escape"]]
        word = found["word"] if found else ""
        if word in FONTS or word in ACCENTS:
            self.accents.add(ACCENTS.get(word, ""))
            self.deeper(1)
            name = self.name()
            self.deeper(-1)
            return name
        if is_greek(word):
            return next((letter for letter, own in GREEK.items() if own == word), word)
        raise Mistake(start, "expected a name")
