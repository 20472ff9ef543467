"""LaTeX source to the tokens of the one grammar, each with its place in the source."""

import re
from contextlib import suppress

from fsle.grammar import tokens as plain
from fsle.grammar.identifiers import is_callable, is_reserved, key
from fsle.grammar.limits import MOST_NESTING
from fsle.grammar.source import Mistake, quote
from fsle.grammar.tokens import MATRIX, MATRIX_END, NEXT_CELL, NEXT_ROW, Token
from fsle.input.files.equations import latex_commands as words
from fsle.readers.equations.latex.names import SPACE, Cursor, is_greek

_COMMAND = re.compile(r"\\([a-zA-Z]+|.?)", re.DOTALL)
_ENVIRONMENT = re.compile(r"\s*\{([a-zA-Z]+)\*?\}")
_ALIGNMENT = re.compile(r"\[[tbclr]\]")
_OPTIONS = re.compile(rf"\s*(?:\[[^\]]*\])?\s*{words.GROUP}")
_LANDMARK = re.compile(rf"%[^\r\n]*|\\(begin|end)\b|({words.RELATION.pattern})|\\.")
_ROW_END = re.compile(r"\\\\\*?(?:\[[-\d.]+\s*[a-z]{2}\])?|\\cr\b")
_AFTER_END = re.compile(r"[\s}]*\\right\s*(?:\\\}|\\rbrace)")
_BROKEN_NUMBER = re.compile(
    r"[0-9.]++(?:\\allowbreak\s*[0-9.]+)+|[0-9]{1,3}(?:\\,[0-9]{3})+(?:\.[0-9]+)?"
)
_NEXT_ROW = re.compile(r"\s*(&?)\s*(?:\\q?quad\s*)?([-+=](?:(?!\\\\|\\end)[^=])*+)(=?)")
_SIMPLE_ARGUMENT = re.compile(r"\s*(?:\\[a-z]+|[^\W_]|[0-9]+)\s*(?=[-+,})\]&]|\\right|$)")
_LR = re.compile(r"(?:[\s{]|\\[a-z]+)*L[-,\s]*R")
_INDEX = re.compile(r"\s*([0-9]+)")
_NAMES = ("name", "quoted")
# What the rows of an environment are.
_EQUATIONS, _ONE_EQUATION, _PIECES, _CELLS = "equations", "one equation", "pieces", "cells"


