"""Look for nested interval solutions of a small system with fuzzy coefficients.

From several starts, the endpoints that give each product are chosen, and the linear system that
results is solved in rationals. Whatever is found is substituted exactly, so it is a solution. The
search may miss solutions: it can contradict a claim that there are no others, but not prove one.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from fsle.checker.assumptions import insist
from fsle.exact.scalar import Scalar, is_zero
from fsle.records.problem import Problem

_RationalInterval = tuple[fmpq, fmpq]
_Cuts = tuple[_RationalInterval, ...]
LARGEST = 8  # unknowns, and equations
MOST_STARTS = 25
MOST_STEPS = 4  # from each start
_STARTS = [(fmpq(a), fmpq(b)) for a, b in ((1, 2), (-2, -1), (-1, 9), (-9, 1), (-4, 5))]
_PAIRS = ((0, 0), (0, 1), (1, 0), (1, 1))


class _IntervalTerm(NamedTuple):
    """One term at one level. Its `side` is 1 on the left and -1 on the right.

    A constant has no column.
    """

    row: int
    column: int | None
    side: int
    value: _RationalInterval


def _terms(problem: Problem, level: Scalar) -> list[_IntervalTerm] | None:
    """Return all terms at this level, or None unless they are rational."""
    values: list[tuple[int, int | None, int, Sequence[Scalar]]] = [
        (i, j, -1 if on_right else 1, [curve.at(level) for curve in a])
        for i, j, a, on_right in problem.fuzzy
    ]
    for side, matrices, numbers in (
        (1, problem.left, problem.offsets),
        (-1, problem.right, problem.rhs),
    ):
        rows = (pair for matrix in matrices for pair in enumerate(matrix.rows))
        values += [(i, j, side, (a, a)) for i, row in rows for j, a in row.items()]
        values += [(i, None, side, [curve.at(level) for curve in w]) for i, w in enumerate(numbers)]
    terms = [
        _IntervalTerm(i, j, side, (a, b))
        for i, j, side, (a, b) in values
        if isinstance(a, fmpq) and isinstance(b, fmpq)
    ]
    return terms if len(terms) == len(values) else None


def _linear_equations(terms: Sequence[_IntervalTerm], height: int, cut: _Cuts) -> list[list[fmpq]]:
    """Return the equations for the endpoints near this cut, with the constants in a last column."""
    rows = [[fmpq(0)] * (2 * len(cut) + 1) for _ in range(2 * height)]
    for i, j, side, a in terms:
        if j is None:
            rows[2 * i][-1] += side * a[0]
            rows[2 * i + 1][-1] += side * a[1]
            continue
        products = sorted((a[p] * cut[j][q], p, q) for p, q in _PAIRS)
        for end, (_, p, q) in enumerate((products[0], products[-1])):
            rows[2 * i + end][2 * j + q] += side * a[p]
    return rows


def _solve_for_cuts(rows: list[list[fmpq]]) -> _Cuts:
    """Solve as many of the equations as possible, with zero for each free endpoint."""
    echelon, rank = fmpq_mat(rows).rref()
    values = [fmpq(0)] * len(rows[0])
    for row in echelon.tolist()[:rank]:
        values[next(j for j, a in enumerate(row) if a)] = -row[-1]
    return tuple((min(pair), max(pair)) for pair in zip(values[:-1:2], values[1::2], strict=True))


def _starts(width: int) -> Iterator[_Cuts]:
    """Yield cuts with various signs: all choices for two unknowns, and fewer for more."""
    base = len(_STARTS)
    count = min(base**width, MOST_STARTS if width <= 3 else MOST_STARTS // width)
    for k in range(count):
        digits = k * (base**width - 1) // (count - 1)
        yield tuple(_STARTS[digits // base**j % base] for j in range(width))


def _solutions_at(problem: Problem, level: Scalar) -> list[_Cuts]:
    """Return the interval solutions at one level that the search reaches from its starts."""
    if (terms := _terms(problem, level)) is None:
        return []
    width, solutions, seen = len(problem.unknowns), [], []
    for cut in _starts(width):
        for _ in range(MOST_STEPS):
            rows = _linear_equations(terms, len(problem.rhs), cut)
            vector = fmpq_mat(2 * width + 1, 1, [*(end for pair in cut for end in pair), fmpq(1)])
            if not any((fmpq_mat(rows) * vector).entries()):
                solutions.append(cut)
                break
            if rows in seen or (cut := _solve_for_cuts(rows)) in solutions:
                break
            seen.append(rows)
    return solutions


def _contains(outer: _Cuts, inner: _Cuts) -> bool:
    return all(a <= c and d <= b for (a, b), (c, d) in zip(outer, inner, strict=True))


def nested_solutions(problem: Problem, levels: Sequence[Scalar]) -> Iterator[tuple[_Cuts, ...]]:
    """Yield some lists of nested cuts that solve the equations at these ascending levels."""
    chains: list[tuple[_Cuts, ...]] = [()]
    if max(len(problem.unknowns), len(problem.rhs)) > LARGEST:
        return
    for level in levels:
        cuts = _solutions_at(problem, level) if chains else []
        longer = ((*c, cut) for c in chains for cut in cuts if not c or _contains(c[-1], cut))
        chains = list(islice(longer, MOST_STARTS))
    yield from chains


def search_for_unlisted_solution(
    problem: Problem,
    levels: Sequence[Scalar],
    listed: Sequence[Sequence[Sequence[tuple[Scalar, Scalar]]]] = (),
) -> None:
    """Reject the answer if a search finds nested cuts that solve the equations and are not listed.

    Finding none proves nothing.
    """
    known = [[end for cut in chain for pair in cut for end in pair] for chain in listed]
    for chain in nested_solutions(problem, levels):
        endpoints = [end for cut in chain for pair in cut for end in pair]
        same = (all(is_zero(a - b) for a, b in zip(k, endpoints, strict=True)) for k in known)
        insist(any(same), "a search finds a solution that the result denies")
