"""Enclose the strains of a symmetric positive definite model in the energy norm.

`contraction` needs a dense matrix, and fails on meshes with wide spreads. This bound needs neither
a dense matrix nor narrow spreads, but says little about any one strain, so it is the second choice.

Let `B` have a row `v_t'` for each term of `A`, and let `B1` be its first `n` columns. The model is
symmetric if each `u_t'` is nearly the row of `B1`. Fix a realization and a point `p` of the box.
Then

    M x = M0 x + B1' E B x + l,    with a diagonal |E| <= R and with |l| <= L.

`E` and `l` are the deviations from their midpoints of the terms of `A` and of the terms of `w`.
`M0 = [A0, -w0]` is the matrix at the midpoints plus the *skew* part, which is the sum of
`E_t (u_t - B1_t') v_t'`. That part depends on `p`, so a bound for it is added to the radius of
`M0`. What follows is proved for every matrix in those balls, and so for the one that belongs to
`p`. Suppose that, as quadratic forms and with a diagonal scaling `T`,

    B1' R B1 <= rho A0  with  rho < 1,    and    T A0 T >= mu I  with  mu > 0.

Then `A >= (1 - rho) A0`, so `A` is nonsingular. Take any approximate solution `x0`, with its last
entry 1. Let `d` be the first `n` entries of `x - x0`, and `N**2 = d' A0 d`. Multiply
`A d = -M0 x0 - l - B1' E B x0` by `d'`. The Cauchy-Schwarz inequality gives

    (1 - rho) N <= ||T (|M0 x0| + L)|| / sqrt(mu) + sqrt(rho) ||B x0||_R,

where `||v||_R**2 = v' R v`. So `||B x - B x0||_R <= sqrt(rho) N`, and `|d_i| <= T_ii N / sqrt(mu)`.
The centre `B x0` of this ellipsoid depends on the realization, but not on `p`.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from fsle.linear.verified.balls import Balls, Floats, above, relative_error, upper_product
from fsle.linear.verified.sparse_bounds import least_eigenvalue
from fsle.methods.parametric_enclosure.theory.arrays import (
    Indices,
    Intervals,
    matrix_product,
    matrix_sum,
    transposed,
)
from fsle.methods.parametric_enclosure.theory.model import Model

_ROOM = 1.02  # by which `rho` exceeds the largest relative spread, so that it can be proved
_ASYMMETRY = 2.0**-30  # of a term's vectors, beyond which the model is not taken for symmetric


class Ellipsoid(NamedTuple):
    """The strains `v` of these terms satisfy `sum of weights (v - centres)**2 <= radius**2`.

    For each realization, that is true of one vector in the balls `centres`, on the whole box of
    parameters. `box` encloses all strains of the model.
    """

    terms: Indices
    centres: Balls
    weights: Floats
    radius: float
    box: Intervals


def sqrt_above(squares: Floats, count: int) -> Floats:
    """Bound the square root of a computed sum of so many nonnegative products."""
    return above(np.sqrt(above(squares, count)), 1)


def _diagonal(values: Floats) -> Balls:
    return Balls.exact(scipy.sparse.diags_array(values, format="csr"))


def _sparse(matrix: Balls) -> Balls:
    return Balls(*map(scipy.sparse.csr_array, matrix))


def _magnitudes(matrix: Balls) -> Floats:
    return above(abs(matrix.middle) + matrix.radius, 2)


def enclose_by_energy(model: Model, ranges: Intervals) -> Ellipsoid | None:
    """Return None unless the two inequalities are proved for these ranges of the functions."""
    n, terms, values = model.unknown_count, model.terms, ranges.balls
    is_load = terms.right == n
    # These are the terms of A. One that serves only an output has the weight zero.
    (of_matrix,) = np.nonzero(~is_load & ((terms.weight.middle != 0) | (terms.weight.radius != 0)))
    radii = above(terms.weight.size * values.radius[terms.function], 1)
    left, right = (
        _sparse(model.left).part(terms.left[of_matrix]),
        _sparse(model.right).part(terms.right[of_matrix]),
    )
    vectors = right.part((slice(None), slice(n)))  # B1
    asymmetry = _magnitudes(matrix_sum(left, vectors.negated()))
    spreads = radii[of_matrix] / abs(terms.weight.middle * values.middle[terms.function])[of_matrix]
    widest = spreads.max(initial=0)
    if not (0 < widest < 1 and asymmetry.max() <= _ASYMMETRY * abs(vectors.middle).max()):
        return None
    rho = min(_ROOM * widest, (1 + widest) / 2)

    # Enclose M0, and prove the two inequalities.
    centre = transposed(_sparse(model.transposed_matrix(values.middle)))
    weighted = matrix_product(_diagonal(radii[of_matrix]), right)
    skew = above(asymmetry.T @ _magnitudes(weighted), len(of_matrix))
    centre = Balls(centre.middle, above(centre.radius + skew, 2))
    matrix = centre.part((slice(None), slice(n)))
    diagonal = matrix.middle.diagonal()
    if not (np.isfinite(diagonal) & (diagonal > 0)).all():
        return None
    scales = 2.0 ** -(np.frexp(diagonal)[1] // 2)

    def scaled(form: Balls) -> Balls:
        return matrix_product(_diagonal(scales), matrix_product(form, _diagonal(scales)))

    variation = matrix_product(transposed(vectors), weighted.part((slice(None), slice(n))))
    margin = matrix_sum(matrix_product(_diagonal(np.full(n, rho)), matrix), variation.negated())
    if not (least_eigenvalue(scaled(margin)) and (least := least_eigenvalue(scaled(matrix)))):
        return None

    # Bound N, which is `energy`. `least` is mu, and `residual` is |M0 x0| + L.
    load = -centre.middle[:, [n]].toarray()
    x0 = Balls.exact(np.append(model.factors(centre.middle).solve(load), 1))
    load_radii = above(
        np.bincount(terms.left, radii * is_load, model.left.middle.shape[0]), len(radii)
    )
    residual = centre.dot(x0).size + upper_product(_magnitudes(model.left_transposed), load_radii)
    centres, root = right.dot(x0), sqrt_above(rho, 1)
    reciprocal = sqrt_above(1 / least, 1)
    right_side = sqrt_above(((scales * residual) ** 2).sum(), n) * reciprocal
    right_side += root * sqrt_above(upper_product(radii[of_matrix], centres.size**2), 1)
    energy = above(right_side / ((1 - rho) * (1 - relative_error(2))), 4)
    x = Balls(x0.middle, np.append(above(scales * energy * reciprocal, 2), 0))
    box, radius = Intervals.of(model.right.dot(x)), float(above(root * energy, 1))
    # The ellipsoid also bounds each of its strains alone, which may tighten the box.
    reach = above(radius * sqrt_above(1 / radii[of_matrix], 1) + centres.radius, 2)
    low, high = Balls(centres.middle, reach).ends
    np.maximum.at(box.low, terms.right[of_matrix], low)
    np.minimum.at(box.high, terms.right[of_matrix], high)
    if not box.is_finite.all():
        return None
    return Ellipsoid(of_matrix, centres, radii[of_matrix], radius, box)
