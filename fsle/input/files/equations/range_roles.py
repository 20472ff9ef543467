"""How the names of a text are used, which decides what the range of a single name declares.

`0 <= r <= 1` declares the level in `x = (r, 2 - r)`, and a parameter in `r x = (1, 2, 3)`.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple

from fsle.grammar.identifiers import CONSTANTS, key
from fsle.grammar.syntax_tree import Node

_NAMED = ("name", "quoted", "applied")
_LINEAR = ("+", "-", "group", "ambiguous")


class NameUses(NamedTuple):
    """The keys of a text's names, by the places where they stand."""

    in_bounds: Set[str]  # inside a pair of bounds, where the level stands
    in_coefficients: Set[str]  # in a place that neither the level nor an unknown can take
    like_unknowns: Set[str]  # in neither, and on the first side of an equation that has names
    anywhere: Set[str]


def _is_bounds(node: Node) -> bool:
    return node.kind == "tuple" and len(node.args) == 2


def _names_in(node: Node, *, in_bounds: bool | None = None) -> Iterator[str]:
    """Yield the names of a tree: all of them, or only those inside or outside pairs of bounds."""
    if in_bounds is not None and _is_bounds(node):
        yield from _names_in(node) if in_bounds else ()
        return
    if node.kind in _NAMED and not in_bounds:
        yield key(node.text)
    for argument in node.args:
        yield from _names_in(argument, in_bounds=in_bounds)


def _in_coefficients(node: Node, crisp: Set[str]) -> Iterator[str]:
    """Yield the names that stand in a product of names, a quotient, a function or a point."""
    is_column = node.kind == "matrix" and all(len(row.args) == 1 for row in node.args)
    if node.kind in ("name", "quoted") or _is_bounds(node):
        return
    if node.kind == "*":
        named = [f for f in node.args if set(_names_in(f, in_bounds=False)) - crisp]
        is_linear = len(named) < 2
    else:
        is_linear = is_column or node.kind in (*_LINEAR, "row")
    if not is_linear:
        yield from _names_in(node, in_bounds=False)
        return
    for argument in node.args:
        yield from _in_coefficients(argument, crisp)


def name_uses(
    equations: Sequence[tuple[Node, Node]], values: Iterable[Node], parameters: Set[str]
) -> NameUses:
    """Sort the names of the equations and of the `values` in declarations.

    The `parameters` are the keys that are declared as such.
    """
    trees = [*(side for equation in equations for side in equation), *values]
    constants = {name for name in CONSTANTS if name[1:]}
    crisp = parameters | constants
    in_bounds = {name for tree in trees for name in _names_in(tree, in_bounds=True)} - constants
    in_coefficients = {name for tree in trees for name in _in_coefficients(tree, crisp)}
    in_coefficients |= parameters & {n for tree in trees for n in _in_coefficients(tree, constants)}
    leading: set[str] = set()
    for equation in equations:
        left, right = (set(_names_in(side, in_bounds=False)) for side in equation)
        leading |= left or right
    anywhere = {name for tree in trees for name in _names_in(tree)}
    return NameUses(in_bounds, in_coefficients, leading - in_bounds - in_coefficients, anywhere)
