"""A system as equations, with the declarations that let it be read back."""

from collections import defaultdict
from collections.abc import Iterable

import sympy as sp

from fsle.exact.scalar import Scalar, expression
from fsle.grammar.identifiers import CONSTANTS, is_reserved, key, natural_order, run_together
from fsle.grammar.printer import name_text
from fsle.linear.conditions import RELATIONS
from fsle.records.bounds import Bounds
from fsle.records.problem import FuzzyTerm, Problem
from fsle.render.document import (
    PLUS,
    Block,
    Declaration,
    Equations,
    Glyph,
    Math,
    Name,
    Pair,
    Term,
    Words,
    glyph,
    say,
)
from fsle.render.report.outcomes import MOST_IN_SUMMARY
from fsle.render.report.sentences import listing
from fsle.symbolic.parameters import declared_signs

_DOTS = glyph(" + ...")
_TIMES = Glyph("*", r" \otimes ")
_RANGES_OVER = Glyph(" ~ ", r" \sim ")


def _side(
    problem: Problem, i: int, fuzzy: list[FuzzyTerm], most: int | None, *, right: bool
) -> Math:
    """`fuzzy` has the fuzzy terms of this equation."""
    matrices, constants = (problem.right, problem.rhs) if right else (problem.left, problem.offsets)
    constant = constants[i] if constants else None
    terms: list[tuple[int, Scalar | Bounds]]
    terms = [entry for matrix in matrices for entry in sorted(matrix.rows[i].items())]
    if own := [(term.column, term.bounds) for term in fuzzy if term.on_right == right]:
        terms = sorted(terms + own, key=lambda term: term[0])
    math: Math = []
    for j, a in terms[:most]:
        if isinstance(a, Bounds):
            math += [PLUS] * bool(math) + [Pair(*a), _TIMES, Name(problem.unknowns[j])]
        else:
            math.append(Term(expression(a), problem.unknowns[j], not math))
    math += [_DOTS] * (len(terms[:most]) < len(terms))
    if constant is not None and (any(constant.lower.pieces + constant.upper.pieces) or not math):
        math += [PLUS] * bool(math) + [Pair(*constant)]
    return math or [sp.S.Zero]


def _declarations(problem: Problem) -> list[Block]:
    """What the equations alone would not tell a reader."""
    lines, keys = [], list(map(key, problem.unknowns))
    places = [
        (i, side, j)
        for side, matrices in enumerate((problem.left, problem.right))
        for matrix in matrices
        for i, row in enumerate(matrix.rows)
        for j in sorted(row)
    ]
    places += [(term.row, term.on_right, term.column) for term in problem.fuzzy]
    places.sort(key=None if problem.fuzzy else lambda place: place[0])  # as the terms are shown
    seen = dict.fromkeys(keys[j] for _, _, j in places)
    known = {*keys, *(key(symbol.name) for symbol in problem.declared)}
    doubtful = any(is_reserved(name) or run_together(name, known) for name in keys)
    on_left = {j for _, on_right, j in places if not on_right}
    if doubtful or len(on_left) < len(keys) or natural_order(list(seen)) != keys:
        lines.append("unknowns: " + ", ".join(map(name_text, problem.unknowns)))
    level = key(problem.level.name)
    if level != "z" and (level in keys or level in CONSTANTS or not level.isalpha()):
        lines.append(f"level: {name_text(problem.level.name)}")
    return list(map(Declaration, lines))


def assumptions(symbols: Iterable[sp.Symbol]) -> list[Declaration]:
    """One for each parameter. It has `math` where a sign is assumed."""
    relations = {signs: relation for relation, signs in RELATIONS.items() if relation != "=="}
    found = []
    for symbol in sorted(symbols, key=lambda symbol: symbol.name):
        name = name_text(symbol.name)
        if relation := relations.get(declared_signs(symbol)):
            found.append(Declaration(f"{name} {relation} 0", (symbol, glyph(f" {relation} 0"))))
        else:
            found.append(Declaration(f"parameters: {name}"))
    return found


def assumed(symbols: Iterable[sp.Symbol]) -> list[Block]:
    """The assumptions in a sentence, for a display without the system."""
    signs: list[Words] = [[list(found.math)] for found in assumptions(symbols) if found.math]
    return [say("This assumes ", *listing(signs), ".")] if signs else []


def _shared(problem: Problem, most: int | None) -> list[Block]:
    shown, count = problem.shared[:most], len(problem.shared)
    rows: list[tuple[Math, Math]] = [([], [k, _RANGES_OVER, Pair(*bounds)]) for k, bounds in shown]
    blocks: list[Block] = [Equations(rows, given=True)] if rows else []
    if len(shown) < count:
        blocks.append(say(f"These are the first {most} of {count} parameters."))
    return blocks


def system_blocks(problem: Problem, *, brief: bool) -> list[Block]:
    count, most = len(problem.rhs), MOST_IN_SUMMARY if brief else None
    fuzzy = defaultdict(list)
    for term in problem.fuzzy:
        fuzzy[term.row].append(term)
    rows = [
        (
            _side(problem, i, fuzzy[i], most, right=False),
            _side(problem, i, fuzzy[i], most, right=True),
        )
        for i in range(count)[:most]
    ]
    signs = assumptions(problem.parameters)[:most]
    if len(rows) < count:
        first = say(f"These are the first {most} of {count} equations.")
        return [*signs, Equations(rows, given=True), first, *_shared(problem, most)]
    equations = Equations(rows, braced=True, given=True)
    return [*_declarations(problem), *signs, equations, *_shared(problem, most)]
