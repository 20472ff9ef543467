"""The channels in floats, and the slope in a parameter from the signs of their factors."""

from collections.abc import Sequence

import numpy as np

from fsle.exact.scalar import sign
from fsle.linear.verified.balls import Balls, Span, solutions
from fsle.methods.parametric.evidence import Face
from fsle.methods.parametric.theory.box import Boxes, Levels, slope_of
from fsle.methods.parametric.theory.decomposition import Channels, middle_point
from fsle.methods.parametric.theory.parametric_matrix import Family, Term
from fsle.methods.parametric.theory.rank_one import Structure
from fsle.parametric.faces import Slope, free_places, unproved
from fsle.parametric.work import Spend
from fsle.symbolic.expression import symbols_of


def _weak_sign(span: Span) -> int:
    """0 if the span has both signs, or is not known."""
    return 1 if span[0] >= 0 else -1 if span[1] <= 0 else 0


class Network:
    """`entered` has the channels of each parameter."""

    def __init__(self, family: Family, boxes: Boxes, exact: Channels, spend: Spend):
        self.family, self.boxes, self.exact, self._spend = family, boxes, exact, spend
        self.coupling, self.structure = Balls.of(exact.coupling), Structure(family, exact, spend)
        channels = exact.channels
        self._weights = Balls.of([[c.weight for c in channels]]).part(0)
        self._held = Balls.of([[c.reference for c in channels]]).part(0)
        self._places = tuple(np.array([c[side] for c in channels], int) for side in (0, 1))
        self.entered: list[list[int]] = [[] for _ in family.parameters]
        for r, channel in enumerate(channels):
            for k in family.indices(channel.function):
                self.entered[k].append(r)

    def change(self, box: list[Span]) -> Balls:
        """How far the channels are from the reference, by their left and right vectors."""
        shape = self.coupling.middle.shape[::-1]
        self._spend(400 + 10 * len(self.exact.channels) + max(shape) ** 3 / 200)
        values = Balls.between([self.boxes.span(c.function, box) for c in self.exact.channels])
        return values.times(self._weights).minus(self._held).gathered(self._places, shape)

    def is_regular(self, face: Face, levels: Levels) -> bool:
        """True proves that no matrix there is singular."""
        with np.errstate(all="ignore"):
            ones = Balls.exact(np.ones((len(self.coupling.middle), 1)))
            change = self.change(self.boxes.box(face, levels))
            return solutions(self.coupling, change, ones).values is not None

    def relative_determinant(self, box: list[Span]) -> float:
        """Roughly that at the middle of a box, over that of the reference."""
        with np.errstate(all="ignore"):
            matrix = self.coupling.middle @ self.change(box).middle
            return float(np.linalg.det(np.eye(len(matrix)) + matrix))

    def rates(self, k: int, box: list[Span]) -> list[Span]:
        """The slopes of the functions that a parameter enters."""
        symbol = self.family.parameters[k].symbol
        functions = (self.exact.channels[r].function for r in self.entered[k])
        return [
            (1.0, 1.0) if f == symbol else self.boxes.span(slope_of(f, symbol), box)
            for f in functions
        ]

    def _is_affine_of_rank_one(self, k: int) -> bool:
        symbol = self.family.parameters[k].symbol
        own = [self.exact.channels[r] for r in self.entered[k]]
        shares = len({c.left for c in own}) == 1 or len({c.right for c in own}) == 1
        return shares and not any(symbol in symbols_of(slope_of(c.function, symbol)) for c in own)

    def slope(
        self, k: int, box: list[Span], lefts: Sequence[Slope], rights: Sequence[Slope]
    ) -> Slope | None:
        """From the signs of the factors. None if an extreme may lie inside the parameter's cut."""
        parts: list[Slope | None] = []
        for r, rate in zip(self.entered[k], self.rates(k, box), strict=True):
            left, right, weight, _, _ = self.exact.channels[r]
            factors, way = lefts[left].times(rights[right]), _weak_sign(rate)
            is_known = way or not factors.sign
            parts.append(factors.times(Slope(way * sign(weight))) if is_known else None)
        effective = set(parts) - {Slope(0)} or {Slope(0)}
        if len(effective) == 1 and (part := effective.pop()) and (len(parts) == 1 or not part.open):
            return part
        return unproved("parameter", k) if self._is_affine_of_rank_one(k) else None

    def summed_sign(self, k: int, box: list[Span], lefts: Balls, rights: Balls) -> int:
        """From the values of the factors; 0 if it is not proved."""
        own = self.entered[k]
        rates = Balls.between(self.rates(k, box)).times(self._weights.part(own))
        left, right = (places[own] for places in self._places)
        return int(rates.times(lefts.part(left)).dot(rights.part(right)).signs)

    def determinant_slopes(self, face: Face, levels: Levels) -> dict[int, Slope]:
        """With every factor open. The determinant has one sign if it has that on their cover."""
        box, (height, width) = self.boxes.box(face, levels), self.coupling.middle.shape
        lefts = [unproved("left", i) for i in range(width)]
        rights = [unproved("right", j) for j in range(height)]
        slopes = {k: self.slope(k, box, lefts, rights) for k in free_places(face)}
        return {k: slope for k, slope in slopes.items() if slope is not None}


class Networks:
    """Outputs without parameters share one network."""

    def __init__(self, family: Family, spend: Spend):
        self.family, self._spend = family, spend
        self.boxes, self.middle = Boxes(family), middle_point(family)
        self._last: tuple[tuple[Term, ...], Network] | None = None

    def of(self, terms: tuple[Term, ...]) -> Network:
        if self._last is None or self._last[0] != terms:
            exact = Channels(self.family, terms, self.middle, self._spend)
            with np.errstate(all="ignore"):
                self._last = terms, Network(self.family, self.boxes, exact, self._spend)
        return self._last[1]
