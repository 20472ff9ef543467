"""Estimates of products with an inverse, ever tighter and ever dearer. Callers stop when content.

Floats come first. They are corrected once in floats, and then refined in integers. A matrix too
ill-conditioned for floats is solved in Arb's balls instead. The last rung is exact.
"""

from collections.abc import Iterator
from typing import Any

from flint import arb_mat, fmpq

from fsle.exact.matrix import Matrix
from fsle.linear import cost
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.linear.verified.correction import corrected
from fsle.linear.verified.floats import FloatInverse, float_estimates, float_inverse, float_rows
from fsle.linear.verified.inverse_products import Estimate, NoInverse, Task
from fsle.linear.verified.refinement import refinements
from fsle.progress import announce
from fsle.symbolic.ball_arithmetic import exact_value, precision
from fsle.symbolic.expression import ZERO

SPARE_BITS = 128  # for cancellation, beyond the bits that the caller wants
MOST_DOUBLINGS = 5
LARGEST_EXACT = 12  # unknowns; so small a system is solved exactly at once
_ADVICE = "a larger tolerance, or only= for a few unknowns, may make it cheaper"


def estimates(task: Task, bits: int) -> Iterator[list[Estimate]]:
    """One estimate for each row, again and again. `bits` is about the accuracy that is wanted."""
    if task.size > LARGEST_EXACT:
        yield from _approximations(task, bits)
        cost.declare(cost.of_solving(task.matrix, task.left.height), "the exact inverse", _ADVICE)
    yield _exactly(task)


def from_floats(task: Task) -> Iterator[list[Estimate]]:
    """The cheap rungs alone, and none where floats do not prove the matrix invertible."""
    if (proved := _float_inverse(task)) is not None:
        yield from _in_floats(task, proved)


def _float_inverse(task: Task) -> FloatInverse | None:
    size = task.size
    cost.declare(cost.of_floats(size), f"inverting a {size} x {size} matrix in floats")
    with announce(f"inverting a {size} x {size} matrix in floats", long=size > 2500):
        return float_inverse(task)


def _approximations(task: Task, bits: int) -> Iterator[list[Estimate]]:
    if (proved := _float_inverse(task)) is None:
        _require_inverse(task.matrix)
    if not task.right.count:
        nothing = Estimate([ZERO] * task.signed.width, [ZERO] * task.absolute.width, ZERO)
        yield [nothing] * task.left.height
    yield from _in_balls(task, bits) if proved is None else _refined(task, proved, bits)


def _require_inverse(matrix: Matrix) -> None:
    if independent_modulo_prime(matrix):
        return
    if cost.of_solving(matrix, 1).seconds > cost.A_MOMENT:
        raise NoInverse(proved=False)
    if not Elimination(matrix).is_invertible:
        raise NoInverse(proved=True)


def _in_floats(task: Task, proved: FloatInverse) -> Iterator[list[Estimate]]:
    if (rows := float_rows(task, proved)) is not None:
        if (found := float_estimates(task, proved, rows)) is not None:
            yield found
        if (found := float_estimates(task, proved, corrected(task, proved, rows))) is not None:
            yield found


def _refined(task: Task, proved: FloatInverse, bits: int) -> Iterator[list[Estimate]]:
    yield from _in_floats(task, proved)
    cost.declare(cost.of_refining(task.matrix, task.left.height, bits), "this accuracy", _ADVICE)
    first = last = None
    for found in refinements(task, proved):
        yield found
        radius = max(estimate.radius for estimate in found)
        first = first or radius
        if radius * 2 ** (bits + SPARE_BITS) <= first or (last is not None and 2 * radius > last):
            return
        last = radius


def _in_balls(task: Task, bits: int) -> Iterator[list[Estimate]]:
    size, work = task.size, "the inverse of so ill-conditioned a matrix"
    for working in ((bits + SPARE_BITS) << k for k in range(MOST_DOUBLINGS)):
        cost.declare(cost.of_balls(size, working), work)
        with precision(working), announce("inverting in balls", long=size > 200):
            found = _ball_estimates(task)
        if found is not None:
            yield found


def _ball_estimates(task: Task) -> list[Estimate] | None:
    matrix, left, signed, absolute = (
        arb_mat(part.to_flint()) for part in (task.matrix, task.left, task.signed, task.absolute)
    )
    try:
        rows = matrix.transpose().solve(left.transpose()).transpose()
    except ZeroDivisionError:  # at this precision
        return None
    sizes = arb_mat(rows.nrows(), rows.ncols(), list(map(abs, rows.entries())))
    found = []
    for first, second in zip((rows * signed).tolist(), (sizes * absolute).tolist(), strict=True):
        if not all(ball.is_finite() for ball in first + second):
            return None
        radius = sum((exact_value(ball.rad()) for ball in first + second), ZERO)
        found.append(Estimate(_middles(first), _middles(second), radius))
    return found


def _middles(balls: list[Any]) -> list[fmpq]:
    return [exact_value(ball.mid()) for ball in balls]


def _exactly(task: Task) -> list[Estimate]:
    elimination = Elimination(task.matrix.transposed())
    solved = elimination.solve(task.left.lists())
    if not elimination.is_invertible:
        raise NoInverse(proved=True)
    rows = Matrix.from_lists(solved, task.size)
    signed = rows.to_flint() * task.signed.to_flint()
    absolute = abs(rows).to_flint() * task.absolute.to_flint()
    pairs = zip(signed.tolist(), absolute.tolist(), strict=True)
    return [Estimate(first, second, ZERO) for first, second in pairs]
