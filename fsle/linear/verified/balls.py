"""Arrays of floats with proved radii (Rump, "Fast and parallel interval arithmetic", 1999).

A sum of `n` products, rounded in any order, is off by less than `n` units in the last place of the
sum of their sizes, plus what underflows. A nan, which an overflow leaves, fails every test.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from fsle.exact.scalar import Scalar, Symbolic, is_zero
from fsle.symbolic.polynomial import rational_ends

Array = Any
Span = tuple[float, float]
_UNIT, _TINY = 2.0**-52, 2.0**-400


def _rounded(value: fmpq, outwards: float) -> float:
    try:
        return math.nextafter(int(value.p) / int(value.q), outwards) if value else 0.0
    except OverflowError:
        return math.nan


def span_of(value: Scalar) -> Span:
    """Floats around a constant. Zero stays zero."""
    if not isinstance(value, Symbolic):
        low = high = value
    else:
        low, high = (fmpq(0), fmpq(0)) if is_zero(value) else rational_ends(value.expr, 128)
    return _rounded(low, -math.inf), _rounded(high, math.inf)


def above(sizes: Array, terms: int) -> Array:
    """At least the true value of a computed sum of so many nonnegative products."""
    return sizes * (1 + (terms + 4) * _UNIT) + _TINY


class Balls(NamedTuple):
    middle: Array
    radius: Array

    @classmethod
    def exact(cls, values: Array) -> Balls:
        return cls(values, np.zeros_like(values))

    @classmethod
    def between(cls, spans: Any) -> Balls:
        """The last axis has the two ends."""
        ends = np.array(spans, float)
        low, high = (ends[..., 0], ends[..., 1]) if ends.size else (ends, ends)
        middle = low / 2 + high / 2
        return cls(middle, above(np.maximum(high - middle, middle - low), 1))

    @classmethod
    def of(cls, rows: Sequence[Sequence[Scalar]]) -> Balls:
        return cls.between([list(map(span_of, row)) for row in rows])

    @property
    def size(self) -> Array:
        return above(abs(self.middle) + self.radius, 1)

    @property
    def signs(self) -> Array:
        """0 where the sign is not proved."""
        return (self.middle > self.radius).astype(int) - (-self.middle > self.radius)

    def transposed(self) -> Balls:
        return Balls(self.middle.T, self.radius.T)

    def part(self, places: Any) -> Balls:
        return Balls(self.middle[places], self.radius[places])

    def minus(self, other: Balls) -> Balls:
        middle = self.middle - other.middle
        return Balls(middle, above(self.radius + other.radius + _UNIT * abs(middle), 3))

    def times(self, other: Balls) -> Balls:
        """Entry by entry."""
        middle = self.middle * other.middle
        radius = abs(self.middle) * other.radius + self.radius * other.size + _UNIT * abs(middle)
        return Balls(middle, above(radius, 3))

    def dot(self, other: Balls) -> Balls:
        n = self.middle.shape[-1]
        rounding = above((n + 1) * _UNIT * abs(other.middle) + other.radius, 2)
        radius = abs(self.middle) @ rounding + self.radius @ other.size
        return Balls(self.middle @ other.middle, above(radius, 2 * n))

    def gathered(self, places: Any, shape: tuple[int, ...]) -> Balls:
        """Add each ball to its place in an array of zeros."""
        middle, radius, n = np.zeros(shape), np.zeros(shape), len(self.middle)
        np.add.at(middle, places, self.middle)
        np.add.at(radius, places, self.radius + (n + 1) * _UNIT * abs(self.middle))
        return Balls(middle, above(radius, 2 * n))


class Enclosure(NamedTuple):
    values: Balls | None  # None if the matrix is not proved to have an inverse
    signs: list[int]  # 0 where it is not proved


def solutions(coupling: Balls, change: Balls, sources: Balls) -> Enclosure:
    """Enclose `y` in `(I + coupling change) y = sources`, which is one column.

    With an approximate inverse `P` this is `y = P sources + E y`. A vector `m` with
    `|P sources| + |E| m < m` shows that every such matrix has an inverse, and that `|y| <= m`.
    For the sign of an entry, its own term in `E` is a positive factor, and is left out.
    """
    n = len(coupling.middle)
    identity = np.eye(n)
    try:
        inverse = Balls.exact(np.linalg.inv(identity + coupling.middle @ change.middle))
    except np.linalg.LinAlgError:
        return Enclosure(None, [0] * n)
    centre = inverse.dot(sources)
    gain = Balls.exact(identity).minus(inverse).minus(inverse.dot(coupling).dot(change)).size
    most, power = centre.size * (1 + 1e-6) + 1e12 * _TINY, gain * (1 + 1e-6)
    for _ in range(12):  # Neumann's series, which unlike a solve is accurate in each entry
        most = most + power @ most
        if (above(centre.size + gain @ most, n) < most).all():
            beside = above(centre.radius + (gain * (1 - identity)) @ most, n)
            whole = above(centre.radius + gain @ most, n)
            signs = Balls(centre.middle, beside).signs[:, 0].tolist()
            return Enclosure(Balls(centre.middle[:, 0], whole[:, 0]), signs)
        power = power @ power
    return Enclosure(None, [0] * n)
