"""Prove that a curve is monotone or nonnegative, or find exact levels that show it is not."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq
from sympy import Expr

from fsle.exact.curve import Curve, vanishes
from fsle.exact.piece import (
    Piece,
    bernstein_coefficients,
    bernstein_least,
    degree,
    moving_part,
    piece_expression,
    piece_parameters,
    piece_rise,
    piece_value,
    proportional_parts,
    slope,
    slope_expression,
)
from fsle.exact.scalar import (
    Scalar,
    between,
    expression,
    is_nonnegative,
    parameters_of,
    sign,
    signs,
)
from fsle.proof.plain_faults import negative_sample
from fsle.proof.rules import Claim, Negative
from fsle.proof.signs import prove
from fsle.proof.zeros import Zeros, steady_sign
from fsle.records.certificate import BERNSTEIN, PieceProof, Rule
from fsle.symbolic.ball_arithmetic import enclose
from fsle.symbolic.constants import guards, require_defined, sign_of
from fsle.symbolic.expression import LEVEL, Undefined, Unsettled, height, symbols_of, varies, walk
from fsle.symbolic.functions import FUNCTIONS, NO_PROOFS, first_foreign
from fsle.symbolic.polynomial import rational_ends, simplest_between
from fsle.symbolic.substitution import BRANCHING, at_level

Levels = tuple[Scalar, Scalar]
SIMPLE = PieceProof(BERNSTEIN)
MOST_BITS, FEW_BITS = 4000, 40  # how near to a level a second one is sought


class Falls(Exception):
    """The curve moves the wrong way between these two levels."""

    def __init__(self, levels: Levels):
        super().__init__(levels)
        self.levels = levels


class Demand(NamedTuple):
    """`value >= 0` is needed. It has the sign of the rise between `levels`, if there are any."""

    value: Scalar
    levels: Levels | None


def _approach(level: Scalar, end: Scalar, is_close: Callable[[fmpq], bool], most: int) -> fmpq:
    """A simple rational between `level` and `end`, close enough to `level` to pass a test."""
    point, bits = between(level, end), 2
    while not is_close(point):
        bits += 1 + bits // 4
        if bits > most:
            raise Unsettled("no level was found that shows a failure near {}", expression(level))
        base, step = rational_ends(expression(level), 2 * bits + 64)[1], fmpq(1, 2**bits)
        if sign(end - base - step) > 0:
            point = simplest_between(base + step / 2, base + step)
    return point


def domain_of(expr: Expr, start: Scalar, end: Scalar, effort: int) -> tuple[tuple[Expr, Rule], ...]:
    """Prove that a formula is continuous on a closed stretch and analytic inside it."""
    stretch = expression(start), expression(end)
    doubt = Unsettled("fsle cannot prove that {} is real and continuous", expr, stretch)
    if symbols_of(expr) - {LEVEL}:
        raise Unsettled("fsle has no proofs for a parameter inside {}", expr, stretch)
    if (node := first_foreign(expr, FUNCTIONS)) is not None:
        branching = "fsle cannot find exact ends and limits for the pieces of {}"
        raise Unsettled(branching if node.func in BRANCHING else NO_PROOFS, node, stretch)
    table: dict[Expr, Rule] = {}
    try:
        for guard in guards(expr):
            if varies(guard.expr):
                found, rule = steady_sign(guard.expr, start, end, effort)
                if not found or found not in guard.signs:
                    raise doubt
                table[found * guard.expr] = rule
        for level in stretch:
            require_defined(expr, level)
    except (Zeros, Undefined):
        raise doubt from None
    return tuple(table.items())


def _rises(piece: Piece, start: Scalar, end: Scalar, effort: int) -> PieceProof:
    """For a piece without parameters."""
    if degree(piece) is not None and bernstein_least(slope(piece), start, end) >= 0:
        return SIMPLE
    f = piece_expression(piece)
    domain = domain_of(f, start, end, effort)
    try:
        return PieceProof(prove(Claim(slope_expression(piece), start, end, False), effort), domain)
    except Negative as negative:
        level = negative.level

    def falls(low: Scalar, high: Scalar) -> bool:
        with suppress(Unsettled):
            return sign_of(at_level(f, expression(high)) - at_level(f, expression(low))) < 0
        return False

    for levels in (_inner(start, end), (level, end)):
        if falls(*levels):
            raise Falls(levels)
    most = MOST_BITS + 16 * (height(f) + height(expression(level)))
    raise Falls((level, _approach(level, end, lambda point: falls(level, point), most)))


def _inner(start: Scalar, end: Scalar) -> Levels:
    """Two levels that belong to the piece on this stretch."""
    return between(start, end) if start else start, end


def direction_of(piece: Piece, start: Scalar, end: Scalar, effort: int) -> tuple[int, PieceProof]:
    """1 for a piece that never falls, -1 for one that never rises. Otherwise raises `Falls`."""
    with suppress(Falls):
        return 1, _rises(moving_part(piece), start, end, effort)
    return -1, _rises(moving_part(piece, -1), start, end, effort)


def piece_rises(
    piece: Piece, start: Scalar, end: Scalar, effort: int, demands: list[Demand]
) -> PieceProof:
    """For a piece without a constant term. What depends on parameters is added to `demands`."""
    if not piece_parameters(piece):
        return _rises(piece, start, end, effort)
    top = degree(piece)
    if top is not None and top <= 2:
        slopes = bernstein_coefficients(slope(piece), start, end)
        if top == 2 and any(signs(c) == {-1} for c in slopes):
            _seek_fall(piece, start, end)
        demands += [Demand(c, _inner(start, end) if top == 1 else None) for c in slopes]
        return SIMPLE
    if top is not None and bernstein_least(slope(piece), start, end) >= 0:
        return SIMPLE
    return _weighted(piece, start, end, effort, demands)


def _seek_fall(piece: Piece, start: Scalar, end: Scalar) -> None:
    """Try short stretches at both ends. The fall may be too short for some parameters to show."""
    for bits in range(1, FEW_BITS, 4):
        step = (end - start) / 2**bits
        for levels in (_inner(start, start + step), (end - step, end)):
            if signs(piece_rise(piece, *levels)) == {-1}:
                raise Falls(levels)


def _weighted(
    piece: Piece, start: Scalar, end: Scalar, effort: int, demands: list[Demand]
) -> PieceProof:
    """The piece as a sum of monotone parts without parameters, each with a weight."""
    parts = proportional_parts(piece)
    stretch = expression(start), expression(end)
    doubt = Unsettled(
        "fsle cannot say for which parameters {} is monotone", piece_expression(piece), stretch
    )
    if len(parts) == 1 and (known := signs(parts[0][0])) in ({1}, {-1}):
        _rises(moving_part(parts[0][1], min(known)), start, end, effort)  # may raise `Falls`
    rules, factors = [], []
    domain: dict[Expr, Rule] = {}
    for weight, part in parts:
        try:
            way, proof = direction_of(part, start, end, effort)
        except Falls:
            raise doubt from None
        rule, levels = proof.slope, _inner(start, end)
        if not is_nonnegative(weight * way):
            # The rule shows a slope `>= 0`. The weight's sign is needed only if the part moves.
            if vanishes(slope_expression(part), start, end):
                rule = Rule("zero")
            elif len(parts) == 1 and sign(piece_rise(part, *levels)) == way:
                demands.append(Demand(weight * way, levels))
            else:
                raise doubt
        rules.append(rule)
        factors.append((expression(weight), way))
        domain |= dict(proof.domain)
    return PieceProof(Rule("weighted", tuple(rules), factors=tuple(factors)), tuple(domain.items()))


def _check_jump(curve: Curve, index: int, direction: int, demands: list[Demand]) -> None:
    knot, end, after = curve.knots[index], curve.knots[index + 1], curve.pieces[index + 1]
    before = piece_value(curve.pieces[index], knot)
    jump = (piece_value(after, knot) - before) * direction

    def shows(point: Scalar) -> bool:
        return signs(piece_value(after, point) - before) == {-direction}

    if signs(jump) == {-1}:
        if shows(end):
            raise Falls((knot, end))
        if not (piece_parameters(after) or parameters_of([jump])):
            size = height(expression(jump)) + height(piece_expression(after))
            raise Falls((knot, _approach(knot, end, shows, MOST_BITS + 16 * size)))
        with suppress(Unsettled):  # no one level need show the jump for all values
            raise Falls((knot, _approach(knot, end, shows, FEW_BITS)))
    demands.append(Demand(jump, (knot, knot)))


def prove_monotone(
    curve: Curve, direction: int, effort: int, demands: list[Demand]
) -> tuple[PieceProof, ...]:
    """Raises `Falls`, or else `Unsettled`: a doubt about one piece does not hide another's fall."""
    proofs, doubt = [], None
    for index, (start, end, piece) in enumerate(curve.stretches()):
        try:
            proofs.append(piece_rises(moving_part(piece, direction), start, end, effort, demands))
            if index:
                _check_jump(curve, index - 1, direction, demands)
        except Unsettled as error:
            doubt = doubt or error
    if doubt:
        raise doubt
    return tuple(proofs)


def _plainly_positive(f: Expr, level: Scalar) -> bool:
    """A ball is far cheaper than the exact value of a long sum."""
    span = None if symbols_of(f) - {LEVEL} else enclose(f, 64, expression(level))
    return bool(span and span[0] > 0)


def negative_level(curve: Curve, effort: int) -> Scalar | None:
    """A level at which the curve is negative, whatever its parameters. None proves nothing."""
    for start, end, piece in curve.stretches():
        with suppress(Unsettled, Undefined):
            if degree(piece) is not None and bernstein_least(piece, start, end) >= 0:
                continue
            f = piece_expression(piece)
            for level in _inner(start, end):
                if not _plainly_positive(f, level) and signs(piece_value(piece, level)) == {-1}:
                    return level
            if any(node.func in FUNCTIONS and varies(node) for node in walk(f)):
                if (seen := negative_sample(piece, start, end)) is not None:
                    return seen
                continue  # a proof can be hard, and the bounds will show any fault that is left
            domain_of(f, start, end, effort)
            try:
                prove(Claim(f, start, end, False), effort)
            except Negative as negative:
                return negative.level
    return None
