import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from sympy import Rational as R

import fsle
from fsle import FuzzyNumber, z
from fsle.shapes import BOUNDED_SHAPES
from tests.truth import HALF, LEVELS, STEP, at, pairs

SHAPES = {
    "linear": lambda u: 1 - u,
    "parabolic": lambda u: 1 - u**2,
    "elliptic": lambda u: sp.sqrt(1 - u**2),
    "cusp": lambda u: 1 - sp.sqrt(u),
    "cosine": lambda u: sp.cos(sp.pi * u / 2),
    "raised_cosine": lambda u: (1 + sp.cos(sp.pi * u)) / 2,
    "gaussian": lambda u: sp.exp(-(u**2)),
    "exponential": lambda u: sp.exp(-u),
    "cauchy": lambda u: 1 / (1 + u**2),
}


@pytest.mark.parametrize(
    "tenth",
    [0.1, Decimal("0.1"), Fraction(1, 10), "1/10", "1e-1", sp.Float(0.1), np.float32(0.1)],
)
def test_a_value_means_the_decimal_it_prints_as(tenth):
    assert fsle.crisp(tenth).core == (R(1, 10), R(1, 10))


def test_makers():
    assert fsle.triangular(0.1642, 1.9264, 15.0108).core == (R("1.9264"),) * 2
    assert fsle.spreads(5, 1, 2) == FuzzyNumber(4 + z, 7 - 2 * z)
    assert fsle.trapezoidal(0, 1, 3, 7) == FuzzyNumber(z, 7 - 4 * z)
    assert fsle.interval(1, 2) == FuzzyNumber(1, 2) != fsle.interval(1, 3)
    cuts = {1: (3, 3), 0: (0, 9), 0.5: (2, 5)}
    assert all(fsle.from_cuts(cuts).cut(level) == cut for level, cut in cuts.items())


@given(pairs((z, z**2, STEP)), pairs((z, sp.sqrt(z))))
def test_arithmetic_is_interval_arithmetic_on_each_cut(first, second):
    number = 3 - 2 * FuzzyNumber(*first) + FuzzyNumber(*second) / 4
    for level in LEVELS:
        (a, b), (c, d) = at(first, level), at(second, level)
        assert number.cut(level) == (3 - 2 * b + c / 4, 3 - 2 * a + d / 4)


def test_equality_is_of_functions():
    one, other = FuzzyNumber("sqrt(4z + 4)", 3), FuzzyNumber("2sqrt(r + 1)", 3)
    assert one == other == pickle.loads(pickle.dumps(one))
    assert hash(one) == hash(other)
    assert FuzzyNumber(sp.sqrt(z**2 - z + R(1, 4)) + z, 2) == FuzzyNumber(abs(z - HALF) + z, 2)
    assert one != FuzzyNumber("2sqrt(z + 1) + z/10**40", 3)


@pytest.mark.parametrize("shape", SHAPES)
def test_membership_is_the_shape_function(shape):
    number = fsle.lr((1, 2), 3, 5, shape, 0 if shape in BOUNDED_SHAPES else 0.01)
    for value in (1 - R(9, 10), 2 + R(3, 2)):
        assert abs(sp.N(number.membership(value) - SHAPES[shape](R(3, 10)), 50)) < 1e-45
    assert (number.membership(1.5), number.membership(999)) == (1, 0)
    assert abs(number.centroid() - number.centroid(digits=20)).evalf(30) < 1e-18


def test_membership_at_jumps_and_flat_stretches():
    number = FuzzyNumber(sp.Min(4 * z, 1) + STEP, 3)
    assert [number.membership(v) for v in (0, 1, 1.5, 2, 3, 3.5)] == [0, HALF, HALF, 1, 1, 0]


def test_without_a_closed_form_digits_give_a_number():
    number = FuzzyNumber(z + sp.exp(z), 9)
    with pytest.raises(fsle.UndecidedError, match="digits="):
        number.membership(2)
    level = number.membership(2, digits=20)
    assert abs(level + sp.exp(level) - 2) < 1e-18


def test_centroids():
    assert fsle.triangular(1, 2, 6).centroid() == 3
    assert fsle.gaussian(7, 2, 0.01).centroid() == fsle.crisp(7).centroid() == 7


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fsle.triangular(5, 1, 2), r"spreads\(5, 1, 2\)"),
        (lambda: fsle.spreads(5, -1, 2), "negative"),
        (lambda: fsle.gaussian(0, 1, 0), "unbounded"),
        (lambda: fsle.lr(0, 1, 1, "round"), "parabolic"),
        (lambda: fsle.from_cuts({0: (0, 1)}), "level 1"),
        (lambda: fsle.from_cuts({0: (0, 3), 0.5: (2, 3), 1: (1, 3)}), "decreases"),
        (lambda: fsle.crisp(1).cut(2), "from 0 to 1"),
        (lambda: fsle.crisp(2) ** 0.5, "whole number"),
        (lambda: fsle.crisp(1) / 0, "zero"),
        (lambda: FuzzyNumber("a", "b"), "level="),
        (lambda: FuzzyNumber(2 * z, 2 - z), "above the upper bound"),
        (lambda: FuzzyNumber(1 / (z**2 - HALF), 9), r"pole at z = sqrt\(2\)/2"),
        (lambda: FuzzyNumber(sp.tan(2 * z), 9), "pole at z = pi/4"),
        (lambda: FuzzyNumber(1 / (sp.cos(z) - z), 9), "pole somewhere between"),
        (lambda: FuzzyNumber(sp.sqrt(z - HALF), 9), "not real"),
        (lambda: FuzzyNumber(-sp.sqrt(-sp.log(z)), 9), "not finite at z = 0.*gaussian"),
        (lambda: FuzzyNumber(sp.Piecewise((0, z < HALF), (1, True)), 9), "left-continuous"),
        (lambda: FuzzyNumber(sp.ceiling(z), 9), "jump at level 0"),
    ],
)
def test_bad_numbers_are_refused_with_the_cause(make, message):
    with pytest.raises(fsle.InputError, match=message):
        make()


def test_a_number_that_cannot_be_proved_is_not_made():
    with pytest.raises(fsle.UndecidedError, match="LambertW"):
        FuzzyNumber(sp.LambertW(z), 9)


def test_the_repr_of_a_shape_with_a_cutoff_names_the_shape_once():
    shape = "s = sqrt(2)*sqrt(-log(max(z, 0.01)))"
    assert repr(fsle.gaussian(10, 2, 0.01)) == f"<FuzzyNumber (10 - 2*s, 2*s + 10), {shape}>"
    rounded = repr(fsle.gaussian(10, 2, 0.01) / 1.2345678)
    assert rounded == f"<FuzzyNumber ~ (8.1 - 1.62*s, 1.62*s + 8.1), {shape}>"


def test_a_stored_quotient_is_summarised_by_its_formula():
    B = [[1, 0, 0], [-1, 1, 0], [0, -1, 1], [0, 0, 1], [1, 0, -1]]
    A = fsle.elements(B, [(1.01, 2, 3), (2, 3.03, 4.4), (4, 5, 7.07), 6, 1.5])
    result = fsle.hull(A, [(1, 2, 3), 10.1, -5], only=[0])
    assert repr(fsle.from_json(result.to_json())) == repr(result)
