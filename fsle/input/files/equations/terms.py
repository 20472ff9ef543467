"""One side of an equation as a list of terms."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from fsle.errors import InputError
from fsle.grammar.evaluate import Evaluator
from fsle.grammar.identifiers import (
    CONSTANTS,
    GREEK,
    KEYWORDS,
    NOT_NUMBERS,
    is_callable,
    is_factor,
    key,
)
from fsle.grammar.source import Mistake, pointing, quote
from fsle.grammar.tree import Node
from fsle.input.entries import is_fuzzy_node
from fsle.input.files.equations.statements import Statements


class Term(NamedTuple):
    """A crisp factor, times a fuzzy number (its tree) and an unknown (its key) where present."""

    factor: Expr
    at: int
    number: Node | None = None
    unknown: str | None = None


def free_names(node: Node) -> Iterator[Node]:
    """The names in a tree that stand for values."""
    if node.kind == "quoted" or (node.kind == "name" and node.text not in KEYWORDS):
        if (
            not is_callable(node.text) and node.text.lower() not in NOT_NUMBERS
        ) or node.kind == "quoted":
            yield node
    elif node.kind == "applied" and (len(key(node.text)) == 1 or key(node.text) in GREEK.values()):
        inner = [name for arg in node.args for name in free_names(arg)]
        if is_factor(node.text) or any(key(name.text) == key(node.text) for name in inner):
            yield node._replace(kind="name")
        yield from inner
    elif node.kind != "call" or node.text.lower() != "crootof":
        for i, arg in enumerate(node.args):
            if (node.text.lower(), i) != ("lr", 3):
                yield from free_names(arg)


class Sides:
    """Outside the brackets of a fuzzy number, any name that is not declared is an unknown."""

    def __init__(self, found: Statements):
        self._found = found
        self.evaluator = Evaluator(found.parameters)
        self.unknowns: dict[str, Node] = {}
        self.fuzzy: list[Node] = []
        self.exponents: list[Node] = []

    def _is_crisp(self, node: Node, *, inner: bool = False) -> bool:
        """`e` is Euler's number under a power or a function, and otherwise an unknown."""
        name, declared = key(node.text), self._found.unknowns
        if name in declared:
            return name in self._found.quoted and name in CONSTANTS and node.kind == "name"
        constant = node.kind != "quoted" and name in CONSTANTS and (inner or declared or name[1:])
        return bool(constant or name in self._found.parameters)

    def _unknown(self, node: Node) -> list[Term]:
        name = key(node.text)
        if node.kind != "quoted" and (is_callable(name) or name.lower() in NOT_NUMBERS):
            raise Mistake(node.at, f"{quote(node.text)} is neither a finite number nor an unknown")
        if self._found.unknowns and name not in self._found.unknowns:
            raise Mistake(node.at, f"{quote(node.text)} is not among the declared unknowns")
        self.unknowns.setdefault(name, node)
        return [Term(sp.S.One, node.at, unknown=name)]

    def terms(self, node: Node) -> list[Term]:
        found = self._read(node)
        return found if isinstance(found, list) else [Term(found, node.at)]

    def _read(self, node: Node) -> Expr | list[Term]:
        if is_fuzzy_node(node):
            self.fuzzy.append(node)
            return [Term(sp.S.One, node.at, number=node)]
        if node.kind in ("name", "quoted") and not self._is_crisp(node):
            return self._unknown(node)
        if node.kind == "applied":
            return self._applied(node)
        if node.kind == "*":
            return self._product(node)
        if node.kind in ("+", "-", "group", "after root"):
            return self._sum(node)
        if node.kind == "number" and "e" in node.text.lower():
            self.exponents.append(node)
        for name in free_names(node):
            if not self._is_crisp(name, inner=True):
                cause = f"the equation is not linear in {quote(name.text)}"
                raise Mistake(name.at, f"{cause}; {self._advice(name.text)}")
        return self.evaluator.value(node)

    def _advice(self, name: str) -> str:
        if self._found.level and key(self._found.level.text) == key(name):
            return f"{name} is the level, and for a parameter write '{name} ~ [0, 1]'"
        return f"if {name} is a parameter, add a line '{name} > 0' or '{name} ~ (9, 10, 12)'"

    def _applied(self, node: Node) -> Expr | list[Term]:
        name, (first, *rest) = node._replace(kind="name", args=()), node.args
        if (
            not rest
            and first.kind == "number"
            and first.text.isdigit()
            and not self._is_crisp(name)
        ):
            return self._unknown(name._replace(text=name.text + first.text))
        inner = Node("tuple" if rest else "group", first.at, args=node.args)
        if not self._is_crisp(name) and len(name.text) > 2:
            raise Mistake(node.at, f"fsle has no function {quote(name.text)}")
        if rest and not self._is_crisp(name):
            cause = f"{quote(name.text)} before this bracket could be a function or a factor"
            raise Mistake(node.at, f"{cause}; remove it, or write a *")
        return self._product(Node("*", node.at, args=(name, inner)))

    def _sum(self, node: Node) -> Expr | list[Term]:
        parts, sign = [self._read(arg) for arg in node.args], -1 if node.kind == "-" else 1
        if not any(isinstance(part, list) for part in parts):
            return (
                self.evaluator.value(node) if node.kind == "after root" else sign * sp.Add(*parts)
            )
        lists = (part if isinstance(part, list) else [Term(part, node.at)] for part in parts)
        return [t if sign > 0 else t._replace(factor=-t.factor) for terms in lists for t in terms]

    def _product(self, node: Node) -> Expr | list[Term]:
        parts = [self._read(arg) for arg in node.args]
        lists = [part for part in parts if isinstance(part, list)]
        with pointing(node.at):
            product = self.evaluator.product
            factor = product([part for part in parts if not isinstance(part, list)])
            if not lists:
                return factor
            terms = reduce(self._times, lists)
            return [term._replace(factor=product([factor, term.factor])) for term in terms]

    def _times(self, first: list[Term], second: list[Term]) -> list[Term]:
        """Only one fuzzy number and one unknown multiply: `a (x + y)` is not `a x + a y`."""
        ours, theirs = ([t.unknown for t in terms if t.unknown] for terms in (first, second))
        if ours and theirs:
            advice = self._advice(self.unknowns[ours[0]].text)
            if ours[-1] == theirs[0]:
                advice = "two bounds need a comma between them"
            raise InputError(f"a product of unknowns is not linear; {advice}")
        if any(term.number for term in first) and any(term.number for term in second):
            raise InputError("two fuzzy numbers are multiplied; write their product as one number")
        if len(first) > 1 or len(second) > 1:
            raise InputError(
                "a fuzzy product does not distribute over a sum; write each term as one fuzzy "
                "number times one unknown"
            )
        (a,), (b,) = first, second
        factor = self.evaluator.product([a.factor, b.factor])
        return [Term(factor, a.at, a.number or b.number, a.unknown or b.unknown)]
