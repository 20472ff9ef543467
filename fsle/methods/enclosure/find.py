"""The hull within a tolerance: estimate its weights, and round them to short decimals."""

from dataclasses import replace

from flint import fmpq

from fsle.errors import InputError
from fsle.linear.verified.inverse_products import NoInverse
from fsle.methods.enclosure.theory import Spreads, Weights, power_of_ten
from fsle.records.answer import Answer, Status
from fsle.records.estimates import HullEstimator, Nearly, margins
from fsle.records.kinds.enclosure import Enclosed, Enclosure, can_enclose
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.solvers.crisp import Singular
from fsle.solvers.verdict import conclude
from fsle.symbolic.expression import HALF, ZERO, Unsettled, to_rational

# An error is made of twice the padding, and of rounding. With the radius and the rounding each at
# most a quarter of what is allowed, there is still room to round the error up to two digits.
PADDING = fmpq(5, 4)  # of the radius; the excess lets another machine's estimates confirm it
QUARTER = fmpq(1, 4)


def hull(problem: Problem, question: Question, effort: int) -> Answer:
    if not can_enclose(problem, question):
        raise InputError(_obstacle(problem))
    assert question.tolerance is not None
    answer = Answer(problem, question, "hull", Status.SOLVED, Enclosure(()), unique=True)
    if not (answer := conclude(answer, [], effort)).has_solution:
        return answer
    estimator = HullEstimator(problem, question, question.tolerance)
    try:
        rows = _within(estimator, question.tolerance)
    except NoInverse as error:
        if error.proved:
            raise Singular from None
        raise InputError(
            "the hull needs a matrix with an inverse, and this one is almost certainly singular: "
            "it is so in floats and modulo a large prime"
        ) from None
    x = estimator.spreads.bounds([row.lower for row in rows], [row.upper for row in rows])
    return replace(answer, evidence=Enclosure(rows), x=x)


def _obstacle(problem: Problem) -> str:
    if problem.is_crisp and problem.parameters:
        name = min(symbol.name for symbol in problem.parameters)
        return f"tolerance needs numbers, and {name} is a symbol; give it a value, or leave it out"
    return (
        "tolerance applies where the coefficients, and those of any outputs, are crisp and "
        "rational (floats are); leave it out for the exact hull"
    )


def _within(estimator: HullEstimator, tolerance: fmpq) -> tuple[Enclosed, ...]:
    for rows in estimator:
        sizes = [_largest_end(row, estimator.spreads) for row in rows]
        allowed = tolerance * max(sizes)
        if all(row.radius <= allowed * QUARTER for row in rows):
            # Where the estimates permit it, a small unknown gets as many digits as a large one.
            wanted = (tolerance * (size or allowed) for size in sizes)
            return tuple(map(_rounded, rows, wanted))
    reason = "no enclosure reached the tolerance {}, since irrational numbers in w cancel"
    raise Unsettled(reason, to_rational(tolerance))


def _largest_end(row: Nearly, spreads: Spreads) -> fmpq:
    """A lower bound for it."""
    return max(max(spreads.reach(row.lower), spreads.reach(row.upper)) - row.radius, ZERO)


def _rounded(row: Nearly, wanted: fmpq) -> Enclosed:
    if not (rounding := max(wanted * QUARTER, row.radius)):
        return Enclosed(row.lower, row.upper, ZERO)  # all of the hull is zero
    # The core is rounded by a unit at most, and each spread's weight by half a unit.
    unit = power_of_ten(rounding * 2 / (len(row.lower) + 1)) / 10
    padding = row.radius * PADDING
    (lower, below), (upper, above) = (_outward(w, unit, padding) for w in (row.lower, row.upper))
    error = max(below, above)
    return Enclosed(lower, upper, error and _up(error, power_of_ten(error) / 100))


def _up(value: fmpq, unit: fmpq) -> fmpq:
    return (value / unit).ceil() * unit


def _outward(near: Weights, unit: fmpq, padding: fmpq) -> tuple[Weights, fmpq]:
    """Multiples of the unit whose bound is outside by at least the padding, and their error."""
    spreads = [max((a / unit + HALF).floor() * unit, ZERO) for a in near[1:]]
    least, most = margins((ZERO, *spreads), near)
    core = _up(padding - least, unit)
    return (core, *spreads), core + most + padding
