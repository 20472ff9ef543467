"""Prove that no matrix in the box is singular, or name one that is."""

from typing import NoReturn

from sympy import Expr

from fsle.effort import Budget
from fsle.errors import InputError
from fsle.exact.scalar import expression
from fsle.grammar.printer import name_text, text_of
from fsle.linear.verified.balls import span_of
from fsle.methods.parametric.evidence import DEEPEST_CASE, FREE, Case, Face
from fsle.methods.parametric.theory.outputs import Determinant
from fsle.methods.parametric.theory.parametric_matrix import Parameter
from fsle.methods.parametric.theory.vertex_formulas import Values
from fsle.parametric.faces import free_places
from fsle.parametric.outputs import Model
from fsle.records.problem import FuzzyTerm, Problem
from fsle.solvers.hull.cases import next_cover
from fsle.symbolic.constants import sign_of
from fsle.symbolic.expression import Unsettled, symbols_of

MOST_NAMED = 36
_SWEEPS, _GRID = 4, 8


class Regularity:
    def __init__(self, problem: Problem, model: Model, budget: Budget):
        self._problem, self._family, self._budget = problem, model.family, budget
        self._determinant = Determinant(model)
        self._middle = model.networks.middle
        self._start: Values = tuple(map(expression, self._middle))
        self._sign = self._determinant.sign_at(self._start)
        used = frozenset().union(*(symbols_of(term.function) for term in model.family.matrix))
        self._used = used | model.family.common_symbols

    def tree(self) -> Case:
        if not self._sign:
            self._refuse(self._start)
        box = FREE * len(self._middle)
        if self._determinant.is_steady(box, by_formula=False):
            return Case(box)
        self._require_same_sign(self._descent())
        return self._case(box, 0)

    def _case(self, face: Face, depth: int) -> Case:
        determinant = self._determinant
        self._require_same_sign(corner := determinant.corner(face))
        if determinant.is_steady(face, by_formula=False):
            return Case(face)
        if depth >= DEEPEST_CASE:
            raise self._budget.exhausted()
        if slopes := determinant.slopes(face):
            faces = next_cover(face, slopes, 1, self._budget)
            return Case(face, tuple(self._case(smaller, depth + 1) for smaller in faces))
        if determinant.is_steady(face, by_formula=True):
            return Case(face, by_formula=True)
        for k in (free := free_places(face)):
            for values in (corner, self._start):
                ends = list(map(expression, determinant.supports[k]))
                if zeros := determinant.zeros(values, k, ends):
                    self._refuse(_changed(values, k, zeros[0]))
        reason = "the matrix may be singular for some value of {}"
        raise Unsettled(reason, self._family.parameters[free[0]].symbol)

    def _descent(self) -> Values:
        """Lower the determinant in floats, one parameter at a time. The result is only a guess."""
        network, point = self._determinant.network, list(self._middle)
        box, least = list(map(span_of, point)), 1.0
        for _ in range(_SWEEPS):
            before = least
            for k, (low, high) in enumerate(self._determinant.supports):
                steps = _GRID if len(network.entered[k]) > 1 else 1
                grid = [low + (high - low) * i / steps for i in range(steps + 1)]
                for value in grid if network.entered[k] and least > 0 else ():
                    trial = [*box[:k], span_of(value), *box[k + 1 :]]
                    if (found := network.relative_determinant(trial)) < least:
                        box, point[k], least = trial, value, found
            if least == before:
                break
        return tuple(map(expression, point))

    def _require_same_sign(self, target: Values) -> None:
        """If not, there is a zero on the way from the middle, changing one value at a time."""
        if (found := self._determinant.sign_at(target)) == self._sign:
            return
        if not found:
            self._refuse(target)
        same, other = 0, len(target)
        while other - same > 1:
            k = (same + other) // 2
            if self._determinant.sign_at(target[:k] + self._start[k:]) == self._sign:
                same = k
            else:
                other = k
        values, ends = target[:same] + self._start[same:], [self._start[same], target[same]]
        low, high = ends if sign_of(ends[1] - ends[0]) > 0 else ends[::-1]
        if zeros := self._determinant.zeros(values, same, (low, high)):
            self._refuse(_changed(values, same, zeros[0]))
        self._refuse(values, {same: f"between {text_of(low)} and {text_of(high)}"})

    def _refuse(self, values: Values, vague: dict[int, str] | None = None) -> NoReturn:
        shown = {k: text_of(value) for k, value in enumerate(values)} | (vague or {})
        named = [
            f"{_name(parameter, self._problem)} is {shown[k]}"
            for k, parameter in enumerate(self._family.parameters)
            if parameter.symbol in self._used
        ]
        if len(named) > MOST_NAMED:
            named[MOST_NAMED:] = [f"and so on for {len(named) - MOST_NAMED} more"]
        where = f"where {', '.join(named)}" if named else "whatever the parameters are"
        raise InputError(
            f"the hull needs a matrix with an inverse, and this one is singular at the level "
            f"{self._problem.level.name} = 0, {where}"
        )


def _changed(values: Values, k: int, value: Expr) -> Values:
    return (*values[:k], value, *values[k + 1 :])


def _name(parameter: Parameter, problem: Problem) -> str:
    term = parameter.origin
    if not isinstance(term, FuzzyTerm):
        return name_text(parameter.symbol.name)
    side = "on the right of" if term.on_right else "in"
    unknown = name_text(problem.unknowns[term.column])
    return f"the coefficient of {unknown} {side} equation {term.row + 1}"
