"""Sparse Gaussian elimination over any exact field, factored once for all right-hand sides.

Exact arithmetic needs no pivoting for stability, so the order is chosen for fill alone: the
shortest column, and in it the shortest row (a cheap form of Markowitz's rule).
"""

import heapq
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fsle.progress import track

Element = Any  # has +, -, * and /, and is false when plainly zero


class TooMuchFill(Exception):
    """The elimination has cost more than its budget."""


class SparseFactors:
    """`rows` and `columns` are the pivots in order; their number is the rank.

    `invert` gives the reciprocal of a pivot, or None for a zero in disguise. `spend` is told of
    each multiplier and the length of the row it multiplies, and may raise `TooMuchFill`.
    """

    def __init__(
        self,
        rows: Sequence[Mapping[int, Element]],
        width: int,
        invert: Callable[[Element], Element | None],
        spend: Callable[[Element, int], None] = lambda multiplier, length: None,
    ):
        self.rows: list[int] = []
        self.columns: list[int] = []
        self._steps: list[tuple[Element, dict[int, Element], list[tuple[int, Element]]]] = []
        active = [dict(row) for row in rows]
        holders: list[set[int]] = [set() for _ in range(width)]
        for i, row in enumerate(active):
            for j in row:
                holders[j].add(i)
        queue = sorted((len(holding), j) for j, holding in enumerate(holders))
        waiting = set(range(width))
        for _ in track(range(width), "eliminating"):
            count, j = heapq.heappop(queue)
            while j not in waiting or count != len(holders[j]):
                count, j = heapq.heappop(queue)
            waiting.remove(j)
            for i in sorted(holders[j], key=lambda i: (len(active[i]), i)):
                if (reciprocal := invert(active[i][j])) is not None:
                    self._pivot(i, j, reciprocal, active, holders, spend)
                    for k in active[i]:
                        heapq.heappush(queue, (len(holders[k]), k))
                    break

    def _pivot(
        self,
        i: int,
        j: int,
        reciprocal: Element,
        active: list[dict[int, Element]],
        holders: list[set[int]],
        spend: Callable[[Element, int], None],
    ) -> None:
        pivot_row = active[i]
        for k in pivot_row:
            holders[k].discard(i)
        del pivot_row[j]
        multipliers = []
        for target in sorted(holders[j]):
            row = active[target]
            multiplier = -(row.pop(j) * reciprocal)
            spend(multiplier, len(pivot_row) + 1)
            multipliers.append((target, multiplier))
            for k, a in pivot_row.items():
                if k not in row:
                    row[k] = multiplier * a
                    holders[k].add(target)
                elif value := row[k] + multiplier * a:
                    row[k] = value
                else:
                    del row[k]
                    holders[k].discard(target)
        self.rows.append(i)
        self.columns.append(j)
        self._steps.append((reciprocal, pivot_row, multipliers))

    def solve(self, column: Sequence[Element], width: int, zero: Element) -> list[Element]:
        """The solution of the pivot rows that is zero outside the pivot columns."""
        b = list(column)
        for i, (_, _, multipliers) in zip(self.rows, self._steps, strict=True):
            if value := b[i]:
                for target, multiplier in multipliers:
                    b[target] = b[target] + multiplier * value
        x = [zero] * width
        for step in reversed(range(len(self.rows))):
            reciprocal, row, _ = self._steps[step]
            value = b[self.rows[step]]
            for k, a in row.items():
                if x[k]:
                    value = value - a * x[k]
            x[self.columns[step]] = value * reciprocal
        return x
