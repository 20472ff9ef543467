"""Independent truth for fully fuzzy systems: the products from their definitions, in plain SymPy.

A number is a tuple of its four corners.
"""

from itertools import product

import sympy as sp

from fsle import z


def trapezoid(random, size=6, spread=3, core=0):
    left = random.randint(-size, size)
    right = left + random.randint(0, core)
    return left - random.randint(0, spread), left, right, right + random.randint(0, spread)


def system(random, height, width, **shape):
    """A matrix and a vector."""
    A = [[trapezoid(random, **shape) for _ in range(width)] for _ in range(height)]
    return A, [trapezoid(random, **shape) for _ in range(width)]


def dominant(random, n):
    """A dense matrix of 5% triangles, with a dominant diagonal."""
    rows = [[random.choice((-1, 1)) * random.randint(1, 9) for _ in range(n)] for _ in range(n)]
    for i, row in enumerate(rows):
        row[i] = 2 * sum(map(abs, row))
    margin = sp.Rational(1, 20)
    return [[(a - abs(a) * margin, a, a, a + abs(a) * margin) for a in row] for row in rows]


def cut(number, level):
    a, b, c, d = map(sp.S, number)
    return a + (b - a) * level, d + (c - d) * level


def corners(x):
    return tuple((number.support[0], *number.core, number.support[1]) for number in x)


def times(a, x):
    products = [p * q for p in a for q in x]
    return min(products), max(products)


def add(intervals):
    return tuple(map(sum, zip(*intervals, strict=True)))


def image_at(A, cuts, level):
    return [add(times(cut(a, level), x) for a, x in zip(row, cuts, strict=True)) for row in A]


def _exact(a, x):
    products = [sp.expand(p * q) for p in cut(a, z) for q in cut(x, z)]
    return sp.Min(*products, evaluate=False), sp.Max(*products, evaluate=False)


def _secant(a, x):
    (low, high), core = (times(cut(a, level), cut(x, level)) for level in (0, 1))
    return low, *core, high


def _tangent(a, x):
    core = times(cut(a, 1), cut(x, 1))
    ends = list(
        product(zip(cut(a, 0), cut(a, 1), strict=True), zip(cut(x, 0), cut(x, 1), strict=True))
    )
    low, high = (
        best(a1 * x0 + x1 * a0 - top for (a0, a1), (x0, x1) in ends if a1 * x1 == top)
        for best, top in zip((min, max), core, strict=True)
    )
    return low, *core, high


def image(A, x, name):
    """`A x` under a product: corners, or for the exact one bounds."""
    multiply = {"exact": _exact, "secant": _secant, "tangent": _tangent}[name]
    return [add(map(multiply, row, x)) for row in A]


def _slopes(column, level):
    """Every way in which a column can act linearly on the two ends, found on a grid of cuts."""
    found = set()
    for x in ((lower, upper) for upper in range(-13, 14) for lower in range(-13, upper + 1)):
        rows = []
        for a in column:
            options = [
                (p * x[q], p * (1 - q), p * q) for p in map(int, cut(a, level)) for q in (0, 1)
            ]
            rows += [min(options)[1:], max(options)[1:]]
        found.add(tuple(rows))
    return found


def interval_solutions(A, w, level):
    """All of them, by solving for every choice of ends. None if some choice leaves freedom."""
    wanted, found = [cut(b, level) for b in w], set()
    for columns in product(*(_slopes(column, level) for column in zip(*A, strict=True))):
        rows = zip(zip(*columns, strict=True), (end for b in wanted for end in b), strict=True)
        table = sp.Matrix([[*(a for pair in row for a in pair), end] for row, end in rows])
        reduced, pivots = table.rref()
        if table.cols - 1 in pivots:
            continue
        if len(pivots) < table.cols - 1:
            return None
        ends = list(reduced[: len(pivots), -1])
        x = tuple(zip(ends[::2], ends[1::2], strict=True))
        if all(lower <= upper for lower, upper in x) and image_at(A, x, level) == wanted:
            found.add(x)
    return found


def secant_solutions(A, w):
    supports, cores = (interval_solutions(A, w, level) for level in (0, 1))
    if supports is None or cores is None:
        return None
    joined = (
        tuple((a, b, c, d) for (a, d), (b, c) in zip(*cuts, strict=True))
        for cuts in product(supports, cores)
    )
    return {x for x in joined if all(list(number) == sorted(number) for number in x)}
