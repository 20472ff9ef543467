"""Arithmetic on fuzzy numbers, against interval arithmetic on their cuts."""

import pytest
import sympy as sp

import fsle
from fsle import FuzzyNumber, z
from fsle.proof.arithmetic import magnitude, power, product, quotient
from fsle.symbolic.expression import Unsettled

LEVELS = [sp.Rational(k, 12) for k in (0, 1, 4, 6, 7, 11, 12)]
JUMP = sp.Piecewise((z - 3, z <= sp.S.Half), (z, True))
WITHOUT_ZERO = [
    fsle.triangular(1, 2, 4),
    fsle.trapezoidal(-5, -3, -2, -1),
    FuzzyNumber(1 + sp.sqrt(z), 3 - z**2),
    FuzzyNumber(sp.exp(z), 4),
]
WITH_ZERO = [
    fsle.triangular(-2, 1, 3),
    fsle.trapezoidal(-3, -1, 2, 4),
    fsle.triangular(-1, 0, 0),
    FuzzyNumber(z**2 - 1, 2 - z**3),
    FuzzyNumber(JUMP, 2 - z),
    FuzzyNumber(sp.sqrt(z) - 2, 3 - 2 * z),
]
NUMBERS = WITHOUT_ZERO + WITH_ZERO


def assert_cuts(bounds, values_at):
    """The cut is the range of the listed values."""
    for level in LEVELS:
        values = [sp.N(value, 50) for value in values_at(level)]
        lower, upper = FuzzyNumber._of(bounds, z).cut(level)
        assert abs(sp.N(lower, 50) - min(values)) + abs(sp.N(upper, 50) - max(values)) < 1e-40


@pytest.mark.parametrize("a", NUMBERS, ids=str)
def test_products_and_quotients(a):
    for b in NUMBERS:
        found = product(a._bounds, b._bounds)
        assert_cuts(found, lambda t, b=b: [p * q for p in a.cut(t) for q in b.cut(t)])
    for b in WITHOUT_ZERO:
        found = quotient(a._bounds, b._bounds)
        assert_cuts(found, lambda t, b=b: [p / q for p in a.cut(t) for q in b.cut(t)])


@pytest.mark.parametrize("a", NUMBERS, ids=str)
def test_powers_and_magnitudes(a):
    def turning_points(level):
        lower, upper = a.cut(level)
        return [lower, upper, 0] if lower <= 0 <= upper else [lower, upper]

    assert_cuts(magnitude(a._bounds), lambda t: map(abs, turning_points(t)))
    for n in (0, 1, 2, 3) if a in WITH_ZERO else (-3, -2, -1, 4):
        assert_cuts(power(a._bounds, n), lambda t, n=n: [v**n for v in turning_points(t)])


@pytest.mark.parametrize("b", WITH_ZERO, ids=str)
def test_a_divisor_must_not_hold_zero(b):
    with pytest.raises(fsle.InputError, match="contains zero"):
        quotient(NUMBERS[0]._bounds, b._bounds)
    with pytest.raises(fsle.InputError, match="contains zero"):
        power(b._bounds, -2)


def test_symbols_of_known_sign():
    k = sp.Symbol("k", positive=True)
    found = quotient(fsle.triangular(-1, 1, 2)._bounds, fsle.triangular(k, 2 * k, 3 * k)._bounds)
    assert FuzzyNumber._of(found, z).support == (-1 / k, 2 / k)


def test_a_knot_without_a_closed_form_is_not_guessed():
    a = FuzzyNumber(sp.exp(z) + z - 2, 5)
    with pytest.raises(Unsettled):
        product(a._bounds, NUMBERS[0]._bounds)


def test_a_huge_power_is_refused():
    with pytest.raises(fsle.InputError, match="limit"):
        power(NUMBERS[0]._bounds, 10**9)
