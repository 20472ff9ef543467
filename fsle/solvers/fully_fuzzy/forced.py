"""The shortcut for narrow coefficients: one solution at each level, found by Newton's method."""

from collections.abc import Iterator

from fsle.exact.matrix import Matrix, unit_column
from fsle.exact.products import ENDS
from fsle.exact.scalar import Scalar, in_order
from fsle.linear.elimination import Elimination
from fsle.methods.fully_fuzzy.theory.contraction import Contraction, Gain, centres, gain
from fsle.methods.fully_fuzzy.theory.interval_system import Cut, IntervalSystem, cut_of
from fsle.symbolic.expression import ONE, ZERO

MOST_NEWTON_STEPS = 30


def _row_choices(system: IntervalSystem) -> Iterator[tuple[int, ...]]:
    """Of too many equations: those in which each unknown weighs most, or any independent ones."""
    rows = range(system.height)
    if system.height <= system.width:
        yield tuple(rows)
        return
    middle, _, radii = centres(system)
    sizes = abs(middle)
    totals = [sum(row.values(), ZERO) for row in (sizes + radii).rows]

    def share(i: int, j: int) -> Scalar:
        return sizes.rows[i][j] / totals[i] if j in sizes.rows[i] else ZERO

    best = {max(rows, key=lambda i: in_order(share(i, j))) for j in range(system.width)}
    yield tuple(sorted(best))
    yield tuple(sorted(set(rows) - set(Elimination(middle).spare_rows)))


def _weights(found: Gain, size: int) -> Iterator[list[Scalar]]:
    """All ones, or the solution of `v - G R v = 1`, which is positive if any `v` will do."""
    ones: list[Scalar] = [ONE] * size
    yield ones
    units = [unit_column(j, size) for j in range(size)]
    columns = Matrix.from_lists(units, size) - Matrix.from_lists(found.times(units), size)
    yield from Elimination(columns.transposed()).solve([ones])


def contraction(system: IntervalSystem) -> Contraction | None:
    for rows in _row_choices(system):
        if (found := gain(system, rows)) is not None:
            for weights in filter(found.shrinks, _weights(found, system.width)):
                return Contraction(rows, tuple(weights))
    return None


def forced_cut(system: IntervalSystem, rows: tuple[int, ...]) -> Cut | None:
    """The solution of a contraction's equations, perhaps reversed. None if the steps go round."""
    used = [2 * i + side for i in rows for side in ENDS]
    cut: Cut = ((ZERO, ZERO),) * system.width
    for _ in range(MOST_NEWTON_STEPS):
        matrix = system.linear_at(cut).part(used, range(2 * system.width))
        (ends,) = Elimination(matrix).solve([[system.targets[i] for i in used]])
        cut = cut_of(ends)
        if set(system.unsolved(cut)).isdisjoint(rows):
            return cut
    return None
