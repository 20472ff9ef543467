"""Check lists of nested interval solutions: each solves the equations, and none is missing."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import UNSOLVED
from fsle.exact.scalar import Scalar, dot, parameters_of, sign
from fsle.linear.elimination import Elimination
from fsle.methods.fully_fuzzy.theory.completeness import Census
from fsle.methods.fully_fuzzy.theory.cones import Cones, Leaf, Runs, Split, Tree
from fsle.methods.fully_fuzzy.theory.contraction import Contraction, gain
from fsle.methods.fully_fuzzy.theory.interval_system import (
    Chain,
    IntervalSystem,
    Levels,
    ends_of,
    nesting_fault,
    same_chain,
)
from fsle.progress import track
from fsle.records.problem import Problem
from fsle.symbolic.expression import ONE, ZERO

_MISSING = "the search does not show that no solution is missing"


def check_constants(values: Sequence[Scalar]) -> None:
    insist(not parameters_of(values), "a certificate holds a symbol")
    Assumptions().check_real(values)


def checked_systems(problem: Problem, levels: Levels) -> list[IntervalSystem]:
    """The equations at ascending levels, where the coefficients are nested intervals."""
    check_constants(levels)
    ascending = all(sign(b - a) > 0 for a, b in pairwise(levels))
    inside = bool(levels) and min(sign(levels[0]), sign(ONE - levels[-1])) >= 0
    insist(ascending and inside, "the levels do not ascend within [0, 1]")
    systems = [IntervalSystem(problem, level) for level in levels]
    for system in systems:
        check_constants([*ends_of(system.coefficients), *system.targets])
    fault = nesting_fault(tuple(system.coefficients for system in systems), levels)
    insist(fault is None, "a coefficient is not a fuzzy number")
    return systems


def unsolved(systems: Sequence[IntervalSystem], chain: Chain) -> set[int]:
    """The equations that fail at any of the levels."""
    found = set()
    for system, cut in zip(systems, chain, strict=True):
        insist(len(cut) == system.width, "an unknown has no bounds")
        check_constants(ends_of(cut))
        found.update(system.unsolved(cut))
    return found


def check_chains(
    problem: Problem, levels: Levels, chains: Sequence[Chain], census: Census | None
) -> None:
    """These are different nested solutions, and with a census they are all there are."""
    systems = checked_systems(problem, levels)
    for chain in chains:
        insist(not unsolved(systems, chain), UNSOLVED)
        insist(nesting_fault(chain, levels) is None, "the cuts of a solution are not nested")
    insist(not any(same_chain(*two) for two in combinations(chains, 2)), "a solution is repeated")
    if isinstance(census, Tree):
        insist(census.levels == levels, _MISSING)
        _check_tree(Cones(problem, levels), census, chains)
    elif census is not None:
        insist(chains, _MISSING)
        check_contraction(systems[0], census)


def check_contraction(system: IntervalSystem, proof: Contraction) -> None:
    """At this level and all above it, the chosen equations have one solution at most."""
    check_constants(proof.weights)
    fits = len(proof.weights) == system.width and set(proof.rows) <= set(range(system.height))
    found = gain(system, proof.rows) if fits else None
    insist(found and found.shrinks(proof.weights), "the weights do not show the cuts to be unique")


def _check_tree(cones: Cones, tree: Tree, chains: Sequence[Chain]) -> None:
    waiting = [cones.whole]
    for node in track(tree.nodes, "checking the search"):
        insist(waiting, _MISSING)
        runs = waiting.pop()
        if isinstance(node, Split):
            insist(0 <= node.slot < len(runs) and node.ray in runs[node.slot][1:-1], _MISSING)
            waiting += reversed(node.halves(runs))
        else:
            _check_leaf(cones, runs, node, chains)
    insist(not waiting, _MISSING)


def _check_leaf(cones: Cones, runs: Runs, leaf: Leaf, chains: Sequence[Chain]) -> None:
    """The programme has no point, or none but a listed solution."""
    matrix, weights = cones.matrix(runs), list(leaf.weights)
    insist(len(weights) == matrix.height, _MISSING)
    check_constants(weights)
    (row,) = matrix.transposed().times([weights])
    total = sign(dot(zip(weights, cones.targets, strict=True)))
    insist(total <= 0 and all(sign(a) >= 0 for a in row), _MISSING)
    if total == 0:
        loose = [j for j, a in enumerate(row) if not sign(a)]
        elimination = Elimination(matrix.part(range(matrix.height), loose))
        insist(not elimination.free, _MISSING)
        values = dict(zip(loose, elimination.solve([cones.targets])[0], strict=True))
        only = cones.chain(runs, [values.get(j, ZERO) for j in range(matrix.width)])
        insist(any(same_chain(only, chain) for chain in chains), _MISSING)
