"""The work that an enclosure may take. It is counted in estimated microseconds, and never timed."""

from contextlib import suppress

import scipy.sparse

from fsle.effort import Budget
from fsle.methods.parametric_enclosure.theory.estimates import Estimator
from fsle.methods.parametric_enclosure.theory.subdomains import MOST_STRAINS, Region, Subdomain
from fsle.symbolic.expression import Unsettled

MOST_WORK = 30e6  # for each unit of effort


class Effort:
    """Counts the work on one model. When it runs out, the search returns what it has reached.

    The costs are rough timings, in terms of one solve and one factorization of the model's matrix.
    """

    def __init__(self, estimator: Estimator, allowed: float, bar: Budget):
        self._estimator, model = estimator, estimator.model
        self.allowed, self.spent, self._bar = allowed, 0.0, bar
        n, strains, terms = model.unknown_count, model.strain_count, len(model.terms.left)
        if scipy.sparse.issparse(model.constant.middle):
            entries = sum(part.middle.nnz for part in (model.constant, model.left, model.right))
            self._solve = 0.004 * entries + 3e-4 * n**1.5
            self._factorization = 600 + 0.1 * entries + 0.02 * n**1.5
        else:
            lefts = model.left.middle.shape[0]
            self._solve = 1e-4 * (n * (n + lefts + strains) + lefts * strains)
            self._factorization = 150 + n * self._solve
        self._factorization += 0.03 * terms + model.functions.cost
        self._cuts, self._subintervals = model.cuts, 0
        self._terms, self._vectors = terms, strains + n
        contraction = strains * (self._solve + 0.02 * strains)
        is_by_energy = strains > MOST_STRAINS
        self.region_cost = self._factorization * (25 if is_by_energy else 3)
        self.region_cost += 0 if is_by_energy else contraction

    @property
    def is_spent(self) -> bool:
        return self.spent >= self.allowed

    def spend(self, cost: float) -> None:
        """Add a cost, and that of the cuts which were enclosed since the last call."""
        made, self._subintervals = self._subintervals, self._cuts.on.cache_info().misses
        cost += (self._subintervals - made) * (300 + 1000 * self._cuts.basis_count)
        self.spent += cost
        with suppress(Unsettled):
            self._bar.spend(cost)

    def region(self, subdomain: Subdomain) -> Region | None:
        """Return the region of a subdomain, and count its cost unless it was in the cache."""
        cached = self._estimator.region
        misses, region = cached.cache_info().misses, cached(subdomain)
        if cached.cache_info().misses > misses:
            self.spend(self.region_cost * (2 if region and region.ellipsoid else 1))
        return region

    def on_vertex(self, objectives: int) -> None:
        """Count one crisp system, and the derivatives of so many objectives there."""
        self.spend(1.5 * self._factorization + objectives * (self._solve + 0.006 * self._terms))

    def on_estimates(self, objectives: int, degree: int) -> None:
        """Count the estimates of so many objectives along one reference."""
        each = (degree + 1) * (4 * self._solve + 0.05 * self._vectors)
        self.spend(1200 + 3 * self._factorization + 0.15 * self._terms + objectives * each)
