from fractions import Fraction
from math import inf, nextafter

import numpy as np
import pytest
import sympy as sp

import fsle
from fsle import z

HALF = sp.Rational(1, 2)
BIG = 7**900
NUMBERS = {
    "triangle": lambda: fsle.triangular("-1/3", 0.1, 3),
    "jump": lambda: fsle.FuzzyNumber(sp.Piecewise((z, z <= HALF), (z + 1, True)), 3 - z**2),
    "roots": lambda: fsle.FuzzyNumber(sp.sqrt(z), 2 + sp.cbrt(1 - z)),
    "gaussian": lambda: fsle.gaussian(1, "1/3", 0.01),
    "irrational knot": lambda: abs(fsle.FuzzyNumber(z**3 + z - 1, 3 - z)),
    "huge coefficients": lambda: fsle.FuzzyNumber((BIG * z + 1) / (BIG + 2 + BIG * z), 2),
    "cancellation": lambda: fsle.FuzzyNumber(10**60 * (sp.exp(z / 10**60) - 1), 2),
    "surds": lambda: fsle.triangular(1, 2, 3) / (fsle.triangular(1, 2, 4) + sp.sqrt(2)),
}


def true_value(bound, level):
    """Evaluate with SymPy, apart from the ball arithmetic under test."""
    value = bound.subs(z, level)
    return value if value.is_Rational else sp.Rational(sp.N(value, 120, maxn=2000))


@pytest.mark.parametrize("name", NUMBERS)
def test_cuts_are_the_next_floats_outward(name):
    x = NUMBERS[name]()
    for k, (lower, upper) in enumerate(x.to_numpy(9)):
        low, high = (true_value(bound, sp.Rational(k, 8)) for bound in (x.lower, x.upper))
        assert Fraction(lower) <= low < Fraction(nextafter(lower, inf))
        assert Fraction(nextafter(upper, -inf)) < high <= Fraction(upper)


@pytest.mark.parametrize("name", NUMBERS)
def test_a_grade_is_the_highest_level_whose_cut_contains_the_value(name):
    x = NUMBERS[name]()
    values = np.linspace(*x.to_numpy([0])[0], 12)[1:-1]
    for value, grade in zip(values, x.grades(values), strict=True):
        below, above = x.to_numpy(np.clip([grade - 1e-12, grade + 1e-12], 0, 1))
        assert below[0] <= value <= below[1]
        assert grade == 1 or not above[0] < value < above[1]


def test_grades_at_jumps_and_in_tails():
    assert NUMBERS["jump"]().grades([-0.1, 0.5, 1.2, 1.5, 2]).tolist() == [0, 0.5, 0.5, 0.5, 1]
    assert fsle.interval(0.3, 0.7).grades([[0.3, 0.7], [0.29, 1]]).tolist() == [[1, 1], [0, 0]]
    assert fsle.gaussian(0, 1, 1e-40).grades(12) == pytest.approx(np.exp(-72), rel=1e-12, abs=0)
    assert fsle.FuzzyNumber(BIG * z**2, BIG).grades(Fraction(BIG, 9)) == pytest.approx(1 / 3)
    assert fsle.crisp(1).grades([]).shape == (0,)


def test_what_floats_cannot_hold_is_refused():
    symbolic = fsle.crisp(sp.Symbol("k", positive=True))
    for call in (symbolic.to_numpy, lambda: symbolic.grades(1)):
        with pytest.raises(fsle.InputError, match="subs"):
            call()
    with pytest.raises(fsle.InputError, match="too large"):
        fsle.crisp(BIG).to_numpy()
    with pytest.raises(fsle.InputError):
        fsle.crisp(1).grades([1, np.nan])
    with pytest.raises(fsle.NoSolutionError):
        fsle.solve([[1, 1], [1, 2]], [(0, 1, 9), (0, 1, 2)]).to_numpy()
    assert fsle.crisp(Fraction(1, BIG)).to_numpy([1]).tolist() == [[0, 5e-324]]


def test_a_result_as_input_is_not_turned_into_floats():
    system = fsle.System([[3, -1], [1, 4]], [(z**2, 2 - z), (4 + z, 9 - 4 * z)])
    hull = fsle.hull(system)
    assert hull.to_numpy().shape == (2, 11, 2)
    assert fsle.solve(sp.eye(2), hull).x == hull.x
    assert fsle.check(fsle.System(sp.eye(2), list(hull)), hull)


def test_points():
    k = sp.Symbol("k", positive=True)
    assert (k * fsle.trapezoidal(1, 2, 3, 5)).points == (k, 2 * k, 3 * k, 5 * k)
    assert fsle.crisp(2).points == (2, 2, 2)
    assert fsle.from_cuts({0: (0, 4), 0.5: (1, 3), 1: (2, 2)}).points == (0, 2, 4)
    assert fsle.from_cuts({0: (0, 4), 0.4: (1, 3), 1: (2, 2)}).points is None
