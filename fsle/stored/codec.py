"""Exact values from the text that JSON holds. Nothing in it is trusted."""

from contextlib import suppress
from functools import partial
from itertools import pairwise

import sympy as sp
from flint import fmpq
from sympy import Expr

from fsle.errors import UndecidedError
from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix, Row
from fsle.exact.piece import piece_of
from fsle.exact.scalar import Scalar, expression, parameters_of, scalar, sign
from fsle.grammar import limits
from fsle.grammar.evaluate import Evaluator
from fsle.grammar.identifiers import key
from fsle.grammar.numerals import numeral
from fsle.input.values.exact_values import Reader
from fsle.inputs.coefficients import coefficient
from fsle.records.bounds import Bounds
from fsle.records.certificate import RULES, NumberProof, PieceProof, Rule
from fsle.stored.fields import Field
from fsle.symbolic.expression import LEVEL, ONE, ZERO, symbols_of, varies

DEEPEST_PROOF = 200


class TextReader:
    def __init__(self, level: sp.Symbol, parameters: list[sp.Symbol]):
        named = {symbol.name: symbol for symbol in parameters} | {level.name: LEVEL}
        self._evaluator = Evaluator({key(name): s for name, s in named.items()}, stored=True)
        self._reader = Reader(self._evaluator)
        self._symbols = {LEVEL, *parameters}
        self.level_symbol = level
        self.parameters = {symbol.name: symbol for symbol in parameters}

    @staticmethod
    def symbol(field: Field) -> sp.Symbol:
        facts = field.get("assumptions", {})
        assumed = {name: facts.get(name).of(bool) for name in facts.of(dict)}
        try:  # SymPy takes any word for an assumption, so a user's symbol may hold any
            symbol = sp.Symbol(field.get("name").of(str), **assumed)
        except sp.core.facts.InconsistentAssumptions:
            raise facts.error("they contradict each other") from None
        except TypeError:
            raise facts.error("one of them is not an assumption") from None
        if not symbol.name or symbol.name == LEVEL.name or not symbol.is_commutative:
            raise field.error("this is not a symbol that fsle can use")
        return symbol

    def expression(self, field: Field, *, constant: bool = False, loose: bool = False) -> Expr:
        with field.blamed():
            expr = self._evaluator.read(field.of(str))
        if not loose and (stray := symbols_of(expr) - self._symbols):
            raise field.error(f"{min(symbol.name for symbol in stray)} is not a declared symbol")
        if constant and varies(expr):
            raise field.error("it must not hold the level")
        return expr

    def scalar(self, field: Field) -> Scalar:
        with field.blamed():
            if (plain := numeral(field.of(str), self._evaluator.budget)) is not None:
                return plain
            return scalar(self.expression(field, constant=True))

    def vector(self, field: Field, length: int) -> tuple[Scalar, ...]:
        return tuple(map(self.scalar, field.items(length)))

    def level(self, field: Field) -> Scalar:
        with field.blamed():
            if (
                parameters_of([level := self.scalar(field)])
                or min(sign(level), sign(ONE - level)) < 0
            ):
                raise field.error("a level is a number from 0 to 1")
        return level

    def curve(self, field: Field) -> Curve:
        expr = self.expression(field)
        with field.blamed():
            return _written_pieces(expr) or Curve((piece_of(expr),))

    def pairs(self, fields: list[Field]) -> tuple[Bounds, ...]:
        return tuple(Bounds(self.curve(f.get("lower")), self.curve(f.get("upper"))) for f in fields)

    def _coefficient(self, field: Field, signed: bool) -> Scalar:
        with field.blamed():
            if isinstance(value := self.scalar(field), fmpq):
                return value
            return coefficient(value.expr, self._reader, self.level_symbol, signed=signed)

    def matrix(self, field: Field, height: int, width: int, *, signed: bool = True) -> Matrix:
        """With `signed`, the sign of each entry must be known."""
        read = partial(self._coefficient, signed=signed)
        if not isinstance(field.raw, dict):
            lists = (list(map(read, row.items(width))) for row in field.items(height))
            return Matrix.from_lists(lists, width)
        if [size.of(int) for size in field.get("shape").items(2)] != [height, width]:
            raise field.error(f"its shape must be {height} x {width}")
        rows: list[Row] = [{} for _ in range(height)]
        for entry in field.get("entries").items():
            i, j, value = entry.items(3)
            if j.below(width) in rows[i.below(height)]:
                raise entry.error("this entry is given twice")
            rows[i.raw][j.raw] = read(value)
        return Matrix(tuple({j: a for j, a in row.items() if a} for row in rows), width)

    def rule(self, field: Field, depth: int = 0) -> Rule:
        if depth > DEEPEST_PROOF:
            raise field.error("the proof is nested too deeply")
        factors = (factor.items(2) for factor in field.listed("factors"))
        most = limits.HIGHEST_DEGREE * 8
        return Rule(
            field.get("rule").among(RULES),
            tuple(self.rule(part, depth + 1) for part in field.listed("parts")),
            tuple(expression(self.level(level)) for level in field.listed("levels")),
            tuple((self.expression(factor), n.below(most, -most)) for factor, n in factors),
            tuple(map(self.expression, field.listed("terms"))),
        )

    def domain(self, rows: list[Field]) -> tuple[tuple[Expr, Rule], ...]:
        return tuple((self.expression(r.get("positive")), self.rule(r.get("by"))) for r in rows)

    def _piece_proof(self, field: Field) -> PieceProof:
        return PieceProof(self.rule(field.get("slope")), self.domain(field.listed("domain")))

    def proofs(self, fields: list[Field]) -> tuple[NumberProof, ...]:
        sides = ([f.get(side).items() for side in NumberProof._fields] for f in fields)
        return tuple(
            NumberProof(*(tuple(map(self._piece_proof, own)) for own in pair)) for pair in sides
        )


def _written_pieces(expr: Expr) -> Curve | None:
    """The curve that `Piecewise((f, z <= a), ..., (g, True))` spells, without any search."""
    if expr.func is not sp.Piecewise or expr.args[-1].cond is not sp.true:
        return None
    conditions = [case.cond for case in expr.args[:-1]]
    if all(c.func is sp.Le and c.lhs == LEVEL and not symbols_of(c.rhs) for c in conditions):
        with suppress(UndecidedError):
            knots = (*(scalar(condition.rhs) for condition in conditions), ONE)
            if all(sign(b - a) > 0 for a, b in pairwise((ZERO, *knots))):
                return Curve(tuple(piece_of(case.expr) for case in expr.args), knots)
    return None
