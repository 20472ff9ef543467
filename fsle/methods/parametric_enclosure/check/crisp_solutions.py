"""The second opinion on an enclosure, from crisp systems of the problem as it was stated.

It uses the model only to locate the points of the certificate, so it rests on none of the method's
inequalities.
"""

import random
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb, fmpq

from fsle.checker.assumptions import concerning, insist
from fsle.checker.balls import UNKNOWN, ParameterPoint
from fsle.checker.crisp_systems import LARGEST_IN_ARB, BallRow, solve_transposed
from fsle.checker.spot_checks import FEW_LEVELS, MOST_OUTPUTS, check_range, spread_out
from fsle.checker.stated import ball_row
from fsle.exact.matrix import Matrix
from fsle.methods.parametric_enclosure.check.replay import estimator_of
from fsle.methods.parametric_enclosure.evidence import ParametricEnclosure
from fsle.methods.parametric_enclosure.theory.assembly import fuzzy_loads
from fsle.methods.parametric_enclosure.theory.cuts import rational
from fsle.methods.parametric_enclosure.theory.partitions import (
    follow_steps,
    reference_coordinates,
)
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds
from fsle.records.factored import (
    ElementMatrix,
    Table,
    decimal_of,
    parts_of,
)
from fsle.records.problem import FuzzyTerm, ParameterTable, SharedParameter, TermTable


class _StatedSystems:
    """The crisp systems of a problem, from its exact numbers and in Arb's balls."""

    def __init__(self, answer: Answer):
        self._problem, self._question = problem, _ = answer.problem, answer.question
        self._loads = list(fuzzy_loads(problem))
        self._parts: list[Sequence[SharedParameter | FuzzyTerm]] = [
            *parts_of(problem.shared),
            *parts_of(problem.fuzzy),
        ]
        self._decimals = {
            id(part): [list(map(decimal_of, row)) for row in part.points.tolist()]
            for part in self._parts
            if isinstance(part, Table)
        }

    def cuts(self, level: fmpq) -> list[tuple[Any, Any]]:
        """Return the cuts of the fuzzy parameters and of the fuzzy terms."""
        found: list[tuple[Any, Any]] = []
        for part in self._parts:
            if not isinstance(part, Table):
                found += ParameterPoint({}).cuts([own.bounds for own in part], level)
                continue
            for points in self._decimals[id(part)]:
                low, high, core = points[0], points[-1], points[1:-1] or points
                found.append((low + (core[0] - low) * level, high + (core[-1] - high) * level))
        return found

    def _point(self, values: Sequence[Any]) -> tuple[ParameterPoint, dict[str, Any]]:
        """Give the parameters their values. Those in a table need a symbol only in an output."""
        by_name: dict[str, Any] = {}
        symbols = set(self._question.symbols)
        for part in parts_of(self._problem.shared):
            if isinstance(part, ParameterTable):
                names: Sequence[str] = part.names
            else:
                names = [symbol.name for symbol, _ in part]
                symbols.update(symbol for symbol, _ in part)
            by_name.update(zip(names, values[len(by_name) :], strict=False))
        return ParameterPoint({symbol: arb(by_name[symbol.name]) for symbol in symbols}), by_name

    @staticmethod
    def _rows(matrix: Matrix, point: ParameterPoint, by_name: dict[str, Any]) -> list[BallRow]:
        """Enclose the rows of a matrix at a point, without expanding its elements symbolically."""
        if not isinstance(matrix, ElementMatrix):
            return [ball_row(row, point) for row in matrix.rows]
        forces = []
        for value, row in zip(matrix.coefficients, matrix.right.rows, strict=True):
            if isinstance(value, int):
                assert matrix.table is not None
                k = by_name[matrix.table.names[value]]
            else:
                k = point.real(value)
            forces.append({j: k * a for j, a in ball_row(row, point).items()})
        if matrix.left is None:
            return forces
        constant = matrix.constant.rows if matrix.constant else [{}] * matrix.height
        rows = [ball_row(row, point) for row in constant]
        for weights, force in zip(matrix.left.rows, forces, strict=True):
            for i, weight in ball_row(weights, point).items():
                rows[i].update({j: weight * a + rows[i].get(j, 0) for j, a in force.items()})
        return rows

    def _fuzzy_terms(self) -> Iterator[tuple[int, int, int]]:
        """Yield the row, the column and the sign of each fuzzy entry of the matrix."""
        for part in parts_of(self._problem.fuzzy):
            if isinstance(part, TermTable):
                places = zip(part.rows.tolist(), part.columns.tolist(), strict=True)
                yield from ((i, j, -1 if part.on_right else 1) for i, j in places)
            else:
                yield from ((term.row, term.column, -1 if term.on_right else 1) for term in part)

    def outputs(
        self, level: fmpq, cuts: list[tuple[Any, Any]], coordinates: list[float]
    ) -> list[arb]:
        """Enclose all that the question asks for, at these coordinates in the cuts at a level."""
        problem, question = self._problem, self._question
        values = [
            _between(cut, coordinate) for cut, coordinate in zip(cuts, coordinates, strict=False)
        ]
        point, by_name = self._point(values)
        columns: list[BallRow] = [{} for _ in problem.unknowns]
        for side, matrices in ((1, problem.left), (-1, problem.right)):
            for matrix in matrices:
                for i, row in enumerate(self._rows(matrix, point, by_name)):
                    for j, a in row.items():
                        columns[j][i] = side * a + columns[j].get(i, 0)
        for (i, j, side), a in zip(self._fuzzy_terms(), values[len(problem.shared) :], strict=True):
            columns[j][i] = side * a + columns[j].get(i, 0)
        own = dict(zip(self._loads, coordinates[len(cuts) :], strict=True))
        loads = point.cuts(problem.ranges, level)
        found = solve_transposed(
            columns, [{i: _between(w, own.get(i, 0)) for i, w in enumerate(loads)}]
        )
        if found is None:
            return [UNKNOWN] * len(question.names(problem))
        x = found[0]
        if question.outputs:
            rows, x = self._rows(question.outputs.affine, point, by_name), [*x, arb(1)]
            x = [sum((a * x[j] for j, a in row.items()), arb(0)) for row in rows]
        return [x[j] for j in question.only] or x


