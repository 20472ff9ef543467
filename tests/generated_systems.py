"""Random systems for each kind of answer, with a test of that answer that shares no code with fsle.

Each maker returns the call to make, and a function that says whether its decided result is true.
A call that raises `InputError` passes the error to that function.
"""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import scipy.optimize
import sympy as sp

import fsle
from fsle import z
from tests.generated import composed, result_for
from tests.generated_parameters import one_parameter
from tests.methods.parametric_enclosure import models as enclosed_models

GAUSS_NODES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


def corners(r, centre, reach=2):
    """Four ascending points near a centre. About half of them make a triangle."""
    core = r.choice([0, 0, 1, reach])
    return centre - r.randint(0, reach), centre, centre + core, centre + core + r.randint(0, reach)


def triangle(r, centre, reach=2):
    return centre - r.randint(0, reach), centre, centre, centre + r.randint(0, reach)


def cut(points, level):
    a, b, c, d = points
    return a + (b - a) * level, d - (d - c) * level


def some_level(r):
    return r.choice([sp.S.Zero, sp.S.One, sp.Rational(r.randint(1, 96), 97)])


def close(got, want):
    return all(abs(sp.N(a - b, 50, chop=True)) < 1e-40 for a, b in zip(got, want, strict=True))


def fuzzy_matrix(r, n, boost, shape=corners):
    """With at most five entries that are not crisp, so that its vertices can be listed."""
    places = r.sample(list(product(range(n), repeat=2)), min(n * n, 5))
    centres = {p: r.randint(-4, 4) + boost * (p[0] == p[1]) for p in product(range(n), repeat=2)}
    return [
        [shape(r, centres[i, j]) if (i, j) in places else (centres[i, j],) * 4 for j in range(n)]
        for i in range(n)
    ]


def _range(matrices, sides):
    """The range of each unknown over these matrices and a box of right-hand sides."""
    centre = sp.Matrix([sp.S(low + high) / 2 for low, high in sides])
    radius = sp.Matrix([sp.S(high - low) / 2 for low, high in sides])
    ends = []
    for inverse in (matrix.inv() for matrix in matrices):
        reach = inverse.applyfunc(abs) * radius
        ends += [inverse * centre - reach, inverse * centre + reach]
    return [(min(row), max(row)) for row in sp.Matrix.hstack(*ends).tolist()]


def _by_vertices(vertices, w, level):
    """Rank-one parameters take their extremes, and their extreme determinants, at vertices."""

    def is_true(result):
        determinants = [matrix.det() for matrix in vertices(0)]
        if min(determinants) <= 0 <= max(determinants):
            return isinstance(result, fsle.InputError) and "singular" in str(result)
        if isinstance(result, fsle.InputError):
            return False
        want = _range(vertices(level), [cut(points, level) for points in w])
        return all(close(x.cut(level), ends) for x, ends in zip(result.x, want, strict=True))

    return is_true


def hull_of_entries(r):
    n = r.randint(1, 3)
    A, w = fuzzy_matrix(r, n, r.choice([0, 6, 9])), [corners(r, r.randint(-5, 5)) for _ in range(n)]

    def vertices(level):
        ends = (set(cut(entry, level)) for row in A for entry in row)
        return [sp.Matrix(n, n, entries) for entries in product(*ends)]

    return lambda: fsle.hull(A, w), _by_vertices(vertices, w, some_level(r))


def hull_of_bars(r):
    n = r.randint(2, 3)
    values = {k: corners(r, r.randint(3, 9)) for k in sp.symbols(f"k1:{r.randint(3, 6)}")}
    bars = [
        sp.Matrix([r.choice([-2, -1, 1])] + [r.randint(-1, 2) for _ in range(n - 1)])
        for _ in values
    ]
    A = sum((k * bar * bar.T for k, bar in zip(values, bars, strict=True)), sp.eye(n))
    w = [corners(r, r.randint(-5, 5)) for _ in range(n)]

    def vertices(level):
        ends = (set(cut(points, level)) for points in values.values())
        return [A.xreplace(dict(zip(values, map(sp.S, at), strict=True))) for at in product(*ends)]

    return lambda: fsle.hull(A, w, parameters=values), _by_vertices(vertices, w, some_level(r))


