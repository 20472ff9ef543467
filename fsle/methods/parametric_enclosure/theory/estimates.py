"""Bound an objective from both sides on a subdomain.

`expansions` writes the objective `f`, at each point `p` of the subdomain, as

    f(p) = polynomial(s) + error + sum over t of (q_t(p) - q_t(p*(s))) g_t,
    g_t = (o_t - a_t u_t' y(s)) v_t' x(p),        |error| <= rounding + remainder.

The sum vanishes on the path `p*(s)`, and this module bounds it elsewhere by a *gap*. So at each
level

    polynomial - rounding - remainder <= f(p*) <= max f <= polynomial + rounding + remainder + gap.

By the mean value theorem, the sum is that of `(p_k - p*_k) S_k` over the parameters, with the
slopes `S_k = sum over t of J_tk g_t` for some `J` in the range of the functions' Jacobian. Here
`p_k - p*_k` is the difference of the coordinates times the width of the cut. A parameter adds
nothing if its slope has one sign and the reference is at the endpoint which that sign favours. What
the others can add is linear in `s`, because the bounds of the widths are.

Where `energy` encloses the strains, the slopes are taken at the centres of its ellipsoid, and
`Estimator._ellipsoid_gap` bounds what the distance from the centres adds.
"""

from __future__ import annotations

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from fsle.linear.verified.balls import TINY, Floats, above, upper_product
from fsle.methods.parametric_enclosure.evidence import Reference
from fsle.methods.parametric_enclosure.theory.arrays import Indices, Intervals, Mask
from fsle.methods.parametric_enclosure.theory.energy import sqrt_above
from fsle.methods.parametric_enclosure.theory.expansions import (
    BLOCK,
    Expansion,
    Objectives,
    expand,
    select_columns,
)
from fsle.methods.parametric_enclosure.theory.model import Model
from fsle.methods.parametric_enclosure.theory.subdomains import Region, Subdomain, region_of

# The degree of the adjoint is the number of digits of the tolerance, within these limits.
_LOWEST_DEGREE, _HIGHEST_DEGREE = 3, 10


class Estimate(NamedTuple):
    """A polynomial in `s` between two positions, with its coefficients in ascending order.

    On the reference's path, the objective is within `rounding + remainder` of it. On the whole
    subdomain, it is at most that much plus the gap above it. The gap is linear, and `gap` has its
    values at `s = -1` and `s = 1`. Bisecting the levels shrinks `remainder`, whereas `rounding` is
    due to the floats.
    """

    start: float
    end: float
    coefficients: Floats
    rounding: float
    remainder: float
    gap: tuple[float, float]

    @property
    def is_finite(self) -> bool:
        """Tell whether the numbers are finite, with room left to evaluate the polynomial."""
        total = abs(self.coefficients).sum() + self.rounding + self.remainder + sum(self.gap)
        return bool(total < 2.0**1000)


