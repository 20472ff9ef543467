"""The names and cuts of the fuzzy numbers in a system, which worst cases and `subs` use.

A fuzzy parameter has the user's name. Any other fuzzy number is named by its place, with indices
from 0: `A[0, 1]`, `dual[0, 1]`, `w[2]`, or `offset[2]` for a constant on the left of an equation.
`dual` is the matrix on the right, and a second fuzzy term in the same place gets a prime.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import sympy as sp

from fsle.exact.curve import line, minus
from fsle.exact.scalar import Scalar, expression, scalar
from fsle.records.bounds import Bounds
from fsle.records.factored import PointTable, decimal_of, parts_of
from fsle.records.problem import FuzzyTerm, ParameterTable, Problem, SharedParameter, TermTable
from fsle.symbolic.expression import ZERO, symbols_of


class FuzzyConstant(NamedTuple):
    """A right-hand side or an offset that is fuzzy, written as `bounds + shift`.

    `shift` has all terms that contain fuzzy parameters. `sign` is 1 on the right of the equation,
    and -1 on the left.
    """

    name: str
    row: int
    sign: int
    bounds: Bounds
    shift: Scalar


def fuzzy_places(problem: Problem) -> Iterator[tuple[int, int, bool]]:
    """Yield the row and the column of each fuzzy term, and whether it is on the right."""
    for part in parts_of(problem.fuzzy):
        if isinstance(part, TermTable):
            yield from zip(part.rows.tolist(), part.columns.tolist(), repeat(part.on_right))
        else:
            yield from ((term.row, term.column, term.on_right) for term in part)


def coefficient_names(problem: Problem) -> list[str]:
    """Name the fuzzy parameters, and then the fuzzy terms."""
    names: list[str] = []
    for part in parts_of(problem.shared):
        names += part.names if isinstance(part, ParameterTable) else [p.symbol.name for p in part]
    seen: Counter[str] = Counter()
    for row, column, on_right in fuzzy_places(problem):
        place = f"{'dual' if on_right else 'A'}[{row}, {column}]"
        names.append(place + "'" * seen[place])
        seen[place] += 1
    return names


def coefficient_cuts(problem: Problem, level: Scalar) -> list[tuple[Scalar, Scalar]]:
    """Return the exact cuts of the numbers that `coefficient_names` names."""
    cuts: list[tuple[Scalar, Scalar]] = []
    parts: list[Sequence[SharedParameter | FuzzyTerm]]
    parts = [*parts_of(problem.shared), *parts_of(problem.fuzzy)]
    for part in parts:
        if isinstance(part, PointTable):
            cuts += (_cut_through(points, level) for points in part.points.tolist())
        else:
            cuts += (cut_of(number.bounds, level) for number in part)
    return cuts


def cut_of(bounds: Bounds, level: Scalar) -> tuple[Scalar, Scalar]:
    return bounds.lower.at(level), bounds.upper.at(level)


def _cut_through(points: list[float], level: Scalar) -> tuple[Scalar, Scalar]:
    """Return the cut of a row of a table, without the cost of making its `Bounds`."""
    decimals = list(map(decimal_of, points))
    low, high, core = decimals[0], decimals[-1], decimals[1:-1] or decimals
    return low + (core[0] - low) * level, high + (core[-1] - high) * level


def _shift(bounds: Bounds) -> Scalar:
    """Return the terms of a number that contain parameters. They are the same at every level."""
    terms = sp.Add.make_args(sp.expand_mul(expression(bounds.lower.pieces[0].get(0, ZERO))))
    return scalar(sp.Add(*filter(symbols_of, terms)))


def _fuzzy_among(
    numbers: Sequence[Bounds], label: str, sign: int, *, may_shift: bool
) -> Iterator[FuzzyConstant]:
    for row, bounds in enumerate(numbers):
        if bounds.lower != bounds.upper:
            shift = _shift(bounds) if may_shift and bounds.parameters() else ZERO
            unshifted = Bounds(*(minus(c, line(shift, shift)) for c in bounds)) if shift else bounds
            yield FuzzyConstant(f"{label}[{row}]", row, sign, unshifted, shift)


def fuzzy_constants(problem: Problem) -> list[FuzzyConstant]:
    """List the right-hand sides that are not crisp, and then such constants on the left."""
    may_shift = bool(problem.shared)
    return [
        *_fuzzy_among(problem.rhs, "w", 1, may_shift=may_shift),
        *_fuzzy_among(problem.offsets, "offset", -1, may_shift=may_shift),
    ]