def hull_with_inner_extremes(r):
    p, points, level = sp.Symbol("p"), corners(r, r.randint(-2, 2)), some_level(r)
    A = sp.Matrix([[p, r.randint(1, 3)], [-r.randint(1, 3), p * r.randint(1, 2)]])
    w = [r.randint(-3, 3), r.randint(1, 3)]

    def is_true(result):
        low, high = cut(points, level)
        for x, formula in zip(result.x, A.solve(sp.Matrix(w)), strict=True):
            flat = sp.real_roots(sp.numer(sp.together(formula.diff(p))), p)
            values = [formula.subs(p, t) for t in (low, high, *flat) if low <= t <= high]
            if not close(x.cut(level), [end(values, key=lambda v: v.n(60)) for end in (min, max)]):
                return False
        return True

    return lambda: fsle.hull(A, w, parameters={p: points}), is_true


def enclosed_hull(r):
    """Badly scaled, and with a last row that is nearly the sum of the others."""
    n, tolerance = r.randint(2, 5), r.choice([1e-3, 1e-8, 1e-18])
    rows = np.array([[r.uniform(-1, 1) for _ in range(n)] for _ in range(n)])
    rows[-1] = rows[:-1].sum(0) + rows[-1] * 10.0 ** -r.randint(0, 15)
    A = (rows * [[10.0 ** r.randint(-30, 30)] for _ in range(n)]).tolist()
    w, level = [corners(r, r.randint(-5, 5)) for _ in range(n)], some_level(r)
    exact = sp.Matrix([[sp.Rational(Fraction(repr(a))) for a in row] for row in A])

    def is_true(result):
        if isinstance(result, fsle.InputError):
            return exact.det() == 0
        want = _range([exact], [cut(points, level) for points in w])
        return all(
            low - error <= x.cut(level)[0] <= low and high <= x.cut(level)[1] <= high + error
            for x, (low, high), error in zip(result.x, want, result.error, strict=True)
        )

    return lambda: fsle.hull(A, w, tolerance=tolerance), is_true


def enclosed_coefficients(r):
    """Entries, parameters of any rank or under functions, any shapes, and badly scaled models."""
    given = enclosed_models.model(r.choice(enclosed_models.KINDS), r.getrandbits(32))
    tolerance, levels = r.choice([2e-2, 2e-3]), [sp.S.Zero, sp.Rational(r.randint(1, 97), 97)]

    def is_true(result):
        if isinstance(result, fsle.InputError):
            return enclosed_models.may_be_singular(given)
        return enclosed_models.is_true(given, result, levels)

    return lambda: fsle.hull(*given.arguments, tolerance=tolerance, **given.keywords), is_true


def _image(A, cuts, level):
    """`A x` at one level, in interval arithmetic."""
    products = (
        [[p * q for p in cut(a, level) for q in x] for a, x in zip(row, cuts, strict=True)]
        for row in A
    )
    return [(sum(map(min, terms)), sum(map(max, terms))) for terms in products]


def _solves(A, result, sides, level):
    cuts = [[end.n(80) for end in x.cut(level)] for x in result]
    return all(map(close, _image(A, cuts, level), sides))


def exact_product(r):
    n = r.randint(1, 3)
    A, level = fuzzy_matrix(r, n, r.choice([0, 9])), some_level(r)
    x = [corners(r, r.randint(-4, 4)) for _ in range(n)]
    w = []
    for row in A:
        terms = [[p * q for p in cut(a, z) for q in cut(u, z)] for a, u in zip(row, x, strict=True)]
        w.append([sum(end(*t, evaluate=False) for t in terms) for end in (sp.Min, sp.Max)])

    def is_true(result):
        sides = _image(A, [cut(points, level) for points in x], level)
        if result.status != "solved" or not _solves(A, result.x, sides, level):
            return False
        return (
            result.solutions is None or tuple(fsle.trapezoidal(*u) for u in x) in result.solutions
        )

    return lambda: fsle.solve(A, w), is_true


