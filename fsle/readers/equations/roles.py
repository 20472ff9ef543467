"""The role of each name in a text: which one is the level, and which have two readings."""

from collections.abc import Set

import sympy as sp

from fsle.grammar.commas import MISSING_COMMA, lone_groups
from fsle.grammar.identifiers import CONSTANTS, key, run_together
from fsle.grammar.source import Mistake, quote
from fsle.grammar.tree import ADJACENT, Node
from fsle.input.entries import SPARE_LEVELS, is_fuzzy_node
from fsle.input.files.equations.statements import Statements
from fsle.input.files.equations.terms import Sides, Term, free_names
from fsle.symbolic.expression import symbols_of


def _outside_numbers(node: Node) -> list[Node]:
    """The names that do not stand in a fuzzy number."""
    if is_fuzzy_node(node):
        return []
    if node.kind in ("+", "-", "*", "group"):
        return [name for arg in node.args for name in _outside_numbers(arg)]
    return list(free_names(node))


def refuse_lost_commas(found: Statements) -> None:
    """In `u = (-4 + r - 2 - r)`, `r` would be an unknown that stands nowhere else."""
    sides = [side for equation in found.equations for side in equation]
    groups = [(group, _outside_numbers(group)) for side in sides for group in lone_groups(side)]
    if not groups:
        return
    enclosed = {name for _, names in groups for name in names}
    others = {key(n.text) for side in sides for n in _outside_numbers(side) if n not in enclosed}
    others |= {*found.unknowns, *found.parameters, *CONSTANTS}
    for group, names in groups:
        keys = [key(name.text) for name in names]
        if len(keys) > 1 and len(set(keys)) == 1 and keys[0] not in others:
            cause = f"{MISSING_COMMA}, or else {quote(names[0].text)} is an unknown"
            raise Mistake(group.at, f"{cause}; add the comma, or drop the brackets")


def refuse_run_together(found: Statements, sides: Sides) -> None:
    """`xy` beside `x` and `y`, or `2e1` beside `e2`, has two readings."""
    known = sides.unknowns.keys() | found.parameters.keys()
    for name, node in sides.unknowns.items() if not found.unknowns else ():
        if halves := run_together(name, known):
            cause = f"{quote(node.text)} could be one unknown or {' times '.join(halves)}"
            raise Mistake(node.at, f"{cause}; write a *, or list them after 'unknowns:'")
    letters = {name[0] for name in known if name[0] in "eE" and (name[1:] or "0").isdigit()}
    for node in sides.exponents:
        if letters.intersection(node.text):
            cause = f"{quote(node.text)} could be one number or a multiple of an unknown"
            raise Mistake(node.at, f"{cause}; write a *, or the number in full")


def _unit(side: Node, text: str) -> Node | None:
    """The name in `5 kN` or `(1, 2, 3) kN`."""
    if side.kind != "*" or side.text != ADJACENT:
        return None
    first, second, *rest = side.args
    if [first.kind, second.kind] == ["number", "name"] and not rest:
        gap = text[first.at + len(first.text) : second.at]
        return second if gap.replace("\\,", " ").isspace() else None
    names = [arg for arg in side.args if arg.kind in ("name", "quoted")]
    return names[0] if names and any(map(is_fuzzy_node, side.args)) else None


def refuse_units(found: Statements, sides: Sides, text: str) -> None:
    """In `x + y = 5 kN`, a name that stands on no left side is more likely a unit."""
    units = [(left, unit) for left, right in found.equations if (unit := _unit(right, text))]
    if found.unknowns or not units:
        return
    on_left = {key(name.text) for left, _ in found.equations for name in _outside_numbers(left)}
    for left, unit in units:
        if _outside_numbers(left) and key(unit.text) in sides.unknowns.keys() - on_left:
            cause = f"{quote(unit.text)} could be a unit or an unknown"
            raise Mistake(unit.at, f"{cause}; remove it, or write a *")


def refuse_signed_unknowns(
    equations: list[tuple[list[Term], list[Term]]], restricted: Set[str]
) -> None:
    """In prose, `x >= 0` more likely restricts an unknown than declares a parameter."""
    for term in (term for left, _ in equations for term in left if not term.unknown):
        for name in sorted(
            symbol.name for symbol in symbols_of(term.factor) if symbol.name[0] in restricted
        ):
            cause = f"the text around makes {quote(name)} a parameter, but it may be an unknown"
            raise Mistake(term.at, f"{cause}; fsle puts no sign on unknowns, so remove that text")


def level(found: Statements, sides: Sides) -> sp.Symbol | None:
    """The one name inside the fuzzy numbers that is neither a constant nor a parameter."""
    declared, taken = found.level, sides.unknowns.keys() | found.unknowns.keys()
    names: dict[str, Node] = {}
    trees = [*sides.fuzzy, *(value for _, value in found.shared.values())]
    for node in (name for tree in trees for name in free_names(tree)):
        name = key(node.text)
        constant = node.kind == "name" and name in CONSTANTS
        if not constant and name not in found.parameters:
            names.setdefault(name, node)
    usual = next((names[name] for name in SPARE_LEVELS if name in names), None)
    chosen = declared or usual or next(iter(names.values()), None)
    for name, node in names.items():
        if name in taken and name != (key(declared.text) if declared else "z"):
            advice = f"if it is both, add a line 'level: {node.text}'"
            if node is chosen and name in SPARE_LEVELS and name in sides.unknowns:
                cause = f"{quote(node.text)} is the level, but here it is an unknown"
                raise Mistake(sides.unknowns[name].at, f"{cause}; a comma may be missing; {advice}")
            cause = f"{quote(node.text)} is an unknown, and cannot stand in a fuzzy number"
            if not declared:
                cause += f"; if it is also the level, add a line 'level: {node.text}'"
            raise Mistake(node.at, cause)
        if chosen and (name != key(chosen.text) or not (declared or name.isalpha())):
            cause = f"{quote(node.text)} is not the level; write powers with ^, products with *"
            raise Mistake(node.at, f"{cause}, and declare a parameter with a line like 'k > 0'")
    if chosen is None:
        return None
    return sides.evaluator.symbols.setdefault(key(chosen.text), sp.Symbol(chosen.text))
