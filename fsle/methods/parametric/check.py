"""Check a hull with fuzzy coefficients: each bound is reached, and is never exceeded.

The certificate says which cases to look at. Every sign and every value is computed again.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

from sympy import Expr

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.certificates import replay
from fsle.exact.curve import Curve, common_knots
from fsle.exact.piece import piece_expression
from fsle.exact.scalar import Scalar, expression, sign
from fsle.methods.parametric.evidence import FREE, Case, Corners, Extreme, Point, Reach
from fsle.methods.parametric.theory.box import ALL_LEVELS, Levels
from fsle.methods.parametric.theory.outputs import Determinant
from fsle.methods.parametric.theory.subinterval_signs import Cut, Signs
from fsle.parametric.faces import Slope, cover, free_places
from fsle.parametric.outputs import Model, Output
from fsle.parametric.work import unlimited
from fsle.progress import track
from fsle.records.answer import Answer
from fsle.symbolic.algebra import reduces_to_zero
from fsle.symbolic.expression import ONE, ZERO

EXCEEDED = "a bound may be exceeded: its cases do not cover all values of the parameters"
MISSED = "a bound is not the value at its point"
SINGULAR = "the matrix may be singular for some values of the parameters"


def check(answer: Answer, evidence: Corners, given: Assumptions) -> None:
    model = Model(answer.problem, unlimited)
    box = FREE * len(model.family.parameters)
    trees = [evidence.regular, *(extreme.tree for pair in evidence.extremes for extreme in pair)]
    insist(all(tree.face == box for tree in trees), EXCEEDED)
    insist(all(len(case.face) == len(box) for tree in trees for case in tree.walk()), EXCEEDED)
    _check_regular(Determinant(model), evidence.regular)
    weights = answer.question.combinations(answer.problem).rows
    rows = list(zip(weights, answer.x, evidence.extremes, strict=True))
    for row, bounds, extremes in track(rows, "checking"):
        output = Output(model, row)
        for way, curve, extreme in zip((1, -1), bounds, extremes, strict=True):
            _check_case(output, extreme.tree, ALL_LEVELS, way)
            _check_envelope(model, output, curve, extreme, way)


def _check_cover(case: Case, slopes: Mapping[int, Slope], way: int) -> None:
    """The cases hold every face that the slopes leave possible, for the parameters they fix."""
    fixed = [k for k in free_places(case.face) if case.cases[0].face[k] != FREE]
    insist(slopes.keys() >= set(fixed), EXCEEDED)
    faces = {smaller.face for smaller in case.cases}
    insist(all(f in faces for f in cover(case.face, {k: slopes[k] for k in fixed}, way)), EXCEEDED)


def _check_regular(determinant: Determinant, tree: Case) -> None:
    signs = {determinant.sign_at(determinant.corner(face)) for face in tree.leaves()}
    insist(signs in ({1}, {-1}), SINGULAR)
    for case in tree.walk():
        if case.cases:
            _check_cover(case, determinant.slopes(case.face), 1)
        else:
            insist(determinant.is_steady(case.face, by_formula=case.by_formula), SINGULAR)


def _check_case(output: Output, case: Case, levels: Levels, way: int) -> None:
    parts = [levels] * len(case.cases)
    if not case.cases:
        insist(len(free_places(case.face)) <= 1, EXCEEDED)
    elif case.level is None:
        _check_cover(case, output.slopes(case.face, levels, by_formula=case.by_formula), way)
    else:
        insist(levels[0] < case.level < levels[1], EXCEEDED)
        insist([half.face for half in case.cases] == [case.face] * 2, EXCEEDED)
        parts = [(levels[0], case.level), (case.level, levels[1])]
    for smaller, part in zip(case.cases, parts, strict=True):
        _check_case(output, smaller, part, way)


def _check_envelope(model: Model, output: Output, curve: Curve, extreme: Extreme, way: int) -> None:
    ends = tuple(reach.end for reach in extreme.reaches)
    stretches = list(pairwise((ZERO, *ends)))
    insist(ends[-1:] == (ONE,) and all(sign(b - a) > 0 for a, b in stretches), MISSED)
    knots = common_knots(Curve((), own) for own in (ends, curve.knots, model.family.knots))
    insist(len(knots) == len(ends), "a knot lies inside a stretch of the certificate")
    leaves = extreme.tree.leaves()
    for (start, end), reach in zip(stretches, extreme.reaches, strict=True):
        signs = Signs(start, end, partial(_by_lemma, reach, start), unlimited)
        try:
            rivals = output.rivals(leaves, signs)
            point = _among(reach.point, list(rivals.values))
            insist(rivals.better(point, way, signs) is None, "a bound is exceeded")
            signs.require_defined(piece := curve.piece_at(end))
        except Cut:
            insist(False, "a sign changes inside a stretch of the certificate")
        value = rivals.ring.expression(rivals.values[point])
        insist(reduces_to_zero(piece_expression(piece) - value), MISSED)


def _among(claimed: Point, points: Sequence[Point]) -> Point:
    same = (p for p in points if p.face == claimed.face and _same_inner(p.inner, claimed.inner))
    insist(found := next(same, None), MISSED)
    return found or claimed


def _same_inner(a: Expr | None, b: Expr | None) -> bool:
    return a == b or (a is not None and b is not None and reduces_to_zero(a - b))


def _by_lemma(reach: Reach, start: Scalar, f: Expr) -> int:
    """A lemma's expression only says which rule to replay."""
    rows = [(way, written, rule) for written, rule in reach.lemmas for way in (1, -1)]
    rows.sort(key=lambda row: row[0] * f != row[1])
    for way, written, rule in rows:
        if reduces_to_zero(way * f - written):
            strict = rule.name != "zero"
            replay(rule, way * f, expression(start), expression(reach.end), strict)
            return way * strict
    insist(False, "a comparison of two values has no proof")
    return 0
