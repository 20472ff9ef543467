"""Branch and bound over the levels and the parameters, until each bound is tight enough.

The maximum of an objective lies between the inner and the outer polygon of its partition. The
search refines the partitions until those are closer than the *allowed error*, which is the
tolerance times the largest absolute value that any output is known to take.

1. `cover` splits the domain until the strains are enclosed on each part, which proves all matrices
   nonsingular.
2. On each of those subdomains, every objective is estimated at the best vertex found for it.
3. For each objective, the leaves whose estimates reach furthest above the inner polygon are
   refined.

After step 2 every state is a valid enclosure, so the search can stop when the effort is spent.
"""

from __future__ import annotations

import numpy as np

from fsle.linear.verified.balls import Floats
from fsle.methods.parametric_enclosure.evidence import (
    AT_MIDDLE,
    BOUND,
    FACES,
    HALVE,
    HALVE_LEVELS,
    NARROW,
    Reference,
    Step,
)
from fsle.methods.parametric_enclosure.find.cover import SHORTEST, NoEnclosure, cover, extents
from fsle.methods.parametric_enclosure.find.effort import Effort
from fsle.methods.parametric_enclosure.find.tree import PartitionNode, PartitionTree
from fsle.methods.parametric_enclosure.find.vertices import FloatSystem, best_vertices
from fsle.methods.parametric_enclosure.theory.arrays import Intervals
from fsle.methods.parametric_enclosure.theory.estimates import (
    Estimate,
    Estimator,
    greatest_increases,
)
from fsle.methods.parametric_enclosure.theory.partitions import narrow, split
from fsle.methods.parametric_enclosure.theory.subdomains import Region, Subdomain

_GOAL = 0.6  # the fraction of the allowed error to aim at; the rest is left for short formulas
_LEAST_ALLOWED = 2.0**-400  # an error well above the allowances for underflow
_BATCH = 64  # objectives whose vertices are sought together
_NEGLIGIBLE = 100  # A move to another vertex must gain more than the allowed error divided by this.
# The remainder contains the rounding of the cuts, so no bisection brings it far below the rounding
# of the estimate. Up to this multiple of that, it counts as small whatever the tolerance.
_NEAR_ROUNDING = 4
_NARROWED = 0.7  # Narrowing must reduce the extent of the coordinates to this fraction.
# The levels are bisected once their extent is this fraction of that of the coordinates. The second
# value applies while the remainder is large, since bisecting the levels reduces that as well.
_LEVELS_FIRST, _LEVELS_FIRST_FOR_REMAINDER = 0.3, 0.02


def _mean_outer_bound(estimate: Estimate) -> float:
    """Return the mean of the outer bounds at the two endpoints of the subinterval."""
    ends = estimate.coefficients[::2].sum() + sum(estimate.gap) / 2
    return float(ends + estimate.rounding + estimate.remainder)


def _increases(subdomain: Subdomain, reference: Reference, slopes: Intervals) -> Floats:
    """Return each parameter's part of the gap of one objective, per unit width of its cut."""
    coordinates, column = subdomain.coordinates(reference), slopes.part((..., None))
    return greatest_increases(subdomain, coordinates, column, slice(None))[:, 0]


