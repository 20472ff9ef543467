"""Random systems with one symbolic parameter, and a test of their conditions without fsle.

The test solves the system at chosen values with SymPy's rational arithmetic, and finds the sign of
each derivative from its square-free factors and Sturm's theorem.
"""

from itertools import pairwise

import sympy as sp

import fsle
from fsle import z

VALUES = [sp.Rational(n, 12) for n in (-30, -12, -5, 0, 1, 4, 6, 11, 12, 18, 24, 31, 48, 99)]


def _rising(r):
    """A function that rises from 0 to 1."""
    c = sp.Rational(r.randint(1, 4), r.randint(1, 2))
    return r.choice([z, z**2, z**3, 2 * z - z**2, 3 * z**2 - 2 * z**3, (1 + c) * z / (z + c)])


def _spread(r, t):
    """A spread that vanishes at level 1. With a parameter it may fail to be monotone or finite."""
    plain = r.randint(1, 3) * (1 - _rising(r)) + r.randint(0, 3) * (1 - z)
    if t is None:
        return plain
    weight = r.choice([t, t, t - 1, 2 - t, t**2 - 2, t / 2])
    return plain + r.choice([weight * (1 - _rising(r))] * 4 + [(1 - z) / (z + t - r.randint(0, 1))])


def parameter_system(r):
    """Return a matrix, a right-hand side and their parameter."""
    n, place = r.choice([1, 2, 2, 3]), r.choice(["matrix", "data", "both"])
    t = sp.Symbol("t", **{"real" if place == "data" and r.random() < 0.5 else "positive": True})
    while True:
        A = sp.Matrix(n, n, lambda i, j: r.randint(-2, 2) + r.randint(3, 8) * (i == j))
        for _ in range(r.randint(1, 2) * (place != "data")):
            A[r.randrange(n), r.randrange(n)] = r.choice([t, -t, 2 * t, t + 1, 1 / t, t**2])
        if A.det().cancel() != 0 and A.applyfunc(abs).det().cancel() != 0:
            break
    chosen = r.sample(range(2 * n), r.randint(1, 2) * (place != "matrix"))
    spreads = [_spread(r, t if k in chosen else None) for k in range(2 * n)]
    cores = [r.randint(-3, 3) for _ in range(n)]
    w = [(c - spreads[i], c + spreads[n + i]) for i, c in enumerate(cores)]
    return A.tolist(), w, t


def _is_nondecreasing(f):
    numerator, denominator = (sp.Poly(part, z, domain="QQ") for part in sp.fraction(sp.cancel(f)))
    if denominator.count_roots(0, 1):
        return False
    derivative = numerator.diff() * denominator - numerator * denominator.diff()
    odd = [factor for factor, n in derivative.sqf_list()[1] if n % 2]
    if any(p.count_roots(0, 1) > (p.eval(0) == 0) + (p.eval(1) == 0) for p in odd):
        return False
    return numerator.eval(1) / denominator.eval(1) >= numerator.eval(0) / denominator.eval(0)


def _is_fuzzy(lower, upper):
    is_monotone = _is_nondecreasing(lower) and _is_nondecreasing(-upper)
    return bool(is_monotone and sp.cancel(upper - lower).subs(z, 1) >= 0)


def has_solution(A, w, t, value):
    """Whether the system has a solution at a rational value, or None if a formula is singular."""
    matrix, data = sp.Matrix(A).subs(t, value), sp.Matrix(w).subs(t, value)
    denominators = [sp.denom(sp.together(bound)) for bound in sp.Matrix(w)]
    if any(d.subs({t: value, z: end}) == 0 for d in denominators for end in (0, 1)):
        return None
    if not all(_is_fuzzy(*row) for row in data.tolist()):
        return False
    if matrix.det() == 0 or matrix.applyfunc(abs).det() == 0:
        return None
    sums = matrix.inv() * (data[:, 1] + data[:, 0])
    widths = matrix.applyfunc(abs).inv() * (data[:, 1] - data[:, 0])
    return all(_is_fuzzy((g - d) / 2, (g + d) / 2) for g, d in zip(sums, widths, strict=True))


def trial_values(conditions, t, fixed=VALUES):
    """Fixed values, and rationals at, beside and between the endpoints of the conditions."""
    relations = sp.S(conditions).atoms(sp.core.relational.Relational)
    ends = [side for relation in relations for side in relation.args if side.is_number]
    near = sorted(end if end.is_Rational else sp.Rational(str(end.n(12))) for end in ends)
    values = {*fixed, *((a + b) / 2 for a, b in pairwise(near))}
    values |= {end + sp.Rational(k, 10**6) for end in near for k in (-1, 0, 1)}
    return sorted(value for value in values if value > 0 or not t.is_positive)


def one_parameter(r):
    A, w, t = parameter_system(r)
    fixed = r.sample(VALUES, 4)

    def is_true(result):
        conditions = sp.false if isinstance(result, fsle.InputError) else result.conditions
        return all(
            has_solution(A, w, t, value) in (None, bool(conditions.subs(t, value)))
            for value in trial_values(conditions, t, fixed)
        )

    return lambda: fsle.solve(A, w), is_true
