"""The proof that interval equations with narrow coefficients have at most one solution.

Give each coefficient a centre and a radius, where the centre is 0 if zero lies inside the
coefficient. The matrix `A` of the centres acts on the sums of the unknowns' endpoints, and the
matrix `W` of their absolute values acts on the widths; in both, terms on the right are subtracted.
Let `G = max(|A^-1|, |W^-1|)` entry by entry, and let `R` be the matrix of the radii. For two
solutions, reversed or not, let `q[j]` be the greater distance between their matching endpoints in
unknown `j`. Then `q <= G R q`. So `q` is zero if `G R v < v` for some vector `v > 0`.

The bound holds for all narrower coefficients too, and hence at all higher levels. Every diagonally
dominant system has such a `v`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fsle.exact.curve import Column
from fsle.exact.matrix import Matrix, Row
from fsle.exact.scalar import Scalar, in_order, sign
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.methods.fully_fuzzy.theory.interval_system import Interval, IntervalSystem
from fsle.symbolic.expression import HALF, ZERO


class Contraction(NamedTuple):
    """The certificate: `rows` selects one equation for each unknown, and `weights` is `v`."""

    rows: tuple[int, ...]
    weights: tuple[Scalar, ...]


class CentresAndRadii(NamedTuple):
    """The matrices `A`, `W` and `R`."""

    for_sums: Matrix
    for_widths: Matrix
    radii: Matrix


def _centre_and_radius(a: Interval) -> tuple[Scalar, Scalar]:
    lower, upper = a
    if sign(lower) < 0 < sign(upper):
        return ZERO, max(-lower, upper, key=in_order)
    return (upper + lower) * HALF, (upper - lower) * HALF


def centres_and_radii(system: IntervalSystem) -> CentresAndRadii:
    parts: list[list[Row]] = [[{} for _ in range(system.height)] for _ in CentresAndRadii._fields]
    for (i, j, _, on_right), a in zip(system.terms, system.coefficients, strict=True):
        centre, radius = _centre_and_radius(a)
        side_sign = -1 if on_right else 1
        entries = side_sign * centre, side_sign * abs(centre), radius
        for rows, entry in zip(parts, entries, strict=True):
            rows[i][j] = rows[i].get(j, ZERO) + entry
    # `map` drops the entries that are zero.
    return CentresAndRadii(*(Matrix(tuple(rows), system.width).map(lambda a: a) for rows in parts))


class ContractionMatrix(NamedTuple):
    """The matrix `G R`, as its two factors `G = inverse` and `R = radii`.

    The zero rows of `R` are left out, and so are the matching columns of `G`.
    """

    inverse: Matrix
    radii: Matrix

    def times(self, columns: list[Column]) -> list[Column]:
        return self.inverse.times(self.radii.times(columns))

    def shrinks(self, weights: Sequence[Scalar]) -> bool:
        """Tell whether the weights `v` satisfy `v > 0` and `G R v < v`."""
        (image,) = self.times([list(weights)])
        return all(sign(v) > 0 and sign(v - a) > 0 for v, a in zip(weights, image, strict=True))


def contraction_matrix(system: IntervalSystem, rows: Sequence[int]) -> ContractionMatrix | None:
    """Return `G R` for these equations, or None unless `A` and `W` are square and nonsingular."""
    unknowns = range(system.width)
    *centres, radii = (matrix.part(rows, unknowns) for matrix in centres_and_radii(system))
    if len(rows) != system.width:
        return None
    if not all(independent_modulo_prime(m) or Elimination(m).is_invertible for m in centres):
        return None
    nonzero_rows = [i for i, row in enumerate(radii.rows) if row]
    inverses = [abs(Elimination(m).inverse_columns(nonzero_rows)).lists() for m in centres]
    g_columns = (
        [max(a, b, key=in_order) for a, b in zip(of_sums, of_widths, strict=True)]
        for of_sums, of_widths in zip(*inverses, strict=True)
    )
    g = Matrix.from_lists(g_columns, system.width).transposed()
    return ContractionMatrix(g, radii.part(nonzero_rows, unknowns))
