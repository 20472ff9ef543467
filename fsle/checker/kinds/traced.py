"""Multiply out a solution under the exact product, and check that it is the only one."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.certificates import replay
from fsle.checker.equations import check_equal
from fsle.checker.numbers import check_numbers
from fsle.exact.curve import common_knots, curve_of, piece_vanishes
from fsle.exact.piece import Piece, piece_expression
from fsle.exact.products import product_on
from fsle.exact.scalar import Scalar, expression, is_zero, sign
from fsle.methods.fully_fuzzy.check import check_chains, check_constants
from fsle.methods.fully_fuzzy.theory.completeness import is_rigid
from fsle.methods.fully_fuzzy.theory.cones import Tree
from fsle.methods.fully_fuzzy.theory.interval_system import OUTER, chain_at
from fsle.progress import track
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds
from fsle.records.kinds.traced import Traced
from fsle.records.sides import sides
from fsle.records.stretches import SignProof, Stretch
from fsle.symbolic.expression import ONE, ZERO

_UNFIT = "the proof of a product does not fit its factors"


def _replayed_sign(proofs: Iterator[SignProof], piece: Piece, start: Scalar, end: Scalar) -> int:
    proof = next(proofs, None)
    if proof is None or proof.sign not in (-1, 1):
        insist(proof and proof.sign == 0 and piece_vanishes(piece, start, end), _UNFIT)
        return 0
    f = proof.sign * piece_expression(piece)
    replay(proof.rule, f, expression(start), expression(end), True)
    return proof.sign


def _product(a: Bounds, x: Bounds, stretches: Sequence[Stretch]) -> Bounds:
    """Both factors are known to be fuzzy numbers, analytic between their knots."""
    knots = tuple(stretch.end for stretch in stretches)
    check_constants(knots)
    cells = list(pairwise([ZERO, *knots]))
    insist(knots[-1:] == (ONE,) and all(sign(end - start) > 0 for start, end in cells), _UNFIT)
    insist(all(any(is_zero(t - knot) for knot in knots) for t in common_knots([*a, *x])), _UNFIT)
    rows = [
        product_on(a, x, start, end, partial(_replayed_sign, iter(stretch.signs)))
        for (start, end), stretch in zip(cells, stretches, strict=True)
    ]
    return Bounds(*(curve_of(pieces, knots) for pieces in zip(*rows, strict=True)))


def check(answer: Answer, evidence: Traced, given: Assumptions) -> None:
    problem, x, census = answer.problem, answer.x, evidence.census
    insist(len(x) == len(problem.unknowns), "an unknown has no bounds")
    check_numbers(x, answer.proofs, given)
    terms = zip(track(problem.fuzzy, "multiplying"), evidence.products, strict=True)
    products = [_product(term.bounds, x[term.column], stretches) for term, stretches in terms]
    for left, right in sides(problem, x, products):
        check_equal(left, right, given)
    if census is not None:
        levels = census.levels if isinstance(census, Tree) else OUTER
        check_chains(problem, levels, [chain := chain_at(x, levels)], census)
        rigid = not isinstance(census, Tree) or is_rigid(problem, levels, chain)
        insist(rigid, "the solution is not shown unique between the levels")