def _between(cut: tuple[Any, Any], coordinate: float) -> Any:
    low, high = cut
    return (
        low
        if coordinate == 0
        else high
        if coordinate == 1
        else low + (high - low) * rational(coordinate)
    )


# Both are keyed by whether the system is small, and count the crisp systems at one level.
_MOST_TRIED = {True: 24, False: 3}  # references of one bound
_RANDOM_VERTICES = {True: 6, False: 1}


def second_opinion(answer: Answer, evidence: ParametricEnclosure) -> None:
    """Solve crisp systems at a few levels: at the certificate's references, and at random vertices.

    No solution may lie outside the bounds of any output. Where all references of a bound are
    tried, one of them must come within the error of that bound.
    """
    is_small = len(answer.problem.unknowns) <= LARGEST_IN_ARB and len(answer.problem.shared) < 200
    count, systems, vertices = len(answer.x), _StatedSystems(answer), random.Random(0)
    chosen = spread_out(count, MOST_OUTPUTS // 2 if is_small else len(FEW_LEVELS))
    with np.errstate(all="ignore"):
        estimator = estimator_of(answer)
        numbers = [2 * k + side for k in chosen for side in (0, 1)]
        visited = {n: list(follow_steps(estimator, n, evidence.partitions[n])) for n in numbers}
    parameters, names = estimator.model.cuts.count, answer.names
    for turn, level in enumerate(FEW_LEVELS):
        cuts, claimed = systems.cuts(level), ParameterPoint({}).cuts(answer.x, level)
        position = float(estimator.model.cuts.levels.position(level))
        tried = [
            vertices.choices((0.0, 1.0), k=parameters) for _ in range(_RANDOM_VERTICES[is_small])
        ]
        complete = {}  # the places in `tried` of each objective whose references are all there
        for number in numbers:
            if is_small or number // 2 == chosen[turn % len(chosen)]:
                own = [
                    coordinates.tolist()
                    for coordinates in reference_coordinates(visited[number], position)
                ]
                if len(own) <= _MOST_TRIED[is_small]:
                    complete[number] = range(len(tried), len(tried) + len(own))
                tried += own[: _MOST_TRIED[is_small]]
        solved = {key: systems.outputs(level, cuts, list(key)) for key in set(map(tuple, tried))}
        for name, cut, *values in zip(names, claimed, *solved.values(), strict=True):
            with concerning(name, level):
                for value in values:
                    check_range(cut, (value, value))
        for number, places in complete.items():
            k, side = divmod(number, 2)
            gaps = (abs(claimed[k][side] - solved[tuple(tried[i])][k]) for i in places)
            is_short = all(gap > evidence.errors[k] for gap in gaps)
            with concerning(names[k], level, side=Bounds._fields[side]):
                insist(not is_short, "evaluation shows that a bound is not reached")
