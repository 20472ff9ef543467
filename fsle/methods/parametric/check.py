"""Check a parametric hull: each bound is attained in the box, and is never exceeded.

The certificate only says which faces to look at. Every sign and every value is computed again.
Throughout, `direction` is 1 for a lower bound and -1 for an upper bound.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise, product
from typing import Any

from flint import arb, fmpq
from sympy import Expr

from fsle.checker import balls
from fsle.checker.answers import Checker
from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.certificates import replay
from fsle.checker.spot_checks import LEVELS, check_range, chosen_outputs, spread_out
from fsle.checker.stated import CrispSystem, differ
from fsle.effort import unlimited
from fsle.exact.curve import Curve, common_knots
from fsle.exact.piece import piece_expression
from fsle.exact.scalar import Scalar, expression, sign
from fsle.methods.parametric.evidence import (
    AT_LOWER,
    AT_UPPER,
    FREE,
    Attainment,
    BoundCertificate,
    BoxPoint,
    FaceTree,
    ParametricHull,
)
from fsle.methods.parametric.theory.box import (
    ALL_LEVELS,
    LevelRange,
    SignsByParameter,
    covering_faces,
    free_parameters,
)
from fsle.methods.parametric.theory.outputs import Determinant, OutputFunction, ParametricSystem
from fsle.methods.parametric.theory.subinterval_signs import SignChange, SubintervalSigns
from fsle.progress import track
from fsle.records.answer import Answer
from fsle.symbolic.algebra import reduces_to_zero
from fsle.symbolic.expression import ONE, ZERO

EXCEEDED = "a bound may be exceeded: its cases do not cover all values of the parameters"
MISSED = "a bound is not attained at the stated values of the parameters"
SINGULAR = "the matrix may be singular for some values of the parameters"
MOST_NEIGHBOUR_WORK = 600  # in entries of the matrices that the second opinion solves at a level


def check_parametric_hull(answer: Answer, evidence: ParametricHull, given: Assumptions) -> None:
    system = ParametricSystem(answer.problem, unlimited)
    box = FREE * len(system.parametric.parameters)
    trees = [evidence.regularity, *(c.tree for pair in evidence.certificates for c in pair)]
    insist(all(tree.face == box for tree in trees), EXCEEDED)
    insist(all(len(node.face) == len(box) for tree in trees for node in tree.walk()), EXCEEDED)
    _check_regularity(Determinant(system), evidence.regularity)
    weights = answer.question.affine_rows(answer.problem).rows
    rows = list(zip(weights, answer.x, evidence.certificates, strict=True))
    for row, bounds, certificates in track(rows, "checking"):
        output = OutputFunction(system, row)
        for direction, curve, certificate in zip((1, -1), bounds, certificates, strict=True):
            _check_tree(output, certificate.tree, ALL_LEVELS, direction)
            _check_envelope(system, output, curve, certificate, direction)


def _check_cover(node: FaceTree, signs: SignsByParameter, direction: int) -> None:
    """Check that the children include every face that the signs of the derivatives allow."""
    fixed = [k for k in free_parameters(node.face) if node.children[0].face[k] != FREE]
    insist(signs.keys() >= set(fixed), EXCEEDED)
    faces = {child.face for child in node.children}
    needed = covering_faces(node.face, {k: signs[k] for k in fixed}, direction)
    insist(all(face in faces for face in needed), EXCEEDED)


def _check_regularity(determinant: Determinant, tree: FaceTree) -> None:
    """Check that the determinant has one nonzero sign on the whole box at level 0."""
    signs = {determinant.sign_at(determinant.vertex(face)) for face in tree.leaves()}
    insist(signs in ({1}, {-1}), SINGULAR)
    for node in tree.walk():
        if node.children:
            _check_cover(node, determinant.derivative_signs(node.face), 1)
        else:
            insist(determinant.keeps_sign(node.face, by_formula=node.by_formula), SINGULAR)


def _check_tree(output: OutputFunction, node: FaceTree, levels: LevelRange, direction: int) -> None:
    """Check that at these levels the extreme over the node's face lies on one of its leaves."""
    parts = [levels] * len(node.children)
    if not node.children:
        insist(len(free_parameters(node.face)) <= 1, EXCEEDED)
    elif node.level is None:
        signs = output.derivative_signs(node.face, levels, by_formula=node.by_formula)
        _check_cover(node, signs, direction)
    else:
        insist(levels[0] < node.level < levels[1], EXCEEDED)
        insist([half.face for half in node.children] == [node.face] * 2, EXCEEDED)
        parts = [(levels[0], node.level), (node.level, levels[1])]
    for child, part in zip(node.children, parts, strict=True):
        _check_tree(output, child, part, direction)


