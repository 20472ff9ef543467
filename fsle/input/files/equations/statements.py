"""A text as statements: equations, and declarations of unknowns, the level and parameters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp

from fsle.grammar.commas import refuse_lone_lists
from fsle.grammar.identifiers import key
from fsle.grammar.parser import Parser
from fsle.grammar.source import Mistake, quote
from fsle.grammar.tokens import Token
from fsle.grammar.tree import ADJACENT, Node

_ASSUMPTIONS = {
    ">": "positive",
    ">=": "nonnegative",
    "<": "negative",
    "<=": "nonpositive",
    "!=": "nonzero",
}
_BRACED = re.compile(r"\\?\{(?:[^{}=]|_\{\w+\})*+=")
_NAMES = ("name", "quoted")


@dataclass
class Statements:
    equations: list[tuple[Node, Node]] = field(default_factory=list)
    unknowns: dict[str, str] = field(default_factory=dict)  # declared; from key to spelling
    parameters: dict[str, sp.Symbol] = field(default_factory=dict)
    shared: dict[str, tuple[Node, Node]] = field(default_factory=dict)  # the name and the value
    quoted: set[str] = field(default_factory=set)  # unknowns that leave a constant its name
    level: Node | None = None

    def declare(self, role: str, node: Node) -> None:
        """`role` is "unknowns", "level", "real" or a sign."""
        if node.kind not in _NAMES:
            raise Mistake(node.at, "expected a name; fsle solves equations, not inequalities")
        name = key(node.text)
        is_level = self.level is not None and key(self.level.text) == name
        twice = name in self.parameters or (name in self.unknowns and role != "level")
        if role == "level" and is_level:
            return
        if twice or (role == "level" and self.level) or (is_level and role != "unknowns"):
            raise Mistake(node.at, f"{quote(node.text)} or its role is declared twice")
        if role == "level":
            self.level = node
        elif role == "unknowns":
            self.unknowns[name] = node.text
            self.quoted |= {name} if node.kind == "quoted" else set()
        else:
            self.parameters[name] = sp.Symbol(node.text, **{role: True})

    def share(self, node: Node, value: Node) -> None:
        if node.kind not in _NAMES:
            raise Mistake(node.at, "expected the name of a parameter, as in k ~ (9, 10, 12)")
        if key(node.text) in self.shared:
            raise Mistake(node.at, f"{quote(node.text)} is declared twice")
        refuse_lone_lists(value)
        self.shared[key(node.text)] = node, value


def _is_label(node: Node) -> bool:
    if node.kind == "number":
        return node.text.endswith(".")
    return (
        node.kind == "group" and node.args[0].kind == "number" and node.args[0].text[0] not in "0."
    )


def _is_adjacent(node: Node) -> bool:
    return node.kind == "group" and node.text == ADJACENT


def _refuse_labels(left: Node, right: Node, text: str) -> None:
    """`(2) x + y`, `2. -x + y` and `... = (0, 1, 2)  (2)` would read as arithmetic."""
    first, last = left.args[0] if left.kind == "+" else left, right
    suspects = [first] * (left.kind == "+")
    if first.kind == "*" and first.args[1].kind != "/":
        gap = text[first.args[0].at : first.args[1].at].rpartition(")")[2]
        suspects += [first.args[0]] * (
            gap[-1:].isspace() and not re.search(r"[*·×]|dot|times", gap)
        )
    while last.kind in "+-":
        last = last.args[-1]
    suspects += [last] * (right.kind == "+" and last.kind == "group")
    suspects += [last.args[-1]] if last.kind == "*" and _is_adjacent(last.args[-1]) else []
    for node in filter(_is_label, suspects):
        raise Mistake(
            node.at, "this looks like an equation number; remove it, or drop the brackets"
        )


def _names(parser: Parser, first: Node) -> list[Node]:
    names = [first]
    while parser.accept(","):
        names.append(parser.sum())
    return names


def _declaration(name: Node, sign: Token, value: Node, found: Statements) -> None:
    if sign.text == "∈" and (value.kind != "tuple" or len(value.args) != 2):
        raise Mistake(value.at, "expected [0, 1] for the level, or the range of a parameter")
    if sign.text == "∈" and [end.text for end in value.args] == ["0", "1"]:
        found.declare("level", name)
    elif sign.text in ("~", "∈"):
        found.share(name, value)
    elif value.text == "0":
        found.declare(_ASSUMPTIONS[sign.text], name)
    else:
        cause = "fsle solves equations; an inequality only declares a sign, as in k > 0"
        raise Mistake(sign.at, cause)


def _statement(parser: Parser, found: Statements, text: str) -> None:
    left = parser.sum()
    if parser.accept("="):
        right = parser.sum()
        _refuse_labels(left, right, text)
        refuse_lone_lists(left)
        refuse_lone_lists(right)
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
        if not (sign := parser.accept("~", "∈", *_ASSUMPTIONS)):
            raise parser.unexpected("'='")
        value = parser.sum()
        for node in names:
            _declaration(node, sign, value, found)


def _opens(parser: Parser, text: str) -> bool:
    """Whether the next token is the brace in front of a whole system."""
    return parser.sees("{") and bool(_BRACED.match(text, parser.next.at))


def statements(tokens: Iterable[Token], text: str) -> Statements:
    parser, found = Parser(tokens, len(text)), Statements()
    while True:
        while (
            parser.next.kind == "break" or parser.sees(";", ",", ".", "}") or _opens(parser, text)
        ):
            parser.take()
        if parser.next.kind == "end":
            for name, (node, _) in found.shared.items():
                if name not in found.parameters:
                    found.declare("real", node)
            return found
        _statement(parser, found, text)
        at = parser.next.at
        if parser.sees(",") and text[at - 1].isdigit() and text[at + 1 : at + 2].isdigit():
            raise Mistake(at, "this comma could be part of a number; write 1.5 and 1000")
        if parser.sees("="):
            raise Mistake(at, "an equation has one '='; put the next on a new line, or after ';'")
        if parser.next.kind not in ("break", "end") and not parser.sees(";", ",", ".", "}"):
            raise parser.unexpected("the end of the equation")