class Search:
    """The search for the partitions of all objectives of one model."""

    def __init__(self, estimator: Estimator, tolerance: float, effort: Effort):
        self.estimator, self._model = estimator, estimator.model
        self.tolerance, self._effort = tolerance, effort
        self.allowed = 0.0  # the allowed error, which grows as larger values are found

    def _estimate_all(self, leaves: list[PartitionNode]) -> None:
        """Estimate all objectives on one subdomain. `leaves` has its node in the tree of each.

        Once the effort is spent, no more vertices are sought, and the middle serves as the
        reference.
        """
        subdomain, effort = leaves[0].subdomain, self._effort
        region = self._effort.region(subdomain)
        assert region is not None
        endpoints = self._model.cuts.on(subdomain.start, subdomain.start)
        middle = endpoints.at((subdomain.low + subdomain.high) / 2).middle
        largest = abs(FloatSystem(self._model, middle).outputs).max()
        groups: dict[Reference, list[int]] = {}
        for first in range(0, len(leaves), _BATCH):
            numbers = np.arange(first, min(first + _BATCH, len(leaves)))
            found = {AT_MIDDLE * self._model.cuts.count: numbers.tolist()}
            if not (first and effort.is_spent):
                precision = largest * self.tolerance / _NEGLIGIBLE
                found = best_vertices(
                    self._model, subdomain, numbers, precision=precision, spend=effort.on_vertex
                )
            for reference, members in found.items():
                if reference not in groups:
                    effort.on_estimates(len(members), self.estimator.degree)
                groups.setdefault(reference, []).extend(members)
        for reference, members in groups.items():
            estimates = self.estimator.estimates(region, reference, np.array(members))
            for number, estimate in zip(members, estimates, strict=True):
                if not estimate.is_finite:
                    raise NoEnclosure
                leaves[number].step = Step(BOUND, (reference,))
                leaves[number].estimates = [estimate]

    def _estimate(
        self, region: Region, reference: Reference, number: int
    ) -> tuple[Estimate, Intervals]:
        self._effort.on_estimates(1, self.estimator.degree)
        return self.estimator.estimate(region, reference, number)

    def _make_leaf(
        self, subdomain: Subdomain, number: int, start: Floats, vertex: Reference = ""
    ) -> PartitionNode | None:
        """Estimate one objective on a subdomain, or return None if that fails.

        The first reference is `vertex`, or else the best vertex found from the coordinates `start`.
        A parameter whose slope has an undetermined sign can add less to the gap from the middle of
        its interval than from an endpoint. If that promises enough, a second reference has such
        parameters in the middle. Where its outer bound is tighter, it is used for that, and the
        vertex is kept for the inner bound.
        """
        if (region := self._effort.region(subdomain)) is None:
            return None
        if not vertex:
            (vertex,) = best_vertices(
                self._model,
                subdomain,
                np.array([number]),
                start=np.clip(start, subdomain.low, subdomain.high),
                precision=self.allowed / _NEGLIGIBLE,
                spend=self._effort.on_vertex,
            )
        estimate, slopes = self._estimate(region, vertex, number)
        if not estimate.is_finite:
            return None
        leaf = PartitionNode(subdomain, Step(BOUND, (vertex,)), estimates=[estimate], slopes=slopes)
        from_vertex = _increases(subdomain, vertex, slopes)
        from_middle = (subdomain.high - subdomain.low) * slopes.magnitude / 2
        reductions = np.maximum(from_vertex - from_middle, 0)
        is_centred, gap_reduction = reductions > 0, reductions @ region.endpoints.widths().high[0]
        if region.ellipsoid is not None:  # Its part of the gap is least with all in the middle.
            is_centred, gap_reduction = np.ones_like(is_centred), estimate.gap[0]
        # A second estimate must be worth a fair part both of the gap and of the allowed error.
        if gap_reduction > max(estimate.gap[0] / 8, self.allowed / 20):
            letters = np.frombuffer(vertex.encode(), np.uint8)
            inner = np.where(is_centred, np.uint8(ord(AT_MIDDLE)), letters).tobytes().decode()
            other, other_slopes = self._estimate(region, inner, number)
            if other.is_finite and _mean_outer_bound(other) < _mean_outer_bound(estimate):
                leaf = PartitionNode(
                    subdomain, Step(BOUND, (inner, vertex)), [], [other, estimate], other_slopes
                )
        return leaf

    def _next_step(self, leaf: PartitionNode, region: Region, slopes: Intervals) -> Step | None:
        """Choose a step against the largest part of a leaf's error, or None if none can help.

        No step reduces the rounding. The remainder shrinks with the levels, or with the parameters
        of a nonsmooth function. The gap shrinks by narrowing, which is preferred because it adds no
        leaf, and otherwise by splitting the levels or a parameter.
        """
        subdomain, estimate, reference = leaf.subdomain, leaf.estimates[0], leaf.step.references[0]
        gap, functions = max(estimate.gap), self._model.functions
        if estimate.rounding > gap + estimate.remainder:
            return None
        if estimate.remainder > gap:
            nonsmooth = functions.arguments[region.is_nonsmooth[functions.owners]]
            by_levels, by_coordinates = extents(
                self._model, subdomain, 1.0 * np.isin(range(len(subdomain.low)), nonsmooth)
            )
            if by_coordinates.sum() > by_levels:
                return Step(HALVE, parameter=int(by_coordinates.argmax()))
            return Step(HALVE_LEVELS) if subdomain.end - subdomain.start > SHORTEST else None
        by_levels, by_coordinates = extents(self._model, subdomain, slopes.magnitude)
        # The part that is set aside keeps its remainder for good, so that must be small already.
        allowance = max(self.allowed * _GOAL / 4, _NEAR_ROUNDING * estimate.rounding)
        has_small_remainder = estimate.remainder < allowance
        if has_small_remainder and by_levels < 2 * by_coordinates.sum():
            smaller, _ = narrow(region, reference, estimate, slopes, allowance)
            _, remaining = extents(self._model, smaller, slopes.magnitude)
            if remaining.sum() < _NARROWED * by_coordinates.sum():
                return Step(NARROW, leaf.step.references, allowance=allowance)
        threshold = _LEVELS_FIRST if has_small_remainder else _LEVELS_FIRST_FOR_REMAINDER
        if by_levels > threshold * by_coordinates.sum():
            return Step(HALVE_LEVELS)
        # Split the parameter with the largest part of the gap, among those that can be split.
        widths = region.endpoints.widths().high[0]
        scores = _increases(subdomain, reference, slopes) * widths * (by_coordinates > 0)
        if not scores.any():
            return None
        k = int(scores.argmax())
        return Step(FACES if self._model.is_rank_one[k] else HALVE, parameter=k)

    def _refine(self, leaf: PartitionNode, number: int) -> None:
        """Replace a leaf by a step and its children, or mark it as final if that fails."""
        subdomain, reference = leaf.subdomain, leaf.step.references[0]
        region = self._effort.region(subdomain)
        assert region is not None
        # The estimates of `_estimate_all` keep no slopes. If estimating again finds a better
        # reference, that is progress enough for this round.
        if leaf.slopes is None:
            again = self._make_leaf(subdomain, number, subdomain.low, reference)
            leaf.is_final = again is None
            if again is not None:
                leaf.step, leaf.estimates, leaf.slopes = again.step, again.estimates, again.slopes
            if leaf.step.references[0] != reference or leaf.slopes is None:
                return
        step, kept = self._next_step(leaf, region, leaf.slopes), []
        if step is None:
            leaf.is_final = True
            return
        if step.action == NARROW:
            smaller, rest = narrow(
                region, reference, leaf.estimates[0], leaf.slopes, step.allowance
            )
            subdomains, kept = [smaller], [rest, *leaf.estimates[1:]]
        else:
            subdomains = list(split(subdomain, step))
        start = subdomain.coordinates(leaf.step.references[-1])
        children = [child for part in subdomains if (child := self._make_leaf(part, number, start))]
        leaf.is_final = True
        if len(children) == len(subdomains):
            leaf.step, leaf.children, leaf.estimates, leaf.slopes = step, children, kept, None

    def _improve(self, tree: PartitionTree) -> None:
        """Refine the leaves of one tree that are nearly as bad as its worst."""
        goal = _GOAL * self.allowed
        rows = sorted(
            zip(tree.envelope.excesses(), tree.covering, strict=True), key=lambda r: -r[0]
        )
        # A final leaf limits what can be reached, so leaves that are hardly worse are left alone.
        floor = max((excess for excess, node in rows if node.is_final), default=0)
        least = max(goal, tree.width / 2, 1.25 * floor)
        worst = [node for excess, node in rows if excess > least and not node.is_final]
        tree.is_final = not worst
        for node in worst:
            if not self._effort.is_spent:
                self._refine(node, tree.number)
        self._effort.spend(len(rows) * (80 + 0.05 * tree.resolution))
        tree.update(self.allowed)

    def run(self) -> list[PartitionTree]:
        """Return the trees of all objectives, once they are tight or the effort is spent.

        Each round improves the trees whose envelopes are more than half as wide as the widest.
        """
        roots = [
            cover(self._model, subdomain, self._effort)
            for subdomain in self.estimator.initial_subdomains()
        ]
        count = 2 * self._model.output_count
        trees = [
            PartitionTree(number, [root.copy_steps() for root in roots]) for number in range(count)
        ]
        for same in zip(*(tree.nodes() for tree in trees), strict=True):
            if not same[0].children:
                self._estimate_all(list(same))
        self._update_allowed(trees)
        for tree in trees:
            tree.update(self.allowed)
        while not (self._effort.is_spent or self._model.is_homogeneous):
            wide = [t for t in trees if not t.is_final and t.width > _GOAL * self.allowed]
            widest = max((tree.width for tree in wide), default=0)
            if not (wide := [tree for tree in wide if tree.width > widest / 2]):
                break
            for tree in sorted(wide, key=lambda tree: -tree.width):
                if not self._effort.is_spent:
                    self._improve(tree)
            self._update_allowed(wide)
        return trees

    def _update_allowed(self, trees: list[PartitionTree]) -> None:
        largest = max(tree.magnitude() for tree in trees)
        self.allowed = max(self.allowed, self.tolerance * largest, _LEAST_ALLOWED)
