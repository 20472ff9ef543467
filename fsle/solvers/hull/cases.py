"""Narrow the box down to the corners and edges that may hold an extreme."""

from collections.abc import Hashable, Mapping

from flint import fmpq

from fsle.effort import Budget
from fsle.methods.parametric.evidence import DEEPEST_CASE, FREE, Case, Face
from fsle.methods.parametric.theory.box import ALL_LEVELS, Levels
from fsle.methods.parametric.theory.parametric_matrix import Family
from fsle.parametric.faces import Slope, cover, flips, free_places
from fsle.parametric.outputs import Output
from fsle.symbolic.expression import Unsettled

SHORTEST_STRETCH = fmpq(1, 1024)
SHORTEST_BY_FORMULA = fmpq(1, 16)
_CASE_COST = 150


def _linked(slopes: Mapping[int, Slope]) -> list[dict[int, Slope]]:
    """The groups of parameters that share open factors."""
    groups: list[tuple[set[Hashable], dict[int, Slope]]] = []
    for k, slope in slopes.items():
        factors, members = set(slope.open), {k: slope}
        for group in [group for group in groups if not group[0].isdisjoint(slope.open)]:
            groups.remove(group)
            factors, members = factors | group[0], group[1] | members
        groups.append((factors, members))
    return [members for _, members in groups]


def next_cover(face: Face, slopes: Mapping[int, Slope], way: int, budget: Budget) -> list[Face]:
    """Fix all parameters whose signs are proved, or else the most for the fewest cases."""
    if not (chosen := {k: slope for k, slope in slopes.items() if not slope.open}):
        chosen = min(_linked(slopes), key=lambda group: (len(flips(group)), -len(group)))
    budget.spend(_CASE_COST * 2.0 ** min(len(flips(chosen)), 60))
    return list(cover(face, chosen, way))


class Search:
    """For the least value of an output, or with `way` -1 for the greatest."""

    def __init__(self, family: Family, output: Output, way: int, budget: Budget):
        self._family, self._output, self._way, self._budget = family, output, way, budget

    def tree(self) -> Case:
        return self._case(FREE * len(self._family.parameters), ALL_LEVELS, 0)

    def _case(self, face: Face, levels: Levels, depth: int) -> Case:
        if not (free := free_places(face)):
            return Case(face)
        if depth >= DEEPEST_CASE:
            raise self._budget.exhausted()
        slopes, (start, end) = self._output.slopes(face, levels), levels
        by_formula = not slopes
        can_split = end - start > (SHORTEST_BY_FORMULA if by_formula else SHORTEST_STRETCH)
        if not slopes and len(free) == 1:
            return Case(face)
        if by_formula:
            slopes = self._output.slopes(face, levels, by_formula=True)
        if can_split and (not slopes or (not by_formula and self._is_blurred(face, start, slopes))):
            middle = (start + end) / 2
            halves = (start, middle), (middle, end)
            return Case(face, tuple(self._case(face, half, depth + 1) for half in halves), middle)
        if not slopes:
            reason = "an extreme may lie inside the cuts of {} and of another parameter at once"
            raise Unsettled(reason, self._family.parameters[free[0]].symbol)
        faces = next_cover(face, slopes, self._way, self._budget)
        cases = tuple(self._case(smaller, levels, depth + 1) for smaller in faces)
        return Case(face, cases, by_formula=by_formula)

    def _is_blurred(self, face: Face, start: fmpq, slopes: Mapping[int, Slope]) -> bool:
        """Whether signs are open only because the fixed parameters move with the level."""
        if not all(slope.open for slope in slopes.values()) or len(flips(slopes)) < 3:
            return False
        sharp = self._output.slopes(face, (start, start))
        return len(flips(sharp)) < len(flips(slopes)) or not all(s.open for s in sharp.values())
