"""Split the levels and the parameters until the strains are enclosed on each part.

The contraction succeeds about where the spectral radius of `|G| R` is below 1, so each bisection is
chosen to reduce that radius most. The resulting tree is the start of every objective's partition.
"""

from __future__ import annotations

import numpy as np

from fsle.linear.verified.balls import Floats
from fsle.methods.parametric_enclosure.evidence import (
    HALVE,
    HALVE_LEVELS,
    Step,
)
from fsle.methods.parametric_enclosure.find.effort import Effort
from fsle.methods.parametric_enclosure.find.tree import PartitionNode
from fsle.methods.parametric_enclosure.theory.model import Model
from fsle.methods.parametric_enclosure.theory.partitions import split
from fsle.methods.parametric_enclosure.theory.subdomains import Subdomain

SHORTEST = 2.0**-44  # An interval of positions or of coordinates this short is not bisected.
_DEEPEST_COVER = 60  # bisections in a row
_COVER_FRACTION = 0.5  # of the effort, which the cover may take
_LARGEST_COVERED = 5000  # strains, up to which a subdomain without an enclosure is split
_LEAST_DOMINANCE = 16  # A bisected parameter must exceed the total extent divided by this.
_POWER_ITERATIONS = 6


class NoEnclosure(Exception):
    """The strains could not be enclosed on all of the box, or the floats overflowed."""


def extents(model: Model, subdomain: Subdomain, weights: Floats) -> tuple[float, Floats]:
    """Measure how far the parameters vary on a subdomain, each multiplied by its weight.

    The first result is the total variation that is due to the levels. The second has, for each
    parameter, the variation that is due to its coordinate. Whatever is too short to be bisected
    counts as zero.
    """
    endpoints = model.cuts.on(subdomain.start, subdomain.end)
    paths = endpoints.at(subdomain.low), endpoints.at(subdomain.high)
    moved = np.maximum(*(abs(path.slope) + path.error for path in paths))
    free = np.where(subdomain.high - subdomain.low > SHORTEST, subdomain.high - subdomain.low, 0)
    by_levels = 2 * weights @ moved if subdomain.end - subdomain.start > SHORTEST else 0
    return float(by_levels), weights * free * endpoints.widths().high[0]


def _perron_weights(model: Model, subdomain: Subdomain) -> Floats:
    """Approximate how fast the spectral radius of `|G| R` grows with the radius of each parameter.

    Up to a common factor, the derivative by an entry of `R` is a product of entries of the left and
    the right Perron vector, which a few power iterations approximate. If the midpoint matrix is
    singular, every term of `A` gets the same weight.
    """
    terms, pairs = model.terms, model.dependencies
    box = model.cuts.on(subdomain.start, subdomain.end).hull(subdomain.low, subdomain.high)
    values, n = model.functions.ranges(box).balls, model.unknown_count
    factors = model.factors(model.float_matrix(values.middle))
    inverse = factors.solve(model.left_transposed.dense().middle)
    g = abs(model.right.middle[:, :n] @ inverse)
    radii = model.d_pattern.floats(abs(terms.weight.middle) * values.radius[terms.function])
    right, left = np.ones((2, model.strain_count))
    for _ in range(_POWER_ITERATIONS):
        right, left = g @ (radii.T @ right), radii @ (g.T @ left)
        right, left = right / right.max(), left / left.max()
    by_term = abs(terms.weight.middle) * (g.T @ left)[terms.left] * right[terms.right]
    partials = np.nan_to_num(model.functions.derivatives(box).magnitude, nan=1)
    weights = by_term[pairs.term] * partials[pairs.derivative]
    if not np.isfinite(weights).all():
        weights = 1.0 * (terms.right[pairs.term] != n)
    return np.bincount(pairs.parameter, weights, model.cuts.count)


def cover(model: Model, subdomain: Subdomain, effort: Effort, depth: int = 0) -> PartitionNode:
    """Return a tree with the strains enclosed on each leaf, or raise `NoEnclosure`.

    Every further parameter that has to be bisected doubles the work. So this gives up at once where
    no few parameters carry most of the weight.
    """
    if effort.region(subdomain) is not None:
        return PartitionNode(subdomain)
    if depth >= _DEEPEST_COVER or effort.spent > _COVER_FRACTION * effort.allowed:
        raise NoEnclosure
    if model.strain_count > _LARGEST_COVERED:
        raise NoEnclosure
    effort.spend(effort.region_cost)
    by_levels, by_coordinates = extents(model, subdomain, _perron_weights(model, subdomain))
    if by_levels > by_coordinates.sum():
        step = Step(HALVE_LEVELS)
    elif by_coordinates.max(initial=0) > by_coordinates.sum() / _LEAST_DOMINANCE:
        step = Step(HALVE, parameter=int(by_coordinates.argmax()))
    else:
        raise NoEnclosure
    return PartitionNode(
        subdomain, step, [cover(model, part, effort, depth + 1) for part in split(subdomain, step)]
    )
