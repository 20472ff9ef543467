"""The partition of one objective while it is being refined."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from fsle.methods.parametric_enclosure.evidence import (
    BOUND,
    MOST_SEGMENTS,
    Partition,
    Step,
)
from fsle.methods.parametric_enclosure.theory.arrays import Intervals
from fsle.methods.parametric_enclosure.theory.envelope import Envelope, second_derivative_bound
from fsle.methods.parametric_enclosure.theory.estimates import (
    Estimate,
)
from fsle.methods.parametric_enclosure.theory.subdomains import Subdomain

_UNESTIMATED = Step(BOUND)


@dataclass(eq=False)
class PartitionNode:
    """A subdomain with its step, its children, and its estimates.

    The first of `estimates` is a covering one, and any others are witnesses for the inner polygon.
    A node that was split has none. `slopes` belongs to the first estimate of a leaf. A final node
    is not refined.
    """

    subdomain: Subdomain
    step: Step = _UNESTIMATED
    children: list[PartitionNode] = field(default_factory=list)
    estimates: list[Estimate] = field(default_factory=list)
    slopes: Intervals | None = None
    is_final: bool = False

    def walk(self) -> Iterator[PartitionNode]:
        """Yield the nodes of this subtree in depth-first order."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.children)

    def copy_steps(self) -> PartitionNode:
        """Copy this subtree without its estimates."""
        return PartitionNode(
            self.subdomain, self.step, [child.copy_steps() for child in self.children]
        )


def _attained_magnitude(estimate: Estimate) -> float:
    """Approximate the greater of the absolute values that are taken at the two endpoints."""
    even, odd = (abs(estimate.coefficients[first::2].sum()) for first in (0, 1))
    return float(even + odd - estimate.rounding - estimate.remainder)


class PartitionTree:
    """The partition of the objective `number`, with a root between each two knots of the data.

    `update` sets `covering`, the nodes with estimates, and their `envelope`. It also sets `width`,
    the greatest distance between the two polygons.
    """

    def __init__(self, number: int, roots: list[PartitionNode]):
        self.number, self._roots = number, roots
        self.is_final = False

    def nodes(self) -> list[PartitionNode]:
        return [node for root in self._roots for node in root.walk()]

    def magnitude(self) -> float:
        """Approximate the greatest absolute value that the objective is known to take."""
        estimates = [estimate for node in self.nodes() for estimate in node.estimates]
        return max(map(_attained_magnitude, estimates))

    def update(self, allowed: float) -> None:
        """Rebuild the envelope, on a grid whose chords cost a small part of the allowed error."""
        self.covering = [node for node in self.nodes() if node.estimates]
        estimates = [node.estimates[0] for node in self.covering]
        witnesses = [estimate for node in self.covering for estimate in node.estimates[1:]]
        bending = max(
            second_derivative_bound(estimate.coefficients) for estimate in estimates + witnesses
        )
        # With r segments a chord is off by at most bending / (2 r**2), so this many make that a
        # fiftieth of the allowed error. The resolution is a power of two, which keeps the grid
        # exact.
        wanted = math.sqrt(25 * bending / allowed) if bending < allowed * 2**30 else 2**18
        subintervals = len({estimate.start for estimate in estimates})
        most = max(MOST_SEGMENTS // 16 // subintervals, 1)
        self.resolution = 1 << int(math.log2(min(2 * max(wanted, 8, 32 / subintervals), most)))
        self.envelope = Envelope(estimates, witnesses, self.resolution)
        self.width = float((self.envelope.outer - self.envelope.inner).max())

    def partition(self) -> Partition:
        return Partition(tuple(node.step for node in self.nodes()), self.resolution)
