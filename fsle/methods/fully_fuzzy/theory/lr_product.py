"""Under the tangent product, a known core leaves a system with a crisp matrix.

If the ends `a1` and `x1` give a bound of `a x` at level 1, that bound is `a1 x + x1 (a - a1)`:
a multiple of a bound of `x`, plus a known remainder.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from fsle.exact.curve import Curve, combine, curve_vanishes, line, minus, plus
from fsle.exact.matrix import Matrix, Row
from fsle.exact.piece import bernstein_least
from fsle.exact.products import ENDS, rival_ends
from fsle.exact.scalar import Scalar, in_order, is_zero, sign
from fsle.methods.fully_fuzzy.theory.interval_system import Cut, Interval, all_terms, ends_of
from fsle.records.bounds import NOTHING, Bounds
from fsle.records.problem import Problem
from fsle.symbolic.expression import LEVEL, ONE, ZERO, Unsettled

_OUTWARDS = (-ONE, ONE)  # for the lower and the upper side


class _Bound(NamedTuple):
    """`slope` times the unknown's bound at this `end`, plus `remainder`."""

    slope: Scalar
    end: int
    remainder: Curve


class _Term(NamedTuple):
    """`slope` times an unknown, plus a fuzzy number. A constant has no slope."""

    row: int
    column: int
    slope: Scalar
    constant: Bounds
    on_right: bool


def _change(curve: Curve, weight: Scalar = ONE) -> Curve:
    """A multiple of how far the curve is from its value at level 1."""
    top = curve.at(ONE)
    return combine([(weight, curve), (-weight, line(top, top))])


def _covers(first: _Bound, second: _Bound, side: int) -> bool:
    """Whether the first is plainly the outer one of the two, whatever the unknown is."""
    gap = combine([(_OUTWARDS[side], minus(first.remainder, second.remainder))])
    beyond = all(bernstein_least(piece, start, end) >= 0 for start, end, piece in gap.stretches())
    return is_zero(second.slope) and (beyond or curve_vanishes(second.remainder))


def _bound(a: Bounds, core: Interval, side: int) -> _Bound:
    top = a.lower.at(ONE), a.upper.at(ONE)
    # Below the core an end at zero moves outwards, and so takes the sign of its side.
    a_signs, x_signs = ((sign(lower) > 0, sign(upper) >= 0) for lower, upper in (top, core))
    rivals = rival_ends(a_signs, x_signs, side)
    reach = {(p, q): _OUTWARDS[side] * top[p] * core[q] for p, q in rivals}
    furthest = max(reach.values(), key=in_order)
    ends = [own for own, value in reach.items() if is_zero(value - furthest)]
    tied = [_Bound(top[p], q, _change(a[p], core[q])) for p, q in ends]
    for first, second in zip(tied, tied[::-1], strict=True):
        if first is second or _covers(first, second, side):
            return first
    reason = "two products of ends tie at the core, for the coefficient with the bound {}"
    raise Unsettled(reason, a[side].expression(LEVEL))


def _matrices(terms: Iterable[_Term], height: int, width: int) -> tuple[Matrix, ...]:
    """One matrix, and a second where an unknown stands in an equation with both signs."""
    layers: list[list[Row]] = [[{} for _ in range(height)] for _ in range(2)]
    for i, j, slope, *_ in terms:
        if way := sign(slope):
            opposed = sign(layers[0][i].get(j, ZERO)) == -way
            row = layers[opposed][i]
            row[j] = row.get(j, ZERO) + slope
    first, second = (Matrix(tuple(rows), width) for rows in layers)
    return (first, second) if second.count else (first,)


def _constants(terms: Iterable[_Term], height: int) -> tuple[Bounds, ...]:
    sums = [NOTHING] * height
    for term in terms:
        sums[term.row] = Bounds(*map(plus, sums[term.row], term.constant))
    return tuple(sums)


def _crisp(problem: Problem, terms: list[_Term], height: int, names: tuple[str, ...]) -> Problem:
    left, right = ([term for term in terms if term.on_right == side] for side in (False, True))
    return replace(
        problem,
        left=_matrices(left, height, len(names)),
        right=tuple(matrix for matrix in _matrices(right, height, len(names)) if matrix.count),
        rhs=_constants(right, height),
        offsets=_constants(left, height),
        unknowns=names,
        fuzzy=(),
    )


def _spread_terms(row: int, column: int, both: Sequence[_Bound], on_right: bool) -> list[_Term]:
    return [
        _Term(
            2 * row + side,
            2 * column + end,
            abs(slope),
            Bounds(NOTHING.lower, _change(remainder, _OUTWARDS[side])),
            on_right,
        )
        for side, (slope, end, remainder) in enumerate(both)
    ]


def reduced(problem: Problem, core: Cut) -> Problem:
    """What is left to solve, once `core` is known to solve the equations at level 1.

    Where the core of a coefficient is an interval, its two bounds have different slopes. Then each
    bound has an equation of its own, and the unknowns are `(0, s)` for each bound's spread `s`.
    """
    linear = [
        (i, j, [_bound(a, core[j], side) for side in ENDS], on_right)
        for i, j, a, on_right in all_terms(problem)
    ]
    for on_right, numbers in ((False, problem.offsets), (True, problem.rhs)):
        linear += [
            (i, 0, [_Bound(ZERO, 0, curve) for curve in w], on_right) for i, w in enumerate(numbers)
        ]
    if all(is_zero(term.bounds.width.at(ONE)) for term in problem.fuzzy):
        terms = [
            _Term(i, j, lower.slope, Bounds(lower.remainder, upper.remainder), on_right)
            for i, j, (lower, upper), on_right in linear
        ]
        return _crisp(problem, terms, len(problem.rhs), problem.unknowns)
    terms = [term for own in linear for term in _spread_terms(*own)]
    names = tuple(f"s{k + 1}" for k in range(2 * len(core)))
    return _crisp(problem, terms, 2 * len(problem.rhs), names)


def around_core(core: Cut, solution: Sequence[Bounds]) -> tuple[Bounds, ...]:
    """The bounds that a solution of the reduced system stands for."""
    if len(solution) == len(core):
        changes = [_change(curve) for number in solution for curve in number]
    else:
        changes = [_change(s.upper, _OUTWARDS[k % 2]) for k, s in enumerate(solution)]
    curves = [plus(line(a, a), change) for a, change in zip(ends_of(core), changes, strict=True)]
    return tuple(map(Bounds, curves[::2], curves[1::2]))
