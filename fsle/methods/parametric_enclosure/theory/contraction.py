"""Enclose all strains on a box, and prove all its matrices nonsingular (Neumaier and Pownuk, 2007).

This is the theorem of the package's docstring, in a form that needs no exact inverse. Fix a
realization. On the box, `M = M0 + U (D - D0) V`, where `M0` and `D0` belong to the midpoints of the
functions' ranges and `|D - D0| <= R`. Take any matrix `W`, and let `F = V - W M0`. Since `M x = 0`,

    v = F x - W U (D - D0) v.

With `W` near `V A0^-1`, the first `n` columns of `F` are rounding errors, and its last column is
close to the strains at the midpoint. Let `v0` be the computed value of that column. The first
`n + 1` strains are `x` itself, so

    |v - v0| <= H |v|    for any    H >= |W U| R + [|F - [0, v0]|, 0].

If `|v0| + H m < m` for a *majorant* `m > 0`, the spectral radius of `H` is below 1. A solution of
the homogeneous system has `|v| <= H |v|`, so it is zero, and every `A` is nonsingular. Moreover
`|v| <= m`. Splitting `H` into its diagonal `g` and the rest `K` gives the sharper enclosure

    v in (v0 + [-1, 1] K m) / (1 + [-1, 1] g).
"""

import numpy as np
import scipy.sparse

from fsle.linear.verified.balls import Balls, Floats, above, relative_error, upper_product
from fsle.methods.parametric_enclosure.theory.arrays import Intervals, dense, longest_row
from fsle.methods.parametric_enclosure.theory.model import Model

# The proof needs this limit on the entries of `R`; see `_contraction_matrix`.
_LARGEST_RADIUS = 2.0**400

# These only tune the speed and the search for a majorant.
_BLOCK = 2**19  # entries of H that are made at a time
_INFLATION = 1 + 2.0**-10  # of each iterate, so that the inequality can become strict
_MOST_ITERATIONS = 60
_BEFORE_SOLVING = 12  # iterations, after which the limit is sought by a linear solve
_LARGEST_SOLVED = 2500  # strains, beyond which that solve costs more than iterating


def _pad_rows(matrix: Floats, height: int) -> Floats:
    """Append rows of zeros."""
    shape = height - matrix.shape[0], matrix.shape[1]
    if scipy.sparse.issparse(matrix):
        return scipy.sparse.vstack([matrix, scipy.sparse.csr_array(shape)], format="csr")
    return np.vstack([matrix, np.zeros(shape)])


def _product_errors(matrix: Balls) -> Floats:
    """Return `E` such that `E |y|` bounds the error of `matrix y` as computed from midpoints."""
    rounding = relative_error(longest_row(matrix.middle)) * abs(matrix.middle)
    return above(rounding, 1) + above(matrix.radius, 1)


