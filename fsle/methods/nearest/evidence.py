"""The triangular or trapezoidal `x` whose `A x` is nearest to `w`, where that is no solution."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr

from fsle.exact.curve import line
from fsle.exact.scalar import Scalar, expression, in_order, is_zero
from fsle.records.answer import Answer, Evidence, Status, Vector
from fsle.records.bounds import Bounds
from fsle.records.certificate import Rule
from fsle.records.problem import Problem
from fsle.symbolic.expression import HALF, ONE, ZERO
from fsle.symbolic.square_roots import square_root


class Trapezoid(NamedTuple):
    """The core reaches `radius` from its `centre`, and the support a spread further."""

    centre: Scalar
    radius: Scalar
    left: Scalar
    right: Scalar

    @classmethod
    def of(cls, bounds: Bounds) -> "Trapezoid":
        """The one with these cuts at the levels 0 and 1."""
        low, high = (curve.at(ONE) for curve in bounds)
        left, right = low - bounds.lower.at(ZERO), bounds.upper.at(ZERO) - high
        return cls((high + low) * HALF, (high - low) * HALF, left, right)

    @property
    def bounds(self) -> Bounds:
        low, high = self.centre - self.radius, self.centre + self.radius
        return Bounds(line(low - self.left, low), line(high + self.right, high))

    @property
    def common_spread(self) -> Scalar:
        """What the two spreads can lose together, with no change to the sum of the bounds."""
        return min(self.left, self.right, key=in_order)


class Primitive(NamedTuple):
    """An antiderivative, with the rules that make it analytic, as in `PieceProof`."""

    formula: Expr
    domain: tuple[tuple[Expr, Rule], ...]


@dataclass(frozen=True)
class Nearest(Evidence):
    """The optimum needs no certificate: the checker works out its slopes."""

    kind = "nearest"
    questions = ("nearest",)
    statuses = (Status.SOLVED,)

    squared: Scalar  # the distance
    primitives: tuple[Primitive, ...] = ()  # for the `moments` of the targets' curved pieces
    other: tuple[Bounds, ...] = ()  # a second vector that is as near
    pins: tuple[Vector, ...] = ()  # why there is none: for the common spreads, and the radii

    def fits(self, answer: Answer) -> bool:
        told = answer.unique is not None and answer.unique != bool(self.other)
        return told and answer.method == "nearest" and not answer.problem.parameters

    def distance(self, answer: Answer) -> Expr:
        return square_root(expression(self.squared))


def has_shape(bounds: Bounds, shape: str | None) -> bool:
    if not all(curve.is_linear and len(curve.merged().pieces) == 1 for curve in bounds):
        return False
    return shape != "triangular" or is_zero(bounds.width.at(ONE))


def image(problem: Problem, x: Sequence[Bounds]) -> tuple[Bounds, ...]:
    """`A x`, to be compared with the problem's targets."""
    sums = problem.for_sums.apply([pair.total for pair in x])
    widths = problem.for_widths.apply([pair.width for pair in x])
    return tuple(map(Bounds.around, sums, widths))


def rigid_parts(x: Sequence[Trapezoid], shape: str | None) -> list[Vector]:
    """The nonnegative vectors that `A x` sees through `|A|` alone, in the order of the pins."""
    spreads = tuple(number.common_spread for number in x)
    return [spreads] if shape == "triangular" else [spreads, tuple(number.radius for number in x)]
