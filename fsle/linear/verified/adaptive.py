"""Ever more accurate and more costly estimates of `InverseProducts`, until the caller stops.

A large sparse matrix is only factored, if it is proved to be an H-matrix or definite. Any other is
inverted in floats. That estimate is corrected once in floats, and then refined in integers. A
matrix that is too ill-conditioned for floats is solved in Arb's balls instead. The last estimate is
exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from flint import arb_mat, fmpq

from fsle.exact.matrix import Matrix
from fsle.linear import cost
from fsle.linear.elimination import Elimination
from fsle.linear.floating_point import is_sparse
from fsle.linear.modular import independent_modulo_prime
from fsle.linear.verified.floats import FloatInverse, float_estimates, float_inverse, float_rows
from fsle.linear.verified.inverse_products import Estimate, InverseProducts, PossiblySingular
from fsle.linear.verified.refinement import correct_in_floats, refinements
from fsle.progress import announce
from fsle.symbolic.ball_arithmetic import exact_value, precision
from fsle.symbolic.expression import ZERO

if TYPE_CHECKING:
    from fsle.linear.verified.sparse import SparseInverse

SPARE_BITS = 128  # for cancellation, beyond the bits that the caller wants
MOST_DOUBLINGS = 5
LARGEST_EXACT = 12  # unknowns; so small a system is solved exactly at once
_NOT_SPARSE = (
    "a sparse matrix needs no inverse if it is an H-matrix or is definite, but this one could not "
    "be proved either, so it is probably indefinite, or singular or nearly so"
)
FEW_ROWS = 16  # Sparse solves are faster than an inverse for up to one row in so many.


def _advice(data: InverseProducts) -> str:
    """Say how to need less work. `only=` is named only if all rows were asked for."""
    fewer = ", or only= for a few unknowns," * (data.left.height >= data.size)
    return f"a larger tolerance{fewer} may need less work"


def estimates(data: InverseProducts, bits: int) -> Iterator[list[Estimate]]:
    """Yield ever better lists of estimates, one for each row of the products.

    `bits` is about the accuracy that is wanted. Raises `PossiblySingular` unless the matrix is
    proved to be nonsingular.
    """
    if data.size > LARGEST_EXACT:
        yield from _approximations(data, bits)
        forecast = cost.of_solving(data.matrix, data.left.height)
        cost.refuse_or_warn(forecast, "the exact inverse", _advice(data))
    yield _exactly(data)


def from_floats(data: InverseProducts) -> Iterator[list[Estimate]]:
    """Yield only the cheap estimates in floats, and none unless they prove `A` nonsingular."""
    if (inverse := _invert_with_forecast(data)) is not None:
        yield from _in_floats(data, inverse)


def _should_stay_sparse(data: InverseProducts) -> bool:
    """Tell whether sparse solves would be cheaper than the inverse, or that would be too large."""
    if not is_sparse(data.size, data.size, data.source.count):
        return False
    if FEW_ROWS * data.left.height <= data.size or cost.of_floats(data.size).bytes >= cost.LARGE:
        return True
    return data.is_cheaper_by_columns and data.matrix.has_m_matrix_signs


def proved_sparse(data: InverseProducts) -> SparseInverse | None:
    """Return the sparse factors on which the estimates rest, or None if they need an inverse."""
    if data.size <= LARGEST_EXACT or not _should_stay_sparse(data):
        return None
    from fsle.linear.verified.sparse import sparse_inverse  # imports SciPy

    with announce("factoring a sparse matrix", long=data.size > 100_000):
        return sparse_inverse(data.matrix)


def _invert_with_forecast(data: InverseProducts, advice: str = "") -> FloatInverse | None:
    work = f"inverting a {data.size} x {data.size} matrix in floats"
    cost.refuse_or_warn(cost.of_floats(data.size), work, advice)
    with announce(work, long=data.size > 2500):
        return float_inverse(data)


def _approximations(data: InverseProducts, bits: int) -> Iterator[list[Estimate]]:
    """Yield the estimates that come before the exact one."""
    if (sparse := proved_sparse(data)) is not None:
        from fsle.linear.verified.sparse import sparse_estimates

        from_sparse = sparse_estimates(data, sparse, bits, _advice(data))
        # The first two may be equally good, since the refinement starts afresh.
        from_sparse = chain(islice(from_sparse, 1), _while_improving(from_sparse, bits))
    elif (
        inverse := _invert_with_forecast(data, _NOT_SPARSE * _should_stay_sparse(data))
    ) is not None:
        from_sparse = _refine_estimates(data, inverse, bits)
    else:
        _require_nonsingular(data.matrix)
        from_sparse = _in_balls(data, bits)
    if data.vanishes:
        zero = Estimate([ZERO] * data.signed.width, [ZERO] * data.absolute.width, ZERO)
        yield [zero] * data.left.height
    yield from from_sparse


def _require_nonsingular(matrix: Matrix) -> None:
    """Prove the matrix nonsingular, modulo a prime or by a quick exact elimination, or raise."""
    if independent_modulo_prime(matrix):
        return
    if cost.of_solving(matrix, 1).seconds > cost.A_MOMENT:
        raise PossiblySingular(proved=False)
    if not Elimination(matrix).is_invertible:
        raise PossiblySingular(proved=True)


def _in_floats(data: InverseProducts, inverse: FloatInverse) -> Iterator[list[Estimate]]:
    """Yield the estimates in floats, before and after one correction."""
    if (rows := float_rows(data, inverse)) is not None:
        if (estimated := float_estimates(data, inverse.scaled, inverse.weights, rows)) is not None:
            yield estimated
        rows = correct_in_floats(data, inverse, rows)
        if (estimated := float_estimates(data, inverse.scaled, inverse.weights, rows)) is not None:
            yield estimated


def _refine_estimates(
    data: InverseProducts, inverse: FloatInverse, bits: int
) -> Iterator[list[Estimate]]:
    """Yield the estimates in floats, and refine them until they suffice or stop improving."""
    yield from _in_floats(data, inverse)
    forecast = cost.of_refining(data.matrix, data.left.height, bits)
    cost.refuse_or_warn(forecast, "this accuracy", _advice(data))
    yield from _while_improving(refinements(data, inverse), bits)


def _while_improving(refined: Iterator[list[Estimate]], bits: int) -> Iterator[list[Estimate]]:
    """Yield estimates until they have gained far more than so many bits, or stop improving."""
    first = last = None
    for estimated in refined:
        yield estimated
        radius = max(estimate.radius for estimate in estimated)
        first = first or radius
        if radius * 2 ** (bits + SPARE_BITS) <= first or (last is not None and 2 * radius > last):
            return
        last = radius


def _in_balls(data: InverseProducts, bits: int) -> Iterator[list[Estimate]]:
    """Yield estimates in Arb's balls, at a precision that doubles."""
    size, work = data.size, "inverting this ill-conditioned matrix"
    for working in ((bits + SPARE_BITS) << k for k in range(MOST_DOUBLINGS)):
        cost.refuse_or_warn(cost.of_balls(size, working), work)
        with precision(working), announce("inverting in ball arithmetic", long=size > 200):
            estimated = _ball_estimates(data)
        if estimated is not None:
            yield estimated