class _Scanner(Cursor):
    def __init__(self, text: str):
        super().__init__(text)
        self.at = max(text.find("\\begin{document}"), 0)
        self.tokens: list[Token] = []
        self.marks: dict[int, frozenset[str]] = {}  # the accents of the name at each offset
        self._equated = self._has_matrix = False  # of the equation so far
        self._spaced, self._brackets, self._in_math = True, 0, False
        self._environments: list[tuple[str, str]] = []  # the name, and what its rows are

    @property
    def _rows(self) -> str:
        return self._environments[-1][1] if self._environments else _EQUATIONS

    def _emit(self, kind: str, text: str, at: int) -> None:
        self._brackets += (text in "([{") - (text in ")]}") if kind == "sign" else 0
        if self._brackets > 4 * MOST_NESTING:  # the parser would refuse it, but only much later
            raise Mistake(at, f"the nesting is past the limit of {MOST_NESTING} levels")
        if text == "=" and self._equated and self._has_matrix:
            self._part_definitions()
        self._equated = kind != "break" and (self._equated or text == "=")
        self._has_matrix = kind != "break" and (self._has_matrix or text == MATRIX)
        self.tokens.append(Token(kind, text, at, self._spaced))
        self._spaced = False

    def _part_definitions(self) -> None:
        r"""In `A = [...] \quad b = [...]`, only a space ends the first."""
        before, name = self.tokens[-2:]
        if name.kind in _NAMES and before.text in (MATRIX_END, ")", "]"):
            self.tokens.insert(-1, Token("break", "", name.at))

    def _signs(self, signs: str, at: int) -> None:
        for sign in signs:
            self._spaced = True
            self._emit("sign", sign, at)

    def _drop(self, *signs: str) -> None:
        while self.tokens and self.tokens[-1].kind == "sign" and self.tokens[-1].text in signs:
            self.tokens.pop()

    def _until(self, closing: str) -> None:
        start = self.at - 1
        self.deeper(1)
        while not self.text.startswith(closing, self.at):
            if self.at >= len(self.text):
                raise Mistake(start, f"this is never closed; add '{closing}'")
            self.step()
        self.at += 1
        self.deeper(-1)

    def _argument(self) -> None:
        """A group or a single character, in round brackets."""
        self.match(SPACE)
        start, first = self.at, self.text[self.at : self.at + 1]
        self._signs("(", start)
        if first == "{":
            self.at += 1
            self._until("}")
        elif first.isalnum():
            self.at += 1
            self._emit("number" if first in "0123456789" else "name", first, start)
        elif first == "\\":
            self.deeper(1)
            self.step()
            self.deeper(-1)
        else:
            raise Mistake(start, "expected an argument in braces")
        self._signs(")", self.at - 1)

    def _styled(self, command: str, start: int) -> None:
        argument, depth, name = self.at, self.depth, ""
        with suppress(Mistake):
            name = self.styled_name(command)
        is_quoted = "\\text{" in self.text[start : self.at] and not name.isdigit()
        is_fuzzy = command.endswith("tilde")
        if name in words.CONNECTIVES and not (self._brackets or is_fuzzy):
            self._emit("break", "", start)
        elif name and (is_quoted or not name[0].isdigit() or self._is_own(start, command)):
            bare = plain.NAME.fullmatch(name) and not (is_fuzzy and is_reserved(name))
            self._emit("name" if bare else "quoted", name, start)
            self.marks[start] = frozenset(self.accents - {""})
        elif command in words.FONTS:  # on more than a name, a font changes nothing
            self.at, self.depth = argument, depth
        else:
            raise Mistake(start, "this is not a name; write a fuzzy number out, as in (1, 2, 3)")

    def _is_own(self, start: int, command: str) -> bool:
        """fsle writes an unknown whose name is a number as text under a tilde."""
        return command in words.ACCENTS and "\\text{" in self.text[start : self.at]

    def _subscript(self, start: int) -> None:
        last = self.tokens[-1] if self.tokens else Token("end", "", start)
        if last.kind == "sign" and last.text in ")]}⟩>" and (found := self.match(_LR)):
            for _ in range(found[0].count("{")):
                self._until("}")
            return self._emit("name", "_LR", start)
        if last.kind not in _NAMES:
            raise Mistake(start, "a subscript must follow a name, or be _{LR} after a number")
        index = digits[1] if (digits := self.match(_INDEX)) else self.name()
        self.tokens[-1] = last._replace(text=last.text + "_" * (not index.isdigit()) + index)
        return None

    def _holds_relation(self) -> bool:
        """Whether the environment that starts here does, or one inside it holds an equation."""
        depth = 0
        for found in _LANDMARK.finditer(self.text, self.at):
            depth += (found[1] == "begin") - (found[1] == "end")
            if depth < 0 or found[2] == "=" or (found[2] and not depth):
                return depth >= 0
        return False

    def _rows_of(self, name: str) -> str:
        if name in words.MATRICES or (name in words.GRIDS and not self._holds_relation()):
            return _CELLS
        if name in words.CASES and (self._brackets > 0 or self._rows == _CELLS):
            return _PIECES
        return _ONE_EQUATION if name in words.MULTILINES else _EQUATIONS

    def _begin(self, start: int) -> None:
        name = found[1] if (found := self.match(_ENVIRONMENT)) else ""
        if name not in words.DISPLAYS | words.INNER | words.WRAPPERS:
            cause = f"fsle does not read the environment {quote(name)}"
            raise Mistake(start, f"{cause}; write the equations out")
        options = self.match(_OPTIONS if name in words.WITH_ARGUMENT else _ALIGNMENT)
        rows = self._rows_of(name)
        self._environments.append((name, rows))
        self.deeper(1)
        if rows == _CELLS and options and "|" in options[0].strip("{|} "):
            raise Mistake(start, "write an augmented matrix as A = ..., b = ...")
        if rows == _CELLS:
            self._emit("sign", MATRIX, start)
        elif rows == _PIECES:
            self._emit("name", "Piecewise", start)
            self._signs("((", start)
        else:
            self._emit("break", "", start)

    def _end(self, start: int) -> None:
        found = self.match(_ENVIRONMENT)
        if not found or not self._environments or self._environments[-1][0] != found[1]:
            raise Mistake(start, "this \\end has no \\begin")
        self.deeper(-1)
        if (rows := self._environments.pop()[1]) != _PIECES:
            self.match(_AFTER_END)
            kind, text = ("sign", MATRIX_END) if rows == _CELLS else ("break", "")
            return self._emit(kind, text, start)
        self._drop(",", ".", ";")
        if self.tokens[-1].text == "(":  # a last \\ opened a piece that never came
            self.tokens.pop()
            self._brackets -= 1
            return self._signs(")", start)
        return self._signs("))", start)

    def _equation_goes_on(self) -> bool:
        row = _NEXT_ROW.match(self.text, self.at)
        if not row or not self.tokens or self.tokens[-1].kind == "break":
            return False
        return bool(not row[3] and row[2][0] != "=" if self._equated else row[1])

    def _row_end(self, start: int) -> None:
        if self._rows == _CELLS:
            self._emit("sign", NEXT_ROW, start)
        elif self._rows == _PIECES:
            self._drop(",", ".", ";")
            self._signs("),(" * (self.tokens[-1].text != "("), start)
        elif self._rows == _EQUATIONS and not self._equation_goes_on():
            self._emit("break", "", start)

    def _fraction(self, start: int) -> None:
        before = len(self.tokens)
        self._signs("(", start)
        self._argument()
        self._signs("/", start)
        self._argument()
        self._signs(")", self.at - 1)
        kinds = [token.kind for token in self.tokens[max(before - 1, 0) : before + 10]]
        if len(kinds) == 10 and kinds[::3][:2] == ["number"] * 2 and kinds[7] == "number":
            raise Mistake(start, "a mixed number could be a sum or a product; write + or \\cdot")

    def _root(self, start: int) -> None:
        order: list[Token] = []
        if self.text.startswith("[", self.at):
            self.at, before = self.at + 1, len(self.tokens)
            self._until("]")
            order, self.tokens[before:] = self.tokens[before:], []
        self._emit("name", "root" if order else "sqrt", start)
        self._argument()
        if order:
            self.tokens[-1:] = [Token("sign", ",", start, True), *order, self.tokens[-1]]

    def _command(self, name: str, start: int) -> None:
        if structure := {"begin": self._begin, "end": self._end, "sqrt": self._root}.get(name):
            structure(start)
        elif name in words.FRACTIONS:
            self._fraction(start)
        elif name in words.FONTS or name in words.ACCENTS:
            self._styled(name, start)
        elif name in words.SIGNS:
            self._emit("sign", words.SIGNS[name], start)
        elif name in words.TRANSPOSES:
            self._emit("name", "T", start)
        elif is_greek(name) or name == "infty":
            self._emit("name", name, start)
        elif is_callable(name):
            self._emit("name", name, start)
            if self.text.startswith("{", self.at) or _SIMPLE_ARGUMENT.match(self.text, self.at):
                self._argument()
        else:
            hint = "; write every term out" * name.endswith("dots")
            raise Mistake(start, f"fsle does not read the command {quote(chr(92) + name)}{hint}")

    def step(self) -> None:
        start, char = self.at, self.text[self.at]
        if found := self.match(words.DECLARATION):
            inner = (token._replace(at=token.at + found.start(1)) for token in plain.scan(found[1]))
            self.tokens += [Token("break", "", start), *inner, Token("break", "", self.at)]
        elif self.match(_ROW_END):
            self._row_end(start)
        elif self.match(words.COMMENT) or self.match(words.SKIPPED):
            self._spaced = True
        elif self.match(words.DELIMITER):
            self._in_math = not self._in_math
            self._emit("break", "", start)
        elif char == "\\" and (found := self.match(_COMMAND)):
            self._command(found[1], start)
        elif char in "{}^_&":
            self.at += 1
            self._structure(char, start)
        elif found := self.match(_BROKEN_NUMBER):
            self._emit("number", re.sub(r"\\allowbreak\s*|\\,", "", found[0]), start)
        else:
            self._plain(start)

    def _structure(self, char: str, start: int) -> None:
        if char == "^":
            self._emit("sign", "^", start)
            self._argument()
            if self.text[self.at - 1 : self.at + 1].isdigit() and self.at < len(self.text):
                raise Mistake(start, "TeX raises one digit only; put the exponent in braces")
        elif char == "_":
            self._subscript(start)
        elif char == "&" and self._rows == _CELLS:
            self._emit("sign", NEXT_CELL, start)
        elif char == "&" and self._rows == _PIECES:
            self._drop(",")
            self._signs(",", start)
        elif char == "{" and self.text.startswith(",}", self.at):
            raise Mistake(start, "this comma could be part of a number; write 1.5 and 1000")
        elif char == "{":  # TeX does not show these braces, so they group nothing
            self._until("}")
        elif char == "}":
            raise Mistake(start, "this brace closes nothing")

    def _plain(self, start: int) -> None:
        found, self.at = plain.token_at(self.text, start, self._spaced)
        kind, word = found[0][:2] if found else ("", "")
        if kind == "name" and "_" in word[1:] and not is_callable(word):
            stem = word.split("_")[0]
            found, self.at = [found[0]._replace(text=stem)], start + len(stem)
        awaits_sign = self._has_matrix and not self._equated
        if kind == "break" and (self._in_math or self._environments or awaits_sign):
            found = []
        self._spaced = self._spaced or not found
        for token in found:
            self._emit(token.kind, token.text, start)


def _refuse_two_accents(tokens: list[Token], marks: dict[int, frozenset[str]]) -> None:
    r"""Accents are dropped, so `\underline{x}` and `\overline{x}` would become one name."""
    seen: dict[str, frozenset[str]] = {}
    for token in tokens if any(marks.values()) else ():
        own = marks.get(token.at, frozenset())
        if token.kind in _NAMES and seen.setdefault(key(token.text), own) != own:
            cause = f"{quote(token.text)} has another accent here, and could be another quantity"
            raise Mistake(token.at, f"{cause}; use one accent, or two names")


def scan(text: str) -> list[Token]:
    scanner = _Scanner(text)
    while scanner.at < len(text):
        scanner.step()
    _refuse_two_accents(scanner.tokens, scanner.marks)
    return scanner.tokens
