"""Tokens to a tree, by recursive descent. A text with two readings is refused."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from fsle.grammar import commas
from fsle.grammar.identifiers import KEYWORDS, is_callable, key
from fsle.grammar.limits import MOST_NESTING
from fsle.grammar.source import Mistake, quote
from fsle.grammar.tokens import MATRIX, MATRIX_END, NEXT_CELL, NEXT_ROW, Token
from fsle.grammar.tree import ADJACENT, LOPSIDED, Node, call, holds_name

COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")
_CLOSING = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "<": ">"}
_ANGLES = ("⟨", "<")


def _lr_number(at: int, items: tuple[Node, ...]) -> Node:
    """`(m, a, b)_LR` or `(m, n, a, b)_LR`, with straight sides."""
    if len(items) == 3:
        return call("spreads", at, *items)
    if len(items) == 4:
        return call("lr", at, Node("tuple", at, args=items[:2]), *items[2:])
    raise Mistake(at, "an LR number has a centre, or the two ends of its core, and two spreads")


class Parser:
    def __init__(self, tokens: Iterable[Token], length: int):
        self._tokens, self._end = iter(tokens), Token("end", "", length)
        self._depth, self._in_bars = 0, False
        self._open: list[Token] = []
        self.last = self._end
        self.next = next(self._tokens, self._end)

    def take(self) -> Token:
        """Line breaks count only outside brackets, and not after an operator."""
        self.last, self.next = self.next, next(self._tokens, self._end)
        if self._open or (self.last.kind == "sign" and self.last.text in "+-*/="):
            self.skip_breaks()
        return self.last

    def skip_breaks(self) -> None:
        while self.next.kind == "break":
            self.next = next(self._tokens, self._end)._replace(spaced=True)

    def sees(self, *texts: str) -> bool:
        return self.next.text in texts and self.next.kind in ("sign", "name")

    def accept(self, *texts: str) -> Token | None:
        return self.take() if self.sees(*texts) else None

    def unexpected(self, wanted: str) -> Mistake:
        ended = self.next.kind in ("end", "break")
        if self._open and (ended or self.sees("=")):
            opening = self._open[-1]
            return Mistake(
                opening.at, f"this bracket is never closed; add '{_CLOSING[opening.text]}'"
            )
        found = "the end of the line" if ended else quote(self.next.text)
        at = self.last.at + len(self.last.text) if ended else self.next.at
        return Mistake(min(at, self._end.at), f"expected {wanted}, but found {found}")

    def _nested(self, part: Callable[[], Node]) -> Node:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise Mistake(self.next.at, f"the nesting is past the limit of {MOST_NESTING} levels")
        node = part()
        self._depth -= 1
        return node

    def choice(self) -> Node:
        """`a if condition else b`, or anything simpler."""
        at, cases = self.next.at, []
        value = self._joined("or")
        while self.accept("if"):
            cases.append(Node("tuple", value.at, args=(value, self._joined("or"))))
            if not self.accept("else"):
                raise self.unexpected("'else'")
            value = self._joined("or")
        rest = Node("tuple", value.at, args=(value, Node("name", value.at, "True")))
        return call("Piecewise", at, *cases, rest) if cases else value

    def _joined(self, word: str) -> Node:
        parts: list[Node] = []
        while not parts or self.accept(word, "&" if word == "and" else word):
            parts.append(self._joined("and") if word == "or" else self._comparison())
        return parts[0] if len(parts) == 1 else Node(word, parts[0].at, args=tuple(parts))

    def _comparison(self) -> Node:
        left, links = self.sum(), []
        while sign := self.accept(*COMPARISONS):
            links.append(Node(sign.text, sign.at, args=(left, left := self.sum())))
        if len(links) > 1:
            return Node("and", links[0].at, args=tuple(links))
        return links[0] if links else left

    def sum(self) -> Node:
        terms, written = [self._product()], ""
        while sign := self.accept("+", "-"):
            if sign.spaced and not self.next.spaced:
                written = LOPSIDED
            term = self._product()
            terms.append(Node("-", sign.at, args=(term,)) if sign.text == "-" else term)
        return terms[0] if len(terms) == 1 else Node("+", terms[0].at, written, tuple(terms))

    def _starts_factor(self) -> bool:
        if self.next.kind in ("number", "name", "quoted"):
            return not self.sees(*KEYWORDS)
        opens = self.sees("(", "[", "{", "⟨", "√", "∛", MATRIX)
        return opens or (self.sees("|") and not self._in_bars)

    def _product(self) -> Node:
        factors, written = [self._signed()], ADJACENT
        while True:
            if sign := self.accept("*", "/"):
                factor, written = self._signed(), ""
                factors.append(Node("/", sign.at, args=(factor,)) if sign.text == "/" else factor)
            elif self._starts_factor():
                factors.append(self._adjacent(factors[-1]))
            else:
                break
        if len(factors) == 1:
            return factors[0]
        return Node("*", factors[0].at, written, tuple(factors))

    def _adjacent(self, before: Node) -> Node:
        """The second factor of a product without a sign."""
        first = self.next
        if first.kind == "number" and (self.last.kind != "sign" or first.text.startswith(".")):
            wanted = "a comma or a sign" if self._open else "a sign"
            raise Mistake(first.at, f"{quote(first.text)} needs {wanted} before it, such as + or *")
        factor = self._power()
        inner = before.args[0] if before.kind == "-" else before
        # In 1/2x the name multiplies, as everyone means it. In 1/2pi or 1/k(1 - z) opinions differ.
        plain = factor.kind in ("name", "quoted", "^") and key(first.text) != "pi"
        if inner.kind == "/" and not first.spaced and not (plain and first.kind != "sign"):
            raise Mistake(first.at, "this could be above or below the '/'; add brackets or a *")
        if inner.kind == "call" and inner.text in "√∛" and not first.spaced:
            return Node("after root", first.at, args=(factor,))
        return factor._replace(text=ADJACENT) if factor.kind == "group" else factor

    def _signed(self) -> Node:
        if sign := self.accept("+", "-"):
            inner = self._nested(self._signed)
            return Node("-", sign.at, args=(inner,)) if sign.text == "-" else inner
        return self._power()

    def _power(self) -> Node:
        base = self._atom()
        if sign := self.accept("^"):
            return Node("^", sign.at, args=(base, self._nested(self._signed)))
        return base

    def _atom(self) -> Node:
        if self.sees(*_CLOSING):
            return self._bracketed()
        if self.sees(MATRIX):
            return self._matrix()
        if root := self.accept("√", "∛"):
            if self.next.text == "1":
                raise Mistake(root.at, "the reach of this root is not clear; add brackets")
            inner = self._nested(self._power if self.next.kind != "sign" else self._atom)
            name = "sqrt" if root.text == "√" else "cbrt"
            return call(name if inner.kind == "group" else root.text, root.at, inner)
        if bar := self.accept("|"):
            outer, self._in_bars = self._in_bars, True
            inner, self._in_bars = self._nested(self.sum), outer
            if not self.accept("|"):
                raise self.unexpected("a closing '|'")
            return call("abs", bar.at, inner)
        if self.next.kind not in ("number", "name", "quoted") or self.sees("if", "else"):
            raise self.unexpected("a number, a name or a bracket")
        token = self.take()
        return (
            self._named(token) if token.kind == "name" else Node(token.kind, token.at, token.text)
        )

    def _bracketed(self) -> Node:
        opening, items = self.next, self._bracket()
        if opening.text in _ANGLES and len(items) < 3 and not any(map(holds_name, items)):
            cause = "angle brackets could hold a midpoint and a radius; write [lower, upper]"
            raise Mistake(opening.at, cause)
        if len(items) == 1:
            return Node("group", opening.at, args=items)
        if self.next.kind == "name" and self.next.text.strip("_{}") == "LR":
            self.take()
            return _lr_number(opening.at, items)
        if self.next.kind == "name" and self.next.text.startswith("_") and not self.next.spaced:
            cause = "this subscript could mean points or spreads; remove it, or write _{LR}"
            raise Mistake(self.next.at, f"{cause} for a centre and its spreads")
        return Node("tuple", opening.at, args=items)

    def _matrix(self) -> Node:
        at, rows = self.take().at, []
        cells: list[Node] = []
        while True:
            is_empty = self.sees(NEXT_CELL, NEXT_ROW, MATRIX_END)
            cells.append(Node("number", self.next.at, "0") if is_empty else self._nested(self.sum))
            commas.refuse_lone_lists(cells[-1])
            if not (end := self.accept(NEXT_CELL, NEXT_ROW, MATRIX_END)):
                raise self.unexpected("'&' or the end of the row")
            if end.text != NEXT_CELL:
                if len(cells) > 1 or not is_empty:
                    rows.append(Node("row", cells[0].at, args=tuple(cells)))
                cells = []
            if end.text == MATRIX_END:
                return Node("matrix", at, args=tuple(rows))

    def _named(self, name: Token) -> Node:
        if not (self.sees("(", "[") and (is_callable(name.text) or not self.next.spaced)):
            return Node("name", name.at, name.text)
        items = self._bracket()
        if is_callable(name.text):
            return call(name.text, name.at, *items)
        return Node("applied", name.at, name.text, items)  # an index, a product or a function

    def _bracket(self) -> tuple[Node, ...]:
        self._open.append(self.next)
        closing, outer, self._in_bars = _CLOSING[self.take().text], self._in_bars, False
        item = self.sum if closing == ">" else self.choice
        items, separators, tight = [self._nested(item)], set(), []
        while self.sees(",", ";") or (closing == "}" and self.sees(":")):
            after_digit = self.last.kind == "number" and not self.next.spaced
            separators.add(self.take().text)
            if self.sees(closing):
                break
            tight.append(after_digit and self.next.kind == "number" and not self.next.spaced)
            padded = tight[-1] and self.next.text[:2].isdigit() and self.next.text[:2] < "10"
            if separators >= {",", ";"} or (padded and len(self.next.text) > 1):
                raise self._decimal_comma()
            items.append(self._nested(item))
        if not self.sees(closing):
            raise self.unexpected(f"',' or '{closing}'")
        if tight in ([True, False, True], [True, False, True, False, True]):
            raise self._decimal_comma()
        for node in items:
            commas.refuse_listed_points(node, self._open[-1].at)
        self._open.pop()
        self._in_bars = outer
        self.take()
        return tuple(items)

    def _decimal_comma(self) -> Mistake:
        cause = "a comma in these brackets could be part of a number; write 1.5 and 1000"
        return Mistake(self._open[-1].at, cause)

    def whole(self) -> Node:
        """One expression, and nothing after it."""
        self.skip_breaks()
        node = self.choice()
        self.skip_breaks()
        if self.next.kind != "end":
            raise self.unexpected("the end of the expression")
        commas.refuse_lone_lists(node)
        return node
