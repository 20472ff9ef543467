"""The limits of a parameter's range as they are written, as in `c > 2` or `0 < c <= 1`."""

from collections.abc import Iterable

from fsle.grammar.evaluate import Evaluator
from fsle.grammar.parser import Parser
from fsle.grammar.source import Mistake
from fsle.grammar.syntax_tree import Node
from fsle.symbolic.expression import from_rational
from fsle.symbolic.ranges import ORDER_RELATIONS, REVERSED, Limit

WrittenLimit = tuple[str, Node]  # the relation in which the name stands to a value, and that value


def limits_in(written: Iterable[WrittenLimit]) -> list[Limit]:
    """Evaluate the limits, which must be rational numbers."""
    limits = []
    for relation, node in written:
        if not (value := Evaluator().value(node)).is_Rational:
            raise Mistake(node.at, "a parameter's limit must be a rational number, as in k > 2")
        limits.append(Limit(relation, from_rational(value)))
    return limits


def comparison(parser: Parser) -> tuple[Node, list[WrittenLimit]]:
    """Parse one name that is compared with a value on one or on both of its sides."""
    parts, relations = [parser.sum()], []
    while sign := parser.accept(*ORDER_RELATIONS):
        relations.append(sign.text)
        parts.append(parser.sum())
    place = int(len(parts) == 3 or parts[0].kind not in ("name", "quoted"))
    if len(parts) not in (2, 3) or parts[place].kind not in ("name", "quoted"):
        raise Mistake(parts[0].at, "expected one name and its range, as in 0 < c < 1")
    before = [(REVERSED[relations[0]], parts[0])] * place
    return parts[place], before + list(zip(relations[place:], parts[place + 1 :], strict=True))