class Estimator:
    """Makes the estimates for one model. `region` encloses a subdomain, and caches the result."""

    def __init__(self, model: Model, tolerance: fmpq):
        self.model = model
        digits = len(str((1 / tolerance).floor()))
        self.degree = min(max(digits, _LOWEST_DEGREE), _HIGHEST_DEGREE)
        floats_per_region = model.strain_count + 4 * model.functions.count + 256
        kept = 2**21 // floats_per_region
        self.region = lru_cache(maxsize=max(kept, 8))(partial(region_of, model))

    def initial_subdomains(self) -> list[Subdomain]:
        """Return the subdomains between the knots, which cover all levels and all parameters."""
        low, high = np.zeros(self.model.cuts.count), np.ones(self.model.cuts.count)
        return [
            Subdomain(start, end, low, high) for start, end in self.model.cuts.levels.subintervals
        ]

    def _slopes(
        self, region: Region, adjoint: Intervals, objectives: Objectives | None, wanted: Mask
    ) -> Intervals:
        """Enclose `S_k` for the parameters in the mask `wanted`, with a column for each adjoint."""
        model, pairs = self.model, self.model.dependencies
        chosen = wanted[pairs.parameter]
        parameters, t, derivatives = (part[chosen] for part in pairs)
        weights = Intervals.of(model.terms.weight.part(t).negated()).part((..., None))
        slopes = weights.times(adjoint.part(model.terms.left[t]))
        if objectives is not None and len(objectives.term):
            own = np.zeros((2, len(model.terms.left), slopes.low.shape[1]))
            own[:, objectives.term, objectives.column] = objectives.weight.ends
            slopes = slopes.plus(Intervals(*own[:, t]))
        slopes = slopes.times(region.term_strains.part((t, None)))
        if not model.functions.is_linear:
            slopes = slopes.times(region.derivatives.part((derivatives, None)))
        # So far there is a row for each pair of a parameter and a term. Add them up by parameter.
        starts = np.flatnonzero(np.diff(parameters, prepend=-1))
        ends = np.zeros((2, int(wanted.sum()), slopes.low.shape[1]))
        ends[:, (np.cumsum(wanted) - 1)[parameters[starts]]] = slopes.sums(starts)
        return Intervals(*ends)

    def estimates(self, region: Region, reference: Reference, numbers: Indices) -> list[Estimate]:
        """Estimate these objectives along one reference.

        A parameter that adds nothing even for the hull of all their adjoints is passed over.
        """
        subdomain, found = region.subdomain, []
        coordinates = subdomain.coordinates(reference)
        for expansion in expand(self.model, region, coordinates, numbers, self.degree):
            wanted, count = subdomain.low < subdomain.high, len(expansion.remainder)
            if count > 1 and not len(expansion.objectives.term):
                low, high = expansion.adjoint
                hull = Intervals(low.min(axis=1)[:, None], high.max(axis=1)[:, None])
                slopes = self._slopes(region, hull, None, wanted)
                increases = greatest_increases(subdomain, coordinates, slopes, wanted)
                wanted[wanted] = increases[:, 0] != 0
            step = max(BLOCK // (1 + int(wanted[self.model.dependencies.parameter].sum())), 1)
            for start in range(0, count, step):
                part = select_columns(expansion, start, start + step)
                slopes = self._slopes(region, part.adjoint, part.objectives, wanted)
                found += self._add_gaps(region, coordinates, part, slopes, wanted)
        return found

    def estimate(
        self, region: Region, reference: Reference, number: int
    ) -> tuple[Estimate, Intervals]:
        """Estimate one objective, and enclose the slopes of all parameters."""
        coordinates = region.subdomain.coordinates(reference)
        every = np.ones(self.model.cuts.count, bool)
        (expansion,) = expand(self.model, region, coordinates, np.array([number]), self.degree)
        slopes = self._slopes(region, expansion.adjoint, expansion.objectives, every)
        (estimate,) = self._add_gaps(region, coordinates, expansion, slopes, slice(None))
        return estimate, slopes.part((..., 0))

    def _ellipsoid_gap(self, region: Region, expansion: Expansion, distances: Floats) -> Floats:
        """Bound what the strains add off the centres, at an `s` where `|p - p*| <= distances`.

        Term `t` adds `(q_t - q*_t) (o_t - a_t u_t' y) (v_t' x - centre_t)`. Let `b_t` bound
        `|q_t - q*_t| / sqrt(R_t)`, where `R` has the weights of the ellipsoid. By the
        Cauchy-Schwarz and the triangle inequality, the sum is at most

            radius * (||b_t a_t u_t' y||_2 + ||b_t o_t||_1).

        The adjoint's part has the 2-norm. The output's part has the 1-norm, which is no smaller,
        and is the same for a force, which has a single term. The distances are linear in `s`, and
        `y` is enclosed for all `s`. So the bound is convex in `s`, and lies below its chord.
        """
        assert region.ellipsoid is not None
        terms, functions, own = self.model.terms, self.model.functions, region.ellipsoid.terms
        changes = above(region.derivatives.magnitude * distances[functions.arguments], 1)
        changes = above(np.bincount(functions.owners, changes, functions.count), len(changes))
        scaled = np.zeros(len(terms.left))
        scaled[own] = above(
            changes[terms.function[own]] * sqrt_above(1 / region.ellipsoid.weights, 1), 1
        )
        squares = above((scaled * terms.weight.size) ** 2, 3)
        squares = above(np.bincount(terms.left, squares, len(expansion.adjoint.low)), len(squares))
        by_adjoint = sqrt_above(
            upper_product(squares[None], above(expansion.adjoint.magnitude**2, 1))[0], 1
        )
        _, column, term, weight = expansion.objectives
        by_output = np.bincount(column, weight.size * scaled[term], len(by_adjoint))
        return above(region.ellipsoid.radius * above(by_adjoint + by_output, len(term) + 1), 1)

    def _add_gaps(
        self,
        region: Region,
        coordinates: Floats,
        expansion: Expansion,
        slopes: Intervals,
        wanted: Mask,
    ) -> list[Estimate]:
        """Complete an expansion to estimates. `slopes` has a row for each parameter in `wanted`.

        Any other parameter has an increase that is zero or has underflowed, which `underflow`
        covers. The radius of the highest coefficient shrinks with the levels, like the remainder,
        so it is counted there and not as rounding.
        """
        subdomain, widths = region.subdomain, np.maximum(region.endpoints.widths().high, 0)
        underflow = TINY * widths.sum(axis=1, keepdims=True)
        increases = greatest_increases(subdomain, coordinates, slopes, wanted)
        gaps = upper_product(widths[:, wanted], increases) + underflow
        if region.ellipsoid is not None:
            distances = above(
                widths * np.maximum(subdomain.high - coordinates, coordinates - subdomain.low), 2
            )
            gaps = above(
                gaps + [self._ellipsoid_gap(region, expansion, own) for own in distances], 2
            )
        middles, radii = expansion.coefficients
        rounding = above(radii[:-1].sum(axis=0), len(radii)).tolist()
        remainder = above(expansion.remainder + radii[-1], 2).tolist()
        rows = zip(middles.T, rounding, remainder, map(tuple, gaps.T.tolist()), strict=True)
        return [Estimate(subdomain.start, subdomain.end, *row) for row in rows]


def greatest_increases(
    subdomain: Subdomain, coordinates: Floats, slopes: Intervals, wanted: Mask
) -> Floats:
    """Compute the greatest `(coordinate - reference) S_k` of each parameter, up to two roundings.

    Times the width of its cut, that is the parameter's part of the gap. It is zero only if it is
    exactly so, or if a product underflows.
    """
    up, down = ((end - coordinates)[wanted, None] for end in (subdomain.high, subdomain.low))
    return np.maximum(np.maximum(up * slopes.high, down * slopes.low), 0)
