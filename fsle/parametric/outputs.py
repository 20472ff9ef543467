"""One combination of the unknowns over the box: its slopes, and its values at the likely points."""

from collections.abc import Sequence
from typing import NamedTuple

from fsle.exact.matrix import Row
from fsle.methods.parametric.evidence import Face, Point
from fsle.methods.parametric.theory.box import Levels
from fsle.methods.parametric.theory.higher_rank import Edges
from fsle.methods.parametric.theory.parametric_matrix import Family
from fsle.methods.parametric.theory.subinterval_signs import Signs
from fsle.methods.parametric.theory.vertex_formulas import Ends, Equation, Formula, equations
from fsle.parametric.faces import Slope
from fsle.parametric.network import Networks
from fsle.parametric.slopes import Slopes
from fsle.parametric.work import Spend
from fsle.records.problem import Problem
from fsle.symbolic.ring import Quotient, Ring


class Model:
    """What all outputs of a problem share."""

    def __init__(self, problem: Problem, spend: Spend):
        self.family, self.spend = Family(problem), spend
        self.networks, self.ends = Networks(self.family, spend), Ends(self.family)
        self.equations = equations(self.family, self.family.matrix + self.family.loads)


class Rivals(NamedTuple):
    """The points that may hold the extreme on one stretch, with the values there."""

    ring: Ring
    values: dict[Point, Quotient]

    def better(self, point: Point, way: int, signs: Signs) -> Point | None:
        """One with a smaller value, or with `way` -1 a greater one, on all of the stretch."""
        own = self.values[point]
        for rival, value in self.values.items():
            if signs.of_difference(self.ring, value, own) == -way:
                return rival
        return None


class Output:
    def __init__(self, model: Model, weights: Row):
        terms = model.family.output(weights)
        self._ends = model.ends
        self._slopes = Slopes(model.networks, terms)
        self._formula = Formula(model.equations, Equation(model.family, terms), model.spend)
        self._edges = Edges(self._formula, model.ends, model.spend)

    def slopes(self, face: Face, levels: Levels, *, by_formula: bool = False) -> dict[int, Slope]:
        """For those free parameters that are known to have the extreme at an end."""
        return self._edges.slopes(face, levels) if by_formula else self._slopes.on(face, levels)

    def rivals(self, leaves: Sequence[Face], signs: Signs) -> Rivals:
        """The leaves are corners and edges, and no knot of a parameter is inside the stretch."""
        points = (point for face in leaves for point in self._edges.points(face, signs))
        values = {point: self._ends.values(point, signs.end) for point in points}
        ring = self._formula.ring(values.values())
        return Rivals(ring, {point: self._formula.at(own, ring) for point, own in values.items()})
