"""A text as statements: equations, and declarations of unknowns, the level and parameters."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp

from fsle.grammar.evaluate import name_key
from fsle.grammar.parser import Node, Parser
from fsle.grammar.source import Mistake, quote
from fsle.grammar.tokens import Token

_ASSUMPTIONS = {
    ">": "positive",
    ">=": "nonnegative",
    "<": "negative",
    "<=": "nonpositive",
    "!=": "nonzero",
}
_NAMES = ("name", "quoted")


@dataclass
class Statements:
    equations: list[tuple[Node, Node]] = field(default_factory=list)
    unknowns: dict[str, str] = field(default_factory=dict)  # declared; from key to spelling
    parameters: dict[str, sp.Symbol] = field(default_factory=dict)
    level: Node | None = None

    def declare(self, role: str, node: Node) -> None:
        """`role` is "unknowns", "level", "real" or a sign."""
        if node.kind not in _NAMES:
            raise Mistake(node.at, "expected a name; fsle solves equations, not inequalities")
        name = name_key(node)
        is_level = self.level is not None and name_key(self.level) == name
        twice = name in self.parameters or (name in self.unknowns and role != "level")
        if twice or (role == "level" and self.level) or (is_level and role != "unknowns"):
            raise Mistake(node.at, f"{quote(node.text)} or its role is declared twice")
        if role == "level":
            self.level = node
        elif role == "unknowns":
            self.unknowns[name] = node.text
        else:
            self.parameters[name] = sp.Symbol(node.text, **{role: True})


def _is_label(node: Node) -> bool:
    return node.kind == "group" and node.args[0].kind == "number"


def _refuse_labels(left: Node, right: Node, text: str) -> None:
    """`(2) x + y`, `2. x + y` and `... = (0, 1, 2)  (2)` would read as products."""
    while left.kind == "+":
        left = left.args[0]
    while right.kind in "+-":
        right = right.args[-1]
    suspects = []
    if left.kind == "*" and text[left.args[1].at - 1].isspace():
        suspects.append(left.args[0])
    if (
        right.kind == "*"
        and text[right.args[-1].at - 1].isspace()
        and right.args[-1].kind == "group"
    ):
        before = text[max(0, right.args[-1].at - 200) : right.args[-1].at].rstrip()
        suspects += [] if before.endswith(("*", "·", "×", "cdot", "times")) else [right.args[-1]]
    for node in suspects:
        if _is_label(node) or (node.kind == "number" and node.text.endswith(".")):
            raise Mistake(
                node.at, "this looks like an equation number; remove it, or multiply with *"
            )


def _names(parser: Parser, first: Node) -> list[Node]:
    names = [first]
    while parser.accept(","):
        names.append(parser.sum())
    return names


def _statement(parser: Parser, found: Statements, text: str) -> None:
    left = parser.sum()
    if parser.accept("="):
        right = parser.sum()
        _refuse_labels(left, right, text)
        found.equations.append((left, right))
    elif left.kind == "name" and parser.accept(":"):
        role = {"unknowns": "unknowns", "level": "level", "parameters": "real"}.get(
            left.text.lower()
        )
        if role is None:
            raise Mistake(left.at, "only 'unknowns:', 'level:' and 'parameters:' can start a line")
        for node in _names(parser, parser.sum()):
            found.declare(role, node)
    elif left.text == "0" and parser.accept("<=", "<"):  # 0 <= r <= 1
        found.declare("level", parser.sum())
        if not (parser.accept("<=", "<") and parser.sum().text == "1"):
            raise Mistake(left.at, "write '0 <= r <= 1' for the level, or 'k > 0' for a parameter")
    elif not _is_label(left):
        names = _names(parser, left) if left.kind in _NAMES else [left]
        if not (sign := parser.accept(*_ASSUMPTIONS)):
            raise parser.unexpected("'='")
        if parser.sum().text != "0":
            raise Mistake(
                sign.at, "fsle solves equations; an inequality only declares a sign, as in k > 0"
            )
        for node in names:
            found.declare(_ASSUMPTIONS[sign.text], node)


def statements(tokens: Iterable[Token], text: str) -> Statements:
    parser, found = Parser(tokens, len(text)), Statements()
    while True:
        while parser.next.kind == "break" or parser.sees(";", ",", "."):
            parser.take()
        if parser.next.kind == "end":
            return found
        _statement(parser, found, text)
        at = parser.next.at
        if parser.sees(",") and text[at - 1].isdigit() and text[at + 1 : at + 2].isdigit():
            raise Mistake(at, "this comma could be part of a number; write 1.5 and 1000")
        if parser.sees("="):
            raise Mistake(at, "an equation has one '='; put the next on a new line, or after ';'")
        if parser.next.kind not in ("break", "end") and not parser.sees(";", ",", "."):
            raise parser.unexpected("the end of the equation")
