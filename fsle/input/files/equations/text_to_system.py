"""A system from equations, in plain text or in LaTeX."""

from typing import NamedTuple

import sympy as sp
from flint import fmpq
from sympy import Expr

from fsle.exact.curve import line
from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import Scalar, expression, is_nonnegative
from fsle.grammar import limits
from fsle.grammar.identifiers import natural_order
from fsle.grammar.source import Mistake, pointing, quote, reporting
from fsle.grammar.tokens import scan
from fsle.grammar.tree import Node
from fsle.input.entries import choose_level, entry_bounds, read_entry, written_entry
from fsle.input.files.equations import latex_scanner as latex
from fsle.input.files.equations.latex_commands import is_latex
from fsle.input.files.equations.matrix_equations import by_rows
from fsle.input.files.equations.prose import without_prose
from fsle.input.files.equations.statements import Statements, statements
from fsle.input.files.equations.terms import Sides, Term
from fsle.input.values.exact_values import Reader
from fsle.input.values.uncertain import crisp_part, require_allowed, shared_parameter, with_shared
from fsle.inputs.coefficients import coefficient
from fsle.progress import track
from fsle.readers.equations import roles
from fsle.records.bounds import NOTHING, Bounds, fuzzy_sum
from fsle.records.problem import FuzzyTerm, Problem, Shared
from fsle.symbolic.expression import ONE
from fsle.system import System


class _Side(NamedTuple):
    """Terms of one sign add up. Those of the other do not cancel them, and are the `repeats`."""

    first: Row
    repeats: Row
    constant: Bounds
    fuzzy: list[tuple[int, Bounds]]


class _Builder:
    def __init__(self, sides: Sides, keys: list[str], level: sp.Symbol, effort: int):
        self._reader, self._level, self._effort = Reader(sides.evaluator), level, effort
        self._column = {name: j for j, name in enumerate(keys)}
        self.shared: list[Shared] = []

    def _bounds(self, node: Node) -> Bounds:
        entry = read_entry(written_entry(node, self._reader.evaluator), self._reader)
        return entry_bounds(entry, self._reader, self._level, self._effort)

    def share(self, declared: sp.Symbol, value: Node) -> None:
        with pointing(value.at):
            parameter = shared_parameter(declared.name, self._bounds(value))
            require_allowed(declared, parameter)
        self._reader.assume(parameter.symbol)
        self.shared.append(parameter)

    def _crisp(self, factor: Expr, *, signed: bool = True) -> Scalar:
        return coefficient(self._reader.value(factor), self._reader, self._level, signed=signed)

    def _number(self, term: Term) -> tuple[Scalar, Bounds]:
        if term.number is None:
            value = self._reader.constant(self._reader.value(term.factor), self._level)
            return ONE, Bounds(line(value, value), line(value, value))
        return self._crisp(term.factor), self._bounds(term.number)

    def _add(self, term: Term, j: int, side: _Side) -> None:
        factor = term.factor
        if term.number is not None:
            bounds = _total([self._number(term)])
            if (value := crisp_part(bounds)) is None:
                side.fuzzy.append((j, bounds))
                return
            factor = expression(value)
        if a := self._crisp(factor, signed=not self.shared):
            adds_up = j not in side.first or self.shared or is_nonnegative(side.first[j] * a)
            row = side.first if adds_up else side.repeats
            row[j] = row[j] + a if j in row else a

    def side(self, terms: list[Term]) -> _Side:
        side, numbers = _Side({}, {}, NOTHING, []), []
        for term in terms:
            with pointing(term.at):
                if term.unknown is None:
                    numbers.append(self._number(term))
                else:
                    self._add(term, self._column[term.unknown], side)
        return side._replace(constant=_total(numbers))


def _total(numbers: list[tuple[Scalar, Bounds]]) -> Bounds:
    if len(numbers) == 1 and isinstance(numbers[0][0], fmpq) and numbers[0][0] == 1:
        return numbers[0][1]
    return fuzzy_sum(numbers) if numbers else NOTHING


def _oriented(left: list[Term], right: list[Term]) -> tuple[list[Term], list[Term]]:
    """`w = A x` is read as `A x = w`."""
    is_zero = all(not (term.unknown or term.number) and term.factor == 0 for term in left)
    on_left, on_right = (any(term.unknown for term in terms) for terms in (left, right))
    return (right, left) if on_right and not (on_left or is_zero) else (left, right)


def _matrices(sides: list[_Side], width: int) -> list[Matrix]:
    layers = [side.first for side in sides], [side.repeats for side in sides]
    return [
        Matrix(tuple({j: row[j] for j in sorted(row) if row[j]} for row in rows), width)
        for rows in layers
    ]


def _assembled(rows: list[list[_Side]], names: tuple[str, ...], level: sp.Symbol) -> Problem:
    lefts, rights = [left for left, _ in rows], [right for _, right in rows]
    first, repeats = _matrices(lefts, len(names))
    offsets = tuple(side.constant for side in lefts)
    return Problem(
        left=(first, repeats) if repeats.count else (first,),
        right=tuple(matrix for matrix in _matrices(rights, len(names)) if matrix.count),
        rhs=tuple(side.constant for side in rights),
        offsets=offsets if any(offset != NOTHING for offset in offsets) else (),
        unknowns=names,
        level=level,
        fuzzy=tuple(
            FuzzyTerm(i, j, bounds, on_right)
            for on_right, sides in ((False, lefts), (True, rights))
            for i, side in enumerate(sides)
            for j, bounds in sorted(side.fuzzy, key=lambda term: term[0])
        ),
    )


def _statements(text: str) -> Statements:
    if not is_latex(text):
        return statements(scan(text), text)
    found = statements(latex.scan(text), text)
    found.equations = by_rows(found.equations)
    return found


def _problem(passage: str, effort: int) -> Problem:
    text, restricted = without_prose(passage)
    found = _statements(text)
    if not found.equations:
        raise Mistake(0, "there is no equation; write one such as  x1 - x2 = (z, 2 - z)")
    roles.refuse_lost_commas(found)
    sides = Sides(found)
    equations = [(sides.terms(left), sides.terms(right)) for left, right in found.equations]
    roles.refuse_run_together(found, sides)
    roles.refuse_units(found, sides, text)
    roles.refuse_signed_unknowns(equations, restricted)
    spellings = found.unknowns or {name: node.text for name, node in sides.unknowns.items()}
    keys = list(found.unknowns) or natural_order(list(spellings))
    if not keys:
        raise Mistake(found.equations[0][0].at, "the equations have no unknown")
    with pointing(0):
        limits.require_shape(len(equations), len(keys))
    spare = sp.Symbol(str(choose_level([], set(), [*keys, *found.parameters])))
    level = roles.level(found, sides) or spare
    builder = _Builder(sides, keys, level, effort)
    for name, (_, value) in found.shared.items():
        builder.share(found.parameters[name], value)
    rows = [list(map(builder.side, _oriented(*both))) for both in track(equations, "reading")]
    problem = _assembled(rows, tuple(spellings[name] for name in keys), level)
    for (symbol, _), (node, _) in zip(builder.shared, found.shared.values(), strict=True):
        if symbol not in problem.symbols:
            raise Mistake(node.at, f"the parameter {quote(node.text)} is declared but not used")
    return with_shared(problem, builder.shared)


def read_equations(text: str, name: str, effort: int) -> System:
    limits.require_length(len(text), limits.MOST_EQUATION_TEXT, name or "the text")
    with reporting(text, name):
        return System._of(_problem(text, effort))
