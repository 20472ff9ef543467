"""Check that pairs of bounds are fuzzy numbers."""

from collections.abc import Sequence

from sympy import Expr

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.certificates import replay
from fsle.exact.curve import Curve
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
from fsle.exact.scalar import Scalar, expression, is_nonnegative, sign
from fsle.progress import track
from fsle.records.bounds import Bounds
from fsle.records.certificate import NumberProof, PieceProof
from fsle.symbolic.algebra import reduces_to_zero
from fsle.symbolic.constants import guards, require_defined, sign_of
from fsle.symbolic.expression import ONE, varies
from fsle.symbolic.functions import FUNCTIONS, first_foreign

NOT_MONOTONE = "a bound is not shown to be monotone"


def check_numbers(
    pairs: Sequence[Bounds], proofs: Sequence[NumberProof], given: Assumptions
) -> None:
    """Bounds that are monotone, and in order at level 1, are in order at every level."""
    insist(len(pairs) == len(proofs), "a fuzzy number has no proof")
    for (lower, upper), proof in zip(track(pairs, "checking"), proofs, strict=True):
        _check_monotone(lower, 1, proof.lower, given)
        _check_monotone(upper, -1, proof.upper, given)
        given.need(upper.at(ONE) - lower.at(ONE), "a lower bound ends above its upper bound")


def _check_monotone(
    curve: Curve, way: int, proofs: Sequence[PieceProof], given: Assumptions
) -> None:
    for (start, end, piece), proof in zip(curve.stretches(), proofs, strict=True):
        given.check_real([end, *piece.values()])
        _check_piece(moving_part(piece, way), start, end, proof, given)
        if start:
            jump = piece_value(piece, start) - curve.at(start)
            given.need(jump * way, "a bound jumps the wrong way")


def _check_piece(piece: Piece, a: Scalar, b: Scalar, proof: PieceProof, given: Assumptions) -> None:
    top = degree(piece)
    if top is not None and proof.slope.name == "bernstein":
        if top <= 2:  # a straight slope is nonnegative exactly when both its ends are
            for value in bernstein_coefficients(slope(piece), a, b):
                given.need(value, NOT_MONOTONE)
        else:
            insist(bernstein_least(slope(piece), a, b) >= 0, NOT_MONOTONE)
    elif proof.slope.name == "weighted":
        _check_weighted(piece, a, b, proof, given)
    else:
        insist(not piece_parameters(piece), NOT_MONOTONE)
        check_domain(piece_expression(piece), expression(a), expression(b), proof)
        replay(proof.slope, slope_expression(piece), expression(a), expression(b), False)


def _check_weighted(
    piece: Piece, a: Scalar, b: Scalar, proof: PieceProof, given: Assumptions
) -> None:
    """A sum of monotone parts, with weights of the right signs."""
    parts = proportional_parts(piece)
    rows = zip(parts, proof.slope.factors, proof.slope.parts, strict=True)
    for (weight, part), (_, way), rule in rows:
        insist(way in (1, -1) and rule.name != "weighted", NOT_MONOTONE)
        _check_piece(moving_part(part, way), a, b, proof._replace(slope=rule), given)
        if rule.name != "zero" and not is_nonnegative(weight * way):
            # The weight's sign is necessary only for a part that is alone, and truly moves.
            insist(len(parts) == 1 and sign(piece_rise(part, a, b)), NOT_MONOTONE)
            given.need(weight * way, NOT_MONOTONE)


def check_domain(f: Expr, a: Expr, b: Expr, proof: PieceProof) -> None:
    """`f` is continuous on [a, b] and analytic inside. Inner conditions come first."""
    insist(first_foreign(f, FUNCTIONS) is None, "a bound holds a function that has no proofs")
    for guard in guards(f):
        if not varies(guard.expr):
            insist(sign_of(guard.expr) in guard.signs, "a constant is not real")
            continue
        rows = [(way * guard.expr, *row) for row in proof.domain for way in guard.signs - {0}]
        rows.sort(key=lambda row: row[0] != row[1])
        found = next((row for row in rows if reduces_to_zero(row[0] - row[1])), None)
        if found is None:
            return insist(False, "a root, a logarithm or a denominator has no proof")
        replay(found[2], found[0], a, b, True)
    require_defined(f, a)
    return require_defined(f, b)
