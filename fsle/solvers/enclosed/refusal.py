"""Refuse a large system without an exact solve, where an enclosure shows a negative width."""

from flint import fmpq

from fsle.exact.curve import common_knots
from fsle.linear import cost
from fsle.linear.verified.inverse_products import Estimate
from fsle.methods.enclosure.evidence import NegativeWidth
from fsle.methods.enclosure.theory import power_of_ten
from fsle.records.answer import Answer, Status
from fsle.records.estimates import whole_radius, width_task
from fsle.records.kinds.enclosure import can_enclose
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.symbolic.expression import HALF, ONE, ZERO

SMALLEST = 100  # unknowns
LEAST_SECONDS = 0.1  # of an exact solve; below this, importing NumPy takes longer
LEAST_GAIN = 3  # the floats are wasted on a system that has a solution
MOST_KNOTS = 8


def refusal(problem: Problem, question: Question, effort: int) -> Answer | None:
    """None proves nothing."""
    if len(problem.unknowns) < SMALLEST or not can_enclose(problem, question):
        return None
    floats, exact = cost.of_floats(len(problem.unknowns)), cost.of_solving(problem.for_sums, 1)
    worthwhile = exact.seconds > max(LEAST_SECONDS, LEAST_GAIN * floats.seconds)
    if not worthwhile or floats.bytes > cost.memory() / 2:
        return None
    from fsle.linear.verified.adaptive import from_floats  # imports NumPy

    levels = _levels(problem)
    for rows in from_floats(width_task(problem, levels)):
        if (evidence := _negative_width(rows, levels)) is not None:
            return Answer(problem, question, "mikaeilvand", Status.NO_SOLUTION, evidence)
        if all(min(row.signed) >= 0 for row in rows):
            break
    return None


def _levels(problem: Problem) -> list[fmpq]:
    if problem.is_triangular:
        return [ZERO]
    knots = [knot for knot in common_knots(problem.target_widths) if isinstance(knot, fmpq)]
    return list(dict.fromkeys([ZERO, ONE, HALF, *knots[:: 1 + len(knots) // MOST_KNOTS]]))


def _negative_width(rows: list[Estimate], levels: list[fmpq]) -> NegativeWidth | None:
    """The first. Its bound has room to spare, so that another machine's estimates confirm it."""
    for unknown, row in enumerate(rows):
        for level, width in zip(levels, row.signed, strict=True):
            if (bound := width + 2 * whole_radius(row)) < 0:
                unit = power_of_ten(-bound) / 10_000
                return NegativeWidth(unknown, level, (bound / unit).ceil() * unit)
    return None
