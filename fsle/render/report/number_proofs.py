"""Why pairs of bounds are fuzzy numbers, for a referee: each argument once, and nothing obvious."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import pairwise

import sympy as sp
from flint import fmpq
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.piece import (
    Piece,
    basis_expression,
    moving_part,
    piece_expression,
    piece_parameters,
    piece_value,
    proportional_parts,
    slope_expression,
    written,
)
from fsle.exact.scalar import Scalar, expression, is_nonnegative, is_zero, parameters_of
from fsle.records.bounds import SIDES, Bounds
from fsle.records.certificate import NumberProof, PieceProof
from fsle.render.document import (
    AT_LEAST,
    AT_MOST,
    EQUALS,
    Block,
    Math,
    Name,
    Words,
    glyph,
    note,
    say,
)
from fsle.render.report.rules import at_least_zero, between, explained, is_straight, some
from fsle.render.report.sentences import amount, at, listing
from fsle.symbolic.expression import LEVEL, ONE, ZERO, Unsettled
from fsle.symbolic.polynomial import as_polynomial, polynomial_expression

Proved = tuple[str, Bounds, NumberProof]
MOST_PROVED = 12  # numbers
MOST_PIECES = 12  # of one curved bound
_CRITERION = (
    "A pair is a fuzzy number if its lower bound never falls, its upper bound never rises, and "
    "they are in order at $z = 1$."
)
_ANY_STRETCH = ("form", "positive")  # rules that a reader sees at once, on any stretch
_BY_TERMS = ("form", "sum", "dominates")  # rules that speak of the terms as they stand


def _rate(moving: Piece) -> Expr:
    """The slope. That of a quotient of polynomials is one quotient."""
    top, bottom = map(as_polynomial, sp.fraction(written(moving)))
    if top is None or bottom is None or bottom.degree() < 1:
        return slope_expression(moving)
    above = top.derivative() * bottom - top * bottom.derivative()
    return polynomial_expression(above) / polynomial_expression(bottom) ** 2


def _proviso(*values: Scalar) -> str:
    return "" if all(map(is_nonnegative, values)) else " under the conditions"


def _is_obvious(bounds: Bounds) -> bool:
    values = (c for curve in bounds for c in curve.pieces[0].values())
    are_lines = all(len(curve.pieces) == 1 and curve.is_linear for curve in bounds)
    return are_lines and all(isinstance(c, fmpq) for c in values)


def _shape(moving: Piece) -> Hashable:
    """The same for pieces that are positive multiples of each other."""
    if moving and not piece_parameters(moving):
        first = min(moving, key=lambda basis: sp.default_sort_key(basis_expression(basis)))
        with suppress(Unsettled, ZeroDivisionError):
            scale = abs(moving[first])
            return frozenset((basis, c / scale) for basis, c in moving.items())
    return frozenset(moving.items())


def _jumps(curve: Curve) -> list[tuple[Scalar, Scalar]]:
    """Each knot between different formulas, and by how much the bound moves just above it."""
    return [
        (knot, piece_value(after, knot) - piece_value(before, knot))
        for knot, (before, after) in zip(curve.knots, pairwise(curve.pieces), strict=False)
        if before != after
    ]


def _joins(jumps: list[tuple[Scalar, Scalar]], way: int) -> Words:
    steps = [(knot, jump * way) for knot, jump in jumps if not is_zero(jump)]
    words: Words = []
    if joins := [expression(knot) for knot, jump in jumps if is_zero(jump)]:
        words += [" Its pieces join at ", [LEVEL, EQUALS], *some(joins), "."]
    if steps:
        levels, sizes = ([expression(step[k]) for step in steps] for k in (0, 1))
        words += [
            " At ",
            [LEVEL, EQUALS],
            *some(levels),
            f" it jumps {'up' if way > 0 else 'down'}",
        ]
        words += [" by ", *some(sizes), _proviso(*(size for _, size in steps)), "."]
    return words


def _straight(curve: Curve, way: int) -> Words:
    slopes = [piece.get(1, ZERO) for piece in curve.pieces]
    proviso = _proviso(*(slope * way for slope in slopes))
    if len(slopes) == 1 and is_zero(slopes[0]):
        return [" It is constant."]
    if len(slopes) == 1:
        sign: Math = [AT_LEAST if way > 0 else AT_MOST, sp.S.Zero]
        return [" Its slope is ", *amount(slopes[0]), sign, proviso, "."]
    wrong = "negative" if way > 0 else "positive"
    listed = some(list(map(expression, slopes)))
    return [" Its pieces have the slopes ", *listed, f", and none is {wrong}", proviso, "."]


class _Arguments:
    """Tells the proofs of bounds one after another, and remembers what it has said."""

    def __init__(self) -> None:
        self._rates: dict[Hashable, Name] = {}
        self._domains: set[Hashable] = set()
        self._bounds: dict[Hashable, tuple[Words, list[Name]]] = {}

    def _domain(self, proof: PieceProof, a: Expr, b: Expr) -> Words:
        words: Words = []
        for g, rule in proof.domain:
            if not is_straight(g) and (g, a, b) not in self._domains:
                self._domains.add((g, a, b))
                why = ["."] if rule.name in _ANY_STRETCH else explained((rule, g, a, b, True))
                words += [" There ", at_least_zero(g, True), *why]
        return [*words, " So the piece is continuous, and smooth inside."] if words else []

    def _weighted(self, moving: Piece, proof: PieceProof, a: Expr, b: Expr) -> Words:
        words: Words = [" it is a constant plus multiples of monotone functions."]
        rows = zip(proportional_parts(moving), proof.slope.factors, proof.slope.parts, strict=False)
        for (weight, part), (_, turn), rule in rows:
            rising = moving_part(part, turn)
            rate = slope_expression(rising)
            words += [
                " It moves the right way by ",
                [expression(weight * turn), AT_LEAST, sp.S.Zero],
            ]
            words += [_proviso(weight * turn), " times ", [piece_expression(rising)]]
            if rising.keys() <= {1}:
                words.append(".")
            else:
                words += [", whose slope is ", at_least_zero(rate, False)]
                words += explained((rule, rate, a, b, False))
        return words + self._domain(proof, a, b)

    def _piece(self, name: Name, moving: Piece, proof: PieceProof, a: Expr, b: Expr) -> Words:
        if not moving:
            return [" it is constant."]
        if proof.slope.name == "weighted" and moving.keys() != {1}:
            return self._weighted(moving, proof, a, b)
        rate = slope_expression(moving) if proof.slope.name in _BY_TERMS else _rate(moving)
        verb = "rises" if name.mark == "lower" else "falls"
        words: Words = [f" it {verb} at the rate ", at_least_zero(rate, False)]
        if moving.keys() == {1}:
            return [*words, _proviso(moving[1]), "."]
        rule = proof.slope
        key = _shape(moving), rule.name if rule.name in _ANY_STRETCH else (a, b)
        if earlier := self._rates.get(key):
            where: Words = ["above"] if earlier == name else ["for ", [earlier]]
            return [*words, ", by the argument ", *where, "."]
        self._rates[key] = name
        return words + explained((rule, rate, a, b, False)) + self._domain(proof, a, b)

    def _curved(self, name: Name, curve: Curve, way: int, proofs: Sequence[PieceProof]) -> Words:
        words: Words = []
        for (start, end, piece), proof in zip(
            curve.stretches(), proofs[:MOST_PIECES], strict=False
        ):
            a, b = expression(start), expression(end)
            words += [
                " For ",
                between(a, b),
                *self._piece(name, moving_part(piece, way), proof, a, b),
            ]
        if (rest := len(curve.pieces) - MOST_PIECES) > 0:
            words.append(f" The proofs for {rest} more pieces are left out.")
        return words

    def add(self, name: Name, curve: Curve, way: int, proofs: Sequence[PieceProof]) -> None:
        jumps = _jumps(curve)
        key: Hashable = name
        if not curve.is_linear and all(is_zero(jump) for _, jump in jumps):
            key = curve.knots, tuple(_shape(moving_part(piece, way)) for piece in curve.pieces)
        if key in self._bounds:
            self._bounds[key][1].append(name)
            return
        words: Words = [[name], f" never {'falls' if way > 0 else 'rises'}."]
        words += (
            _straight(curve, way) if curve.is_linear else self._curved(name, curve, way, proofs)
        )
        self._bounds[key] = words + _joins(jumps, way), []

    def blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for words, alike in self._bounds.values():
            if alike:
                others = listing([[[name]] for name in alike])
                words = [*words, " The same argument holds for ", *others]
                words.append(": only a positive factor in each rate differs.")
            blocks.append(say(*words))
        return blocks


def _order(name: str, bounds: Bounds) -> Words:
    low, high = bounds.lower.at(ONE), bounds.upper.at(ONE)
    lower, upper = Name(name, "lower"), Name(name, "upper")
    if low == high:
        return [[lower, EQUALS, upper, EQUALS], *amount(low)]
    if parameters_of([low, high]):
        return [
            [upper, glyph(" - "), lower, EQUALS, expression(high - low), AT_LEAST, sp.S.Zero],
            _proviso(high - low),
        ]
    return [[lower, EQUALS], *amount(low), [AT_MOST, upper, EQUALS], *amount(high)]


def fuzzy_numbers(numbers: Sequence[Proved]) -> list[Block]:
    curved = [number for number in numbers if not _is_obvious(number[1])]
    opening = note(_CRITERION)
    if len(curved) < len(numbers):
        which = "Each straight bound has" if curved else "Here every bound is straight, with"
        opening.words.append(f" {which} a slope of the right sign.")
    arguments = _Arguments()
    for name, bounds, proof in curved[:MOST_PROVED]:
        for (side, way), curve, pieces in zip(SIDES, bounds, proof, strict=True):
            arguments.add(Name(name, side), curve, way, pieces)
    orders = listing([_order(name, bounds) for name, bounds, _ in numbers[:MOST_PROVED]])
    order = say(" At ", at(sp.S.One), ", ", *orders, ".")
    if len(numbers) > MOST_PROVED:
        order.words.append(f" The rest of the proofs for the {len(numbers)} numbers is left out.")
    if not curved:
        return [say(*opening.words, *order.words)]
    return [opening, *arguments.blocks(), order]


def number_proof(name: str, bounds: Bounds, proof: NumberProof) -> list[Block]:
    return fuzzy_numbers([(name, bounds, proof)])