def _contraction_matrix(model: Model, values: Balls) -> tuple[Floats, Floats]:
    """Return `v0` and the computed `H`, for these ranges of the functions.

    Let `fl` mark a result that is computed from midpoints, and let `eps` be the error of one
    rounding. `_product_errors` gives `E_U` and `E_M` such that, apart from underflow,
    `|W U - fl(W U)| <= |W| E_U` and `|W M0 - fl(W M0)| <= |W| E_M` for every realization. The
    subtraction in `fl(F)` is off by at most `eps |fl(F)|`. The last column of `fl(F)` is `v0`
    itself, so only that error is left of it. With `F1` for the first `n` columns, a valid `H` is
    therefore

        |fl(W U)| R  +  |W| (E_U R + [E_M, 0])  +  [(1 + eps) |F1|, eps |v0|, 0]  +  [rad V, 0].

    This is computed in floats and without the factor `1 + eps`. The caller makes up for both, by
    `_rounding_count`. Underflow costs an entry of `fl(W U)` less than `2**-990`. If `R` is below
    `_LARGEST_RADIUS`, it thus costs an entry of `H` less than `TINY`, which `above` and
    `upper_product` add. Otherwise `v0` is returned as nan.

    The work is done on transposes, a block of strains at a time.
    """
    n, count = model.unknown_count, model.strain_count
    centre = model.transposed_matrix(values.middle)
    radii = model.d_pattern.upper_sums(
        model.terms.weight.size * values.radius[model.terms.function]
    )
    errors = above(radii @ _product_errors(model.left), radii.shape[1])
    errors = errors + _pad_rows(_product_errors(centre), count)  # E_U R + [E_M, 0]
    factors = model.factors(centre.middle.T)
    middles, h = np.empty(count), np.empty((count, count))
    step = max(_BLOCK // count, 16)
    for start in range(0, count, step):
        block = slice(start, start + step)
        vectors, vector_radii = (dense(part[block].T) for part in model.right)
        inverse = np.ascontiguousarray(factors.solve_adjoint(vectors[:n]))  # W
        residual = vectors - centre.middle @ inverse  # fl(F)
        middles[block] = residual[n]
        residual[n] *= relative_error(1)  # eps v0
        rows = radii @ abs(model.left.middle @ inverse)
        rows += errors @ abs(inverse)
        rows[: n + 1] += abs(residual) + vector_radii
        h[block] = rows.T
    if radii.shape[1] and not radii.max() < _LARGEST_RADIUS:
        middles[:] = np.nan
    return middles, h


def _rounding_count(model: Model) -> int:
    """Bound the number of roundings between the formula for an entry of `H` and its computed value.

    The first summand is a sum with a product for each column of `U`, and the second has one for
    each unknown. Three additions join the four summands, one forms the second factor of the second,
    and the third takes one rounding for `1 + eps` or for the product `eps |v0|`. The 8 covers these
    five.
    """
    return int(model.left.middle.shape[0]) + model.unknown_count + 8


def _solve_for_majorant(
    h: Floats, magnitudes: Floats, diagonal: Floats, guess: Floats
) -> Floats | None:
    """Approximate the limit of the iteration for the majorant, or return None if the solve fails.

    The unknowns are scaled by a guess, so that the small entries of the limit are accurate too.
    """
    scaled = np.diag(1 - diagonal) - _INFLATION * h * guess / guess[:, None]
    try:
        return guess * np.linalg.solve(scaled, _INFLATION * above(magnitudes, 1) / guess)
    except np.linalg.LinAlgError:
        return None


def enclose_by_contraction(model: Model, ranges: Intervals) -> Intervals | None:
    """Enclose the strains for these ranges of the functions, or return None if that fails."""
    middles, h = _contraction_matrix(model, ranges.balls)
    diagonal = above(h.diagonal(), _rounding_count(model))
    np.fill_diagonal(h, 0)  # This leaves K.
    if not (diagonal < 1).all():
        return None
    magnitudes = abs(middles)
    majorant = above(magnitudes, 1)
    for iteration in range(_MOST_ITERATIONS):
        if not (np.isfinite(majorant) & (majorant > 0)).all():
            return None
        off_diagonal = above(upper_product(h, majorant), _rounding_count(model))
        if (above(magnitudes + off_diagonal + diagonal * majorant, 3) < majorant).all():
            divisors = Intervals.outward(1 - diagonal, 1 + diagonal)
            strains = Intervals.of(Balls(middles, off_diagonal)).times(divisors.reciprocal())
            strains.low[model.unknown_count] = strains.high[model.unknown_count] = 1
            return strains if strains.is_finite.all() else None
        majorant = _INFLATION * above(magnitudes + off_diagonal, 2) / (1 - diagonal)
        if iteration == _BEFORE_SOLVING and model.strain_count <= _LARGEST_SOLVED:
            if (limit := _solve_for_majorant(h, magnitudes, diagonal, majorant)) is None:
                return None
            majorant = limit
    return None


def contraction_factor(model: Model, ranges: Intervals) -> float:
    """Return a number `k` such that `H m <= k m` for some `m > 0`, with every rounding counted.

    It bounds the spectral radius of `H`. A shifted power iteration looks for a good `m`.
    """
    _, h = _contraction_matrix(model, ranges.balls)
    weights, least = np.ones(model.strain_count), np.inf
    for _ in range(_MOST_ITERATIONS):
        image = above(upper_product(h, weights), _rounding_count(model))
        least = min(least, float(above(image / weights, 1).max()))
        weights = image + least * weights
        weights = np.maximum(weights / weights.max(), 1 / _LARGEST_RADIUS)
    return least
