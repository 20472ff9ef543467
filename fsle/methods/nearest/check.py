"""Check the nearest vector by its Karush-Kuhn-Tucker conditions.

The squared distance is convex, so `x` is optimal if no allowed move of one corner lowers it.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, starmap

from flint import fmpq
from sympy import Expr

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import check_equal, check_independent
from fsle.checker.kinds.solution import check_pin
from fsle.checker.numbers import check_domain
from fsle.errors import VerificationError
from fsle.exact.curve import Column, Curve, vanishes
from fsle.exact.moments import Moments, moments
from fsle.exact.scalar import Scalar, dot, expression, is_nonnegative, is_zero, sign
from fsle.methods.nearest.evidence import Nearest, Primitive, Trapezoid, image, rigid_parts
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, stacked
from fsle.records.certificate import PieceProof, Rule
from fsle.records.problem import Problem
from fsle.symbolic.expression import HALF, LEVEL, ONE, ZERO, symbols_of
from fsle.symbolic.functions import derivative


def check(answer: Answer, evidence: Nearest, given: Assumptions) -> None:
    problem, shape = answer.problem, answer.question.shape
    x = _trapezoids(answer.x, problem, shape, given)
    primitives = iter(evidence.primitives)
    fitted = image(problem, answer.x)
    wanted = moments(chain.from_iterable(problem.targets), partial(_replayed, primitives))
    insist(next(primitives, None) is None, "an antiderivative is left over")
    gaps = starmap(_gap, zip(chain.from_iterable(fitted), wanted, strict=True))
    whole, tapered, squares = map(list, zip(*gaps, strict=True))
    given.check_real([evidence.squared])
    insist(is_zero(dot((ONE, s) for s in squares) - evidence.squared), "the distance is wrong")
    insist(sign(evidence.squared) > 0, "at distance 0 this is a solution")
    _check_optimal(problem, shape, x, whole, tapered)
    if answer.unique:
        _check_unique(problem, evidence, rigid_parts(x, shape))
    else:
        other = _trapezoids(evidence.other, problem, shape, given)
        check_equal(stacked(image(problem, evidence.other)), stacked(fitted), given)
        changes = (a - b for p, q in zip(x, other, strict=True) for a, b in zip(p, q, strict=True))
        insist(any(map(sign, changes)), "the second vector is no other")


def _trapezoids(
    x: Sequence[Bounds], problem: Problem, shape: str | None, given: Assumptions
) -> list[Trapezoid]:
    insist(len(x) == len(problem.unknowns), "an unknown has no bounds")
    for curve in (curve for bounds in x for curve in bounds):
        insist(curve.is_linear and len(curve.pieces) == 1, f"a bound is not {shape}")
        given.check_real(curve.pieces[0].values())
    found = list(map(Trapezoid.of, x))
    for _, radius, left, right in found:
        insist(all(map(is_nonnegative, (radius, left, right))), "this is not a fuzzy number")
        insist(shape != "triangular" or is_zero(radius), "a core is not a single point")
    return found


def _replayed(primitives: Iterator[Primitive], f: Expr, start: Scalar, end: Scalar) -> Expr:
    if (found := next(primitives, None)) is None:
        raise VerificationError("an integral has no antiderivative")
    formula, domain = found
    insist(not symbols_of(formula) - {LEVEL}, "an antiderivative is wrong")
    check_domain(formula, expression(start), expression(end), PieceProof(Rule("zero"), domain))
    insist(vanishes(derivative(formula) - f, start, end), "an antiderivative is wrong")
    return formula


def _gap(line: Curve, target: Moments) -> Moments:
    """Of `line - target`, where the line is `top + drop * (1 - z)`."""
    top, drop = line.at(ONE), line.at(ZERO) - line.at(ONE)
    whole, tapered = top + drop * HALF, top * HALF + drop * fmpq(1, 3)
    square = top * (whole - target.whole * 2) + drop * (tapered - target.tapered * 2)
    return Moments(whole - target.whole, tapered - target.tapered, square + target.square)


def _check_optimal(
    problem: Problem, shape: str | None, x: Sequence[Trapezoid], whole: Column, tapered: Column
) -> None:
    """The moments are those of each equation's lower gap and upper gap in turn."""
    n = len(x)
    columns = [[*gaps[::2], *(-gap for gap in gaps[1::2])] for gaps in (whole, tapered)]
    by_whole, by_tapered = problem.embedding.transposed().times(columns)
    for j, (_, radius, left, right) in enumerate(x):
        slopes = [(left, -by_tapered[j]), (right, -by_tapered[n + j])]
        if shape != "triangular":
            slopes.append((radius, -by_whole[j] - by_whole[n + j]))
        at_rest = all(
            sign(slope) == 0 if sign(size) else sign(slope) >= 0 for size, slope in slopes
        )
        insist(at_rest and is_zero(by_whole[j] - by_whole[n + j]), "a nearer vector exists")


def _check_unique(problem: Problem, evidence: Nearest, parts: Sequence[Sequence[Scalar]]) -> None:
    """A vector that is as near has the same image, and so the same sums of bounds."""
    check_independent(problem.for_sums, Assumptions())
    if not evidence.pins:
        return check_independent(problem.for_widths, Assumptions())
    images = problem.for_widths.times(list(map(list, parts)))
    for weights, widths in zip(evidence.pins, images, strict=True):
        check_pin(problem.for_widths, weights, dot(zip(weights, widths, strict=True)))
    return None
