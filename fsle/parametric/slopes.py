"""The signs of an output's slopes over a face, from enclosures of the channels' factors."""

from collections.abc import Sequence

import numpy as np

from fsle.linear.verified.balls import Balls, Enclosure, solutions
from fsle.methods.parametric.evidence import Face
from fsle.methods.parametric.theory.box import Levels
from fsle.methods.parametric.theory.parametric_matrix import CONSTANT, Term
from fsle.parametric.faces import Slope, free_places, unproved
from fsle.parametric.network import Networks


class Slopes:
    """Of one output."""

    def __init__(self, networks: Networks, output: Sequence[Term]):
        family = networks.family
        moving = [term for term in output if term.function != CONSTANT]
        self._network = network = networks.of((*family.matrix, *family.loads, *moving))
        factors = network.exact.left_factors([t for t in output if t.function == CONSTANT])
        self._zero_lefts = network.structure.zero_lefts(factors)
        self._left_sources = Balls.of([factors]).transposed()
        self._right_sources = Balls.of([network.exact.right_factors]).transposed()

    def _lefts(self, enclosure: Enclosure) -> list[Slope]:
        return [Slope(1)] + [
            Slope(way) if way or i in self._zero_lefts else unproved("left", i)
            for i, way in enumerate(enclosure.signs[1:], 1)
        ]

    def _rights(self, enclosure: Enclosure, face: Face, change: Balls) -> list[Slope]:
        """Factors that one form of the loads drives change their signs together."""
        signs = [1, *enclosure.signs[1:]]
        if all(signs):
            return list(map(Slope, signs))
        forms, scales = self._network.structure.drive(face)
        relative = solutions(self._network.coupling, change, scales).signs
        single = {j: min(own) for j, own in enumerate(forms) if len(own) == 1 and relative[j]}
        known = {form: Slope(signs[j] * relative[j]) for j, form in single.items() if signs[j]}
        found = []
        for j, way in enumerate(signs):
            if way or not forms[j]:
                found.append(Slope(way))
            elif j in single:
                form = known.get(single[j], unproved("load", single[j]))
                found.append(form.times(Slope(relative[j])))
            else:
                found.append(unproved("right", j))
        return found

    def on(self, face: Face, levels: Levels) -> dict[int, Slope]:
        """For those free parameters that are known to have the extreme at an end."""
        network = self._network
        box, coupling = network.boxes.box(face, levels), network.coupling
        with np.errstate(all="ignore"):
            change = network.change(box)
            left = solutions(coupling.transposed(), change.transposed(), self._left_sources)
            right = solutions(coupling, change, self._right_sources)
            lefts, rights = self._lefts(left), self._rights(right, face, change)
            slopes = {k: network.slope(k, box, lefts, rights) for k in free_places(face)}
            for k, slope in slopes.items():
                is_open = slope is None or slope.open
                if left.values and right.values and is_open and len(network.entered[k]) > 1:
                    way = network.summed_sign(k, box, left.values, right.values)
                    slopes[k] = Slope(way) if way else slope
        return {k: slope for k, slope in slopes.items() if slope is not None}
