"""Combine the estimates of a partition into two polygons around the maximum of an objective.

The positions are divided into a grid of short segments. A polynomial `P` differs from its chord on
a segment of length `h` by at most `h**2 max|P''| / 8`, so it lies between two lines there. A line
is kept as its values at the two endpoints of its segment. The maximum of several lines is convex,
so its chord is above it. That gives the outer polygon. The inner polygon takes the best single line
on each segment, since each is below a value that the objective takes.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_poly

from fsle.linear.verified.balls import Floats, above, relative_error
from fsle.methods.parametric_enclosure.theory.arrays import Intervals
from fsle.methods.parametric_enclosure.theory.cuts import LevelScale, balls_of
from fsle.methods.parametric_enclosure.theory.estimates import Estimate


def second_derivative_bound(coefficients: Floats) -> float:
    """Bound the second derivative of a polynomial on [-1, 1]."""
    powers = np.arange(len(coefficients))
    return float(above(abs(coefficients) @ (powers * (powers - 1.0)), len(powers)))


class Envelope:
    """The polygons `outer` and `inner`, with a column for each segment and a row for each endpoint.

    At each level, every value of the objective must be at most the outer bound of one of the
    `covering` estimates, as `partitions` proves. The estimates in `witnesses` count for the inner
    polygon only. The inner bounds hold for the true system, since it equals some realization at
    each point of a path. The grid has `resolution` segments between each two neighbouring endpoints
    of the estimates' subintervals.
    """

    def __init__(
        self, covering: Sequence[Estimate], witnesses: Sequence[Estimate], resolution: int
    ):
        ends = np.unique([(e.start, e.end) for e in (*covering, *witnesses)])
        steps = np.diff(ends)[:, None] * (np.arange(resolution) / resolution)
        self.grid = np.unique(np.concatenate([(ends[:-1, None] + steps).ravel(), ends]))
        self.outer, self.inner = np.full((2, 2, len(self.grid) - 1), -np.inf)
        self._outer_lines = []
        for i, estimate in enumerate((*covering, *witnesses)):
            segments, (low, high) = self._lines(estimate)
            best = self.inner[:, segments]
            self.inner[:, segments] = np.where(low.sum(axis=0) > best.sum(axis=0), low, best)
            if i < len(covering):
                self.outer[:, segments] = np.maximum(self.outer[:, segments], high)
                self._outer_lines.append((segments, high))

    def _lines(self, estimate: Estimate) -> tuple[slice, Intervals]:
        """Return the segments of an estimate, and lines below its path and above its subdomain.

        A computed `s` is off by at most 8 roundings of 1. A polynomial of degree `d` changes by
        `d` times that at most, and Horner's scheme adds `2 d` roundings, both relative to the sum
        of the magnitudes of the coefficients.
        """
        first, last = np.searchsorted(self.grid, (estimate.start, estimate.end))
        s = (
            2 * ((self.grid[first : last + 1] - estimate.start) / (estimate.end - estimate.start))
            - 1
        )
        coefficients, (left, right) = estimate.coefficients, estimate.gap
        values = np.zeros_like(s)
        for coefficient in coefficients[::-1].tolist():
            values = values * s + coefficient
        gaps = above((1 - s) * left + (1 + s) * right + relative_error(16) * (left + right), 3) / 2
        evaluation = relative_error(12 * len(coefficients)) * abs(coefficients).sum()
        chord_error = (
            (np.diff(s) + relative_error(16)) ** 2 / 8 * second_derivative_bound(coefficients)
        )
        radius = above(estimate.rounding + estimate.remainder + evaluation + chord_error, 8)
        middles, gaps = np.array([values[:-1], values[1:]]), np.array([gaps[:-1], gaps[1:]])
        lines = Intervals.outward(middles - radius, middles + above(radius + gaps, 2))
        return slice(first, last), lines

    def excesses(self) -> list[float]:
        """Approximate how far each covering estimate reaches above the inner polygon."""
        return [
            float((lines - self.inner[:, segments]).max()) for segments, lines in self._outer_lines
        ]

    def margins(
        self, levels: LevelScale, polynomial: fmpq_poly, start: float, end: float
    ) -> tuple[float, float]:
        """Compare a polynomial in the level with the polygons, between two points of the grid.

        Return upper bounds of how far it is below the outer polygon, and above the inner one.
        Either is nan if an overflow occurs.
        """
        below, beyond = [], []
        knots = (float(i) for i in range(int(start) + 1, int(np.ceil(end))))
        for a, b in pairwise([start, *knots, end]):
            first, last = levels.level(a), levels.level(b)
            local = polynomial(fmpq_poly([(first + last) / 2, (last - first) / 2]))
            middles, radii = balls_of(local.coeffs() or [fmpq(0)])
            rounding = float(above(radii.sum(), len(radii)))
            segments, lines = self._lines(Estimate(a, b, middles, rounding, 0.0, (0.0, 0.0)))
            below.append((self.outer[:, segments] - lines.low).max())
            beyond.append((lines.high - self.inner[:, segments]).max())
        largest = np.array([np.max(below), np.max(beyond)])
        shortfall, distance = Intervals.outward(largest, largest).high.tolist()
        return shortfall, distance
