"""A bound as the least, or the greatest, of the values at some points, stretch by stretch."""

from collections.abc import Sequence
from itertools import pairwise

from flint import fmpq
from sympy import Expr

from fsle.exact.curve import Curve
from fsle.exact.piece import Piece
from fsle.exact.scalar import Scalar
from fsle.methods.parametric.evidence import Face, Point, Reach
from fsle.methods.parametric.theory.subinterval_signs import Cut, Signs
from fsle.methods.parametric.theory.vertex_formulas import piece_from
from fsle.parametric.outputs import Model, Output, Rivals
from fsle.proof.zeros import Zeros, steady_sign
from fsle.records.certificate import Rule
from fsle.symbolic.ball_arithmetic import enclose, exact_value
from fsle.symbolic.expression import ZERO, to_rational


def _likeliest(rivals: Rivals, way: int, level: fmpq) -> Point:
    """The best at one level, by approximate values. It only guides the comparisons."""
    spans = (enclose(g, 200, to_rational(level)) for g in rivals.ring.generators)
    near = [*(exact_value(span[0]) if span else ZERO for span in spans), ZERO]
    near[-2] = level

    def value(point: Point) -> fmpq:
        top, bottom = (
            part(*near) for part in (rivals.values[point].top, rivals.values[point].bottom)
        )
        return way * top / bottom if bottom else ZERO

    return min(rivals.values, key=value)


class Envelope:
    def __init__(self, model: Model, output: Output, leaves: Sequence[Face], way: int, effort: int):
        self._model, self._output, self._leaves = model, output, leaves
        self._way, self._effort = way, effort

    def _on(self, start: Scalar, end: Scalar) -> tuple[Reach, Piece]:
        lemmas: dict[Expr, Rule] = {}

        def by_lemma(f: Expr) -> int:
            way, rule = steady_sign(f, start, end, self._effort)
            lemmas[-f if way < 0 else f] = rule
            return way

        signs = Signs(start, end, by_lemma, self._model.spend)
        rivals = self._output.rivals(self._leaves, signs)
        best = _likeliest(rivals, self._way, signs.sample)
        while better := rivals.better(best, self._way, signs):
            best = better
        self._model.spend(500 * (len(rivals.values[best].top) + len(rivals.values[best].bottom)))
        signs.require_defined(piece := piece_from(rivals.ring, rivals.values[best]))
        return Reach(end, best, tuple(lemmas.items())), piece

    def bound(self) -> tuple[Curve, tuple[Reach, ...]]:
        waiting = list(pairwise([ZERO, *self._model.family.knots]))[::-1]
        found = []
        while waiting:
            start, end = waiting.pop()
            try:
                found.append(self._on(start, end))
            except (Cut, Zeros) as cut:
                waiting += list(pairwise([start, *cut.levels, end]))[::-1]
        reaches, pieces = zip(*found, strict=True)
        return Curve(pieces, tuple(reach.end for reach in reaches)).merged(), reaches