def secant_product(r):
    n = r.randint(1, 3)
    A = fuzzy_matrix(r, n, r.choice([0, 9]))
    x = [corners(r, r.randint(-4, 4)) for _ in range(n)]
    sides = [_image(A, [cut(points, level) for points in x], level) for level in (0, 1)]
    w = [(support[0], *core, support[1]) for support, core in zip(*sides, strict=True)]

    def is_true(result):
        if result.status != "solved":
            return False
        found = result.solutions or [result.x]
        if not all(_solves(A, u, sides[level], level) for u in found for level in (0, 1)):
            return False
        return result.solutions is None or tuple(fsle.trapezoidal(*u) for u in x) in found

    return lambda: fsle.solve(A, w, product="secant"), is_true


def _tangent_image(A, x):
    """For triangles whose peaks are not zero: `a1 x + x1 a - a1 x1`."""
    w = []
    for row in A:
        low = peak = high = 0
        for a, u in zip(row, x, strict=True):
            first, second = sorted([a[1] * u[0], a[1] * u[3]]), sorted([u[1] * a[0], u[1] * a[3]])
            core = a[1] * u[1]
            low, high = low + first[0] + second[0] - core, high + first[1] + second[1] - core
            peak += core
        w.append((low, peak, peak, high))
    return w


def tangent_product(r):
    n, peaks = r.randint(1, 3), [-4, -3, -2, -1, 1, 2, 3, 4]
    A = [[triangle(r, r.choice(peaks) + 15 * (i == j)) for j in range(n)] for i in range(n)]
    x = [triangle(r, r.choice(peaks)) for _ in range(n)]
    numbers = tuple(fsle.trapezoidal(*points) for points in x)

    def is_true(result):
        return result.status == "solved" and result.x == numbers

    return lambda: fsle.solve(A, _tangent_image(A, x), product="tangent"), is_true


def least_squares(A, w, shape):
    """The least distance in floats, by SciPy, with Gauss's rule for the integrals."""
    A, rows, sides = np.array(A, float), [], []
    B, C = A.clip(min=0), (-A).clip(min=0)
    for level, weight in zip((GAUSS_NODES + 1) / 2, np.sqrt(GAUSS_WEIGHTS / 2), strict=True):
        core, drop = abs(A) * (shape == "trapezoidal"), 1 - level
        rows += [weight * np.hstack([A, -core, -drop * B, -drop * C])]
        rows += [weight * np.hstack([A, core, drop * C, drop * B])]
        sides += [weight * np.array([float(sp.S(p[k]).subs(z, level)) for p in w]) for k in (0, 1)]
    design = np.vstack(rows)
    return scipy.optimize.nnls(
        np.hstack([design, -design[:, : A.shape[1]]]), np.hstack(sides), maxiter=10**4
    )[1]


def nearest(r):
    m, n, shape = r.randint(1, 6), r.randint(1, 4), r.choice(["triangular", "trapezoidal"])
    A = [[r.randint(-3, 3) for _ in range(n)] for _ in range(m)]
    w = [cut(corners(r, r.randint(-9, 9), 4), z ** r.choice([1, 1, 2])) for _ in range(m)]

    def is_true(result):
        if result.distance != 0:
            return abs(float(result.distance) - least_squares(A, w, shape)) < 1e-8
        level, crisp = some_level(r), [[(a,) * 4 for a in row] for row in A]
        return _solves(
            crisp, result.x, [[sp.S(b).subs(z, level) for b in pair] for pair in w], level
        )

    return lambda: fsle.nearest(A, w, shape=shape), is_true


def plain_composition(r):
    """A random formula that rises, or that formula less a line that rises further."""
    rises = r.random() < 0.5
    f = composed(r, r.randint(2, 4)) - (0 if rises else sp.Rational(101, 100) * z)
    return lambda: result_for(f), lambda result: (result.status == "solved") == rises


SYSTEMS = {
    maker.__name__: maker
    for maker in (
        *(plain_composition, one_parameter),
        *(hull_of_entries, hull_of_bars, hull_with_inner_extremes, enclosed_hull),
        enclosed_coefficients,
        *(exact_product, secant_product, tangent_product, nearest),
    )
}


def system_case(kind, seed):
    return SYSTEMS[kind](random.Random(f"{kind} {seed}"))
