"""A hull, or the widths at some levels, as products with an inverse that can be estimated."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar
from fsle.linear.verified.inverse_products import Estimate, Task
from fsle.methods.enclosure.theory import Weights, ends, taken_apart
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.symbolic.expression import HALF, ZERO

CONSTANT_BITS = 256  # of an irrational number in `w`, beyond those of the tolerance


def _rational(matrix: Matrix, bits: int) -> tuple[Matrix, Matrix]:
    """A rational matrix nearby, and a column with the most that each row's errors add up to."""
    if matrix.is_rational:
        return matrix, Matrix(({},) * matrix.height, 1)
    spans = [[ends(a, bits) for a in row] for row in matrix.lists()]
    near = ([low for low, _ in row] for row in spans)
    slack = ([sum((high - low for low, high in row), ZERO)] for row in spans)
    return Matrix.from_lists(near, matrix.width), Matrix.from_lists(slack, 1)


def whole_radius(estimate: Estimate) -> fmpq:
    """With the effect of making `w` rational, which the last absolute column holds."""
    return estimate.radius + estimate.absolute[-1]


class Nearly(NamedTuple):
    """The weights of a negated lower bound and of an upper bound.

    The errors of either's weights add up to at most `radius`, so the bound is never further off.
    """

    lower: Weights
    upper: Weights
    radius: fmpq

    @classmethod
    def of(cls, estimate: Estimate) -> "Nearly":
        pairs = list(zip(estimate.signed, estimate.absolute[:-1], strict=True))
        lower, upper = tuple(d - g for g, d in pairs), tuple(d + g for g, d in pairs)
        return cls(lower, upper, whole_radius(estimate))


def margins(weights: Weights, others: Weights) -> tuple[fmpq, fmpq]:
    """At least and at most how far a bound with these weights is outside one with the others."""
    least = most = weights[0] - others[0]
    for weight, other in zip(weights[1:], others[1:], strict=True):
        if weight < other:
            least += weight - other
        else:
            most += weight - other
    return least, most


class HullEstimator:
    """The hull has the middles `M (upper + lower)/2` and the radii `|M| (upper - lower)/2`."""

    def __init__(self, problem: Problem, question: Question, tolerance: fmpq):
        self._bits = int((1 / tolerance).ceil().bit_length())
        self.spreads, *weights = taken_apart(problem.ranges)
        (lower, below), (upper, above) = (_rational(w, self._bits + CONSTANT_BITS) for w in weights)
        middles, radii = (part.map(lambda a: a * HALF) for part in (upper - lower, upper + lower))
        outputs = question.combinations(problem) if question.only or question.outputs else None
        self._task = Task(problem.for_sums, outputs, middles, radii.beside(below + above))

    def __iter__(self) -> Iterator[list[Nearly]]:
        """Ever better estimates of what the question asks for."""
        from fsle.linear.verified.adaptive import estimates  # imports NumPy

        return (list(map(Nearly.of, found)) for found in estimates(self._task, self._bits))


def width_task(problem: Problem, levels: Sequence[Scalar], unknown: int | None = None) -> Task:
    """The widths that the equations force at these levels, on one unknown or on all."""
    values = ([width.at(level) for level in levels] for width in problem.target_widths)
    widths, slack = _rational(Matrix.from_lists(values, len(levels)), CONSTANT_BITS)
    outputs = None if unknown is None else Matrix(({unknown: fmpq(1)},), len(problem.unknowns))
    if problem.is_plain:
        return Task(problem.for_sums, outputs, widths, slack, of_sizes=True)
    return Task(problem.for_widths, outputs, widths, slack)
