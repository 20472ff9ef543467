import pytest
import sympy as sp

import fsle
from fsle import z
from tests.truth import EXAMPLE, HALF

FUZZY = fsle.System([[(1, 2, 3)]], [(2, 6, 12)])


@pytest.mark.parametrize(
    ("product", "level", "gap"),
    [("exact", HALF, HALF**2), ("secant", None, None), ("tangent", 0, 1)],
)
def test_one_answer_under_each_product(product, level, gap):
    outcome = fsle.check(FUZZY, [(2, 3, 4)], product=product)
    assert (bool(outcome), outcome.level, outcome.gap) == (gap is None, level, gap)
    assert f"{product} product" in str(outcome)


def test_a_rounded_answer_gets_both_values_and_the_gap():
    outcome = fsle.check(fsle.System(*EXAMPLE), {"x2": (0.875, 1, 1.375), "x1": (1.375, 2, 2.88)})
    assert (outcome.equation, outcome.unknown, outcome.level) == (0, None, 0)
    assert outcome.gap == sp.Rational(1, 200)
    assert all(part in str(outcome) for part in ("equation 1", "upper bound", "2.005", "0.005"))


@pytest.mark.parametrize("claim", [(4, 3, 2), (z * (1 - z), 5), (3, 2)], ids=str)
def test_a_claim_that_is_no_fuzzy_number(claim):
    outcome = fsle.check(FUZZY, [claim])
    assert (bool(outcome), outcome.unknown, outcome.equation) == (False, 0, None)
    assert outcome.gap > 0


def test_a_gap_between_all_even_levels_is_found():
    bump = sp.Max(0, sp.Rational(1, 10**9) - abs(z - sp.Rational(1000, 3001))) / 2
    outcome = fsle.check(fsle.System([[1]], [(z, 2)]), [(z + bump, 2)])
    assert abs(outcome.level - sp.Rational(1000, 3001)) < 1e-9


def test_what_is_not_proved_is_not_guessed():
    with pytest.raises(fsle.UndecidedError):
        fsle.check(fsle.System([[1]], [(z, 2)]), [(sp.Min(z, sp.cos(z)), 2)])


@pytest.mark.parametrize(
    ("system", "x", "message"),
    [
        ([[1]], [1], "needs a System"),
        (FUZZY, [1, 2], "2 entries"),
        (FUZZY, {"y": 1}, "'y'"),
        (FUZZY, [("t", 5)], "neither the system's level"),
        (fsle.parse("k ~ (1, 2); k x = 1"), [1], "no solution to check"),
    ],
)
def test_bad_input_names_the_cause(system, x, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.check(system, x)


@pytest.mark.parametrize("product", ["exact", "secant"])
def test_bounds_that_cross_within_the_tolerance_multiply_by_their_endpoints(product):
    crossed, straight = ("1.0005", "0.9995"), (z, 2 - z)
    other = straight if product == "secant" else (z + sp.exp(z) - 2, 4 - z)
    system = fsle.System([[(100, 200), 0], [0, (1, "1.00001")]], [("99.95", "200.1"), other])
    try:
        assert fsle.check(system, [crossed, other], product=product, tolerance=0.002)
    except fsle.UndecidedError:
        assert product == "exact"
