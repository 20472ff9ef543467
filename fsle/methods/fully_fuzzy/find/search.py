"""Find all nested interval solutions at a list of levels, with the proof that none is missing.

Solve the linear programme that allows all rays. Where its point uses two rays of a slot that are
not neighbours, split the slot between them, and go on in both halves.
"""

from collections.abc import Iterator

from fsle.exact.curve import Column
from fsle.exact.scalar import in_order, sign
from fsle.linear.elimination import Elimination
from fsle.linear.programme import Infeasible, Pinned, Programme
from fsle.methods.fully_fuzzy.theory.completeness import Census
from fsle.methods.fully_fuzzy.theory.cones import Cones, Leaf, Runs, Split, Tree
from fsle.methods.fully_fuzzy.theory.contraction import Contraction
from fsle.methods.fully_fuzzy.theory.interval_system import (
    Chain,
    IntervalSystem,
    Levels,
    nesting_fault,
    same_chain,
)
from fsle.records.answer import Evidence
from fsle.records.kinds.forced_cuts import ForcedCuts
from fsle.records.kinds.no_cuts import NoCuts
from fsle.records.problem import Problem
from fsle.solvers.fully_fuzzy.forced import contraction, forced_cut
from fsle.solvers.fully_fuzzy.work import Work
from fsle.symbolic.expression import HALF, ONE


def _split(runs: Runs, point: Column) -> Split | None:
    """A split that rules the point out, at the highest level that has one; None for a solution."""
    for slot, weights in reversed(list(enumerate(Cones.used(runs, point)))):
        if weights and max(weights) - min(weights) > 1:
            return Split(slot, (min(weights) + max(weights)) // 2)
    return None


def _moved(point: Column, direction: Column) -> Column:
    """Halfway to where a variable would turn negative."""
    pairs = list(zip(point, direction, strict=True))
    step = min((-a / d for a, d in pairs if sign(d) < 0), key=in_order, default=ONE) * HALF
    return [a + step * d for a, d in pairs]


class Search:
    """Iterate over it for the solutions. What it has learnt by then stands in its attributes."""

    def __init__(self, problem: Problem, levels: Levels, work: Work):
        self._problem, self._levels, self._work = problem, levels, work
        self.chains: list[Chain] = []
        self.segment: tuple[Chain, Chain] | None = None  # all between these two are solutions
        self.census: Census | None = None  # once `chains` is known to be complete
        self.refutation: Evidence | None = None  # once it is known to be empty

    def __iter__(self) -> Iterator[Chain]:
        for chain in self._chains():
            if not any(same_chain(chain, known) for known in self.chains):
                self.chains.append(chain)
                yield chain

    def finish(self) -> None:
        """Go on until the solutions are all known, or known to be infinitely many."""
        for _ in self:
            if self.segment:
                return

    def _chains(self) -> Iterator[Chain]:
        systems = [IntervalSystem(self._problem, level) for level in self._levels]
        if (proof := contraction(systems[0])) is not None:
            cuts = [forced_cut(system, proof.rows) for system in systems]
            if all(cuts):
                return self._forced(systems, tuple(filter(None, cuts)), proof)
        return self._branch(Cones(self._problem, self._levels))

    def _forced(
        self, systems: list[IntervalSystem], chain: Chain, proof: Contraction
    ) -> Iterator[Chain]:
        self.census = proof
        if nesting_fault(chain, self._levels) or any(map(IntervalSystem.unsolved, systems, chain)):
            self.refutation = ForcedCuts(self._levels, chain, proof)
        else:
            yield chain

    def _branch(self, cones: Cones) -> Iterator[Chain]:
        nodes, waiting = [], [cones.whole]
        while waiting:
            runs = waiting.pop()
            node, found = self._visit(cones, runs)
            yield from found
            if isinstance(node, Split):
                waiting += reversed(node.halves(runs))
            if node is not None:
                nodes.append(node)
        if not self.segment:
            self.census = tree = Tree(self._levels, tuple(nodes))
            self.refutation = None if self.chains else NoCuts(tree)

    def _visit(self, cones: Cones, runs: Runs) -> tuple[Split | Leaf | None, list[Chain]]:
        """What becomes of one case, and the solutions seen in it. A segment leaves no node."""
        matrix = cones.matrix(runs)
        self._work.spend_on(matrix)
        programme = Programme(Elimination(matrix))
        first = programme.solve(cones.targets)
        if isinstance(first, Infeasible):
            return Leaf(tuple(first.weights)), []
        if split := _split(runs, first.point):
            return split, []
        chain = cones.chain(runs, first.point)
        self._work.spend_on(matrix)
        direction = programme.other_direction(first.point)
        if isinstance(direction, Pinned):
            return Leaf(tuple(direction.weights)), [chain]
        second = _moved(first.point, direction)  # it uses every ray that the first point does
        if split := _split(runs, second):
            return split, [chain]
        self.segment = chain, cones.chain(runs, second)
        return None, list(self.segment)