def _check_envelope(
    system: ParametricSystem,
    output: OutputFunction,
    curve: Curve,
    certificate: BoundCertificate,
    direction: int,
) -> None:
    """Check that on each subinterval the curve equals the best value among the candidates."""
    right_ends = tuple(attainment.end for attainment in certificate.attainments)
    subintervals = list(pairwise((ZERO, *right_ends)))
    insist(right_ends[-1:] == (ONE,) and all(sign(b - a) > 0 for a, b in subintervals), MISSED)
    knots = common_knots(Curve((), t) for t in (right_ends, curve.knots, system.parametric.knots))
    insist(len(knots) == len(right_ends), "a knot lies inside a subinterval of the certificate")
    leaves = certificate.tree.leaves()
    for (start, end), attainment in zip(subintervals, certificate.attainments, strict=True):
        signs = SubintervalSigns(start, end, partial(_by_lemma, attainment, start), unlimited)
        try:
            candidates = output.candidates(leaves, signs)
            point = _matching_point(attainment.point, list(candidates.values))
            insist(candidates.better(point, direction, signs) is None, "a bound is exceeded")
            signs.require_defined(piece := curve.piece_at(end))
        except SignChange:
            insist(False, "a sign changes inside a subinterval of the certificate")
        value = candidates.ring.expression(candidates.values[point])
        insist(reduces_to_zero(piece_expression(piece) - value), MISSED)


def _matching_point(claimed: BoxPoint, points: Sequence[BoxPoint]) -> BoxPoint:
    """Return the candidate that equals the claimed point, however its value is written."""
    face, free_value = claimed
    same = (p for p in points if p.face == face and _same_value(p.free_value, free_value))
    insist(match := next(same, None), MISSED)
    return match or claimed


def _same_value(a: Expr | None, b: Expr | None) -> bool:
    return a == b or (a is not None and b is not None and reduces_to_zero(a - b))


def _by_lemma(attainment: Attainment, start: Scalar, f: Expr) -> int:
    """Return the sign of `f` on the subinterval, by replaying one of the stored lemmas.

    A lemma's own expression only selects the rule. The rule is replayed on `f` itself.
    """
    rows = [(f_sign, written, rule) for written, rule in attainment.lemmas for f_sign in (1, -1)]
    rows.sort(key=lambda row: row[0] * f != row[1])
    for f_sign, written, rule in rows:
        if reduces_to_zero(f_sign * f - written):
            strict = rule.name != "zero"
            replay(rule, f_sign * f, expression(start), expression(attainment.end), strict)
            return f_sign * strict
    insist(False, "a comparison of two values has no proof")
    return 0


class _BoxAtLevel:
    """The crisp systems at one level, whose solutions are compared with the claimed bounds.

    A `place` is a face with letters for the fuzzy parameters and the fuzzy terms only. The
    right-hand side needs none, since `CrispSystem` lets it range over its cuts.
    """

    def __init__(self, answer: Answer, level: fmpq):
        self._problem, self._level, self.outputs = answer.problem, level, chosen_outputs(answer)
        numbers = [parameter.bounds for parameter in answer.problem.shared]
        numbers += [term.bounds for term in answer.problem.fuzzy]
        self.cuts = balls.ParameterPoint({}).cuts(numbers, level)
        self.claimed = {k: balls.ParameterPoint({}).cut(answer.x[k], level) for k in self.outputs}
        self._known: dict[str, dict[int, balls.BallInterval]] = {}

    def visit(self, place: str, free_value: arb | None = None) -> dict[int, balls.BallInterval]:
        """Solve at a place, check that no bound is exceeded, and return the range of each output.

        A free parameter takes `free_value`, or else the midpoint of its cut.
        """
        if free_value is None and place in self._known:
            return self._known[place]
        values = [
            {AT_UPPER: high, FREE: (low + high) / 2 if free_value is None else free_value}.get(
                letter, low
            )
            for letter, (low, high) in zip(place, self.cuts, strict=True)
        ]
        symbols = [symbol for symbol, _ in self._problem.shared]
        point = balls.ParameterPoint(dict(zip(symbols, values, strict=False)))
        rows = list(self.outputs.values())
        system = CrispSystem(self._problem, point, rows, values[len(symbols) :])
        ranges = dict(zip(self.outputs, system.ranges(self._level), strict=True))
        for k, reached in ranges.items():
            check_range(self.claimed[k], reached)
        if free_value is None:
            self._known[place] = ranges
        return ranges


def second_opinion_on_parametric_hull(answer: Answer, evidence: ParametricHull) -> None:
    """Solve crisp systems where the bounds are said to be reached, and at neighbouring places.

    A small box has all its vertices visited. In a large one the neighbours are a sample.
    """
    most = max(2, MOST_NEIGHBOUR_WORK // (len(answer.problem.unknowns) + 2) ** 2)
    for level in (LEVELS[0], LEVELS[2]):
        box, places = _BoxAtLevel(answer, level), []
        size, shared = len(box.cuts), len(answer.problem.shared)
        for k, side in product(box.outputs, (0, 1)):
            face, free_value = evidence.certificates[k][side].point_at(level)
            curve = Curve(({} if free_value is None else {free_value: ONE},))
            value = (
                None if free_value is None else balls.ParameterPoint({}).real_value(curve, level)
            )
            reached = box.visit(place := face[:size], value)[k][side]
            insist(not differ(reached, box.claimed[k][side]), MISSED)
            for j, letter in enumerate(place):
                others = AT_LOWER + AT_UPPER + FREE * (j < shared)
                places += [
                    place[:j] + other + place[j + 1 :] for other in others if other != letter
                ]
        if 2**size <= most:
            places += map("".join, product(AT_LOWER + AT_UPPER, repeat=size))
        places = list(dict.fromkeys(places))
        for index in spread_out(len(places), 2 * most):
            box.visit(places[index])


CHECKERS: dict[str, Checker[Any]] = {
    ParametricHull.kind: Checker(check_parametric_hull, second_opinion_on_parametric_hull)
}