def _ball_estimates(data: InverseProducts) -> list[Estimate] | None:
    matrix, left, signed, absolute = (
        arb_mat(part.to_flint()) for part in (data.matrix, data.left, data.signed, data.absolute)
    )
    try:
        rows = matrix.transpose().solve(left.transpose()).transpose()
    except ZeroDivisionError:  # at this precision
        return None
    sizes = arb_mat(rows.nrows(), rows.ncols(), list(map(abs, rows.entries())))
    estimated = []
    for first, second in zip((rows * signed).tolist(), (sizes * absolute).tolist(), strict=True):
        if not all(ball.is_finite() for ball in first + second):
            return None
        radius = sum((exact_value(ball.rad()) for ball in first + second), ZERO)
        estimated.append(Estimate(_midpoints(first), _midpoints(second), radius))
    return estimated


def _midpoints(balls: list[Any]) -> list[fmpq]:
    return [exact_value(ball.mid()) for ball in balls]


def _exactly(data: InverseProducts) -> list[Estimate]:
    elimination = Elimination(data.matrix.transposed())
    solved = elimination.solve(data.left.lists())
    if not elimination.is_invertible:
        raise PossiblySingular(proved=True)
    rows = Matrix.from_lists(solved, data.size)
    signed = rows.to_flint() * data.signed.to_flint()
    absolute = abs(rows).to_flint() * data.absolute.to_flint()
    pairs = zip(signed.tolist(), absolute.tolist(), strict=True)
    return [Estimate(first, second, ZERO) for first, second in pairs]
