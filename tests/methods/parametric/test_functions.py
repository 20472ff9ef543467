"""The hull where parameters stand under functions, or have bounds that are not polynomials."""

import json
import math
import pickle

import numpy as np
import pytest
import sympy as sp

import fsle
from fsle import z
from tests.truth import verified

DECIDED = [
    ("2 + k**4", "k**2", (-2, 0, 2)),
    ("1", "k**6 - k**2", (-1, 0, 1)),
    ("exp(k)", "exp(2*k)", (-1, 0, 1)),
    ("1 + sqrt(k)", "1", (0, 1, 4)),
    ("1 + k", "sqrt(k)", (0, 2, 4)),
    ("k", "exp(k)", (0.5, 1.5, 2)),
    ("k", "log(k)", (1, 1.5, 2)),
    ("2 + tan(k)", "1", (-1, 0, 1)),
    ("abs(k - 1)", "1", (2, 3, 4)),
    ("1", "abs(k - 3)", (1, 2, 3)),
    ("max(k, 1)", "min(k, 5)**2", (1, 2, 3)),
    ("1/(k - 1)", "1", (2, 3, 4)),
    ("k", "1/(k - 1)", (2, 3, 4)),
    ("1 + sqrt(k - 1)", "1", (1, 3, 4)),
    ("1", "sqrt(1 - k**2)", (-0.5, 0.25, 0.5)),
]


@pytest.mark.parametrize("a, b, k", DECIDED)
def test_the_hull_is_the_range_over_each_cut(a, b, k):
    (x,) = verified(fsle.hull([[a]], [b], parameters={"k": k}))
    value = sp.lambdify(sp.Symbol("k"), sp.sympify(f"({b})/({a})"), "math")
    for level in (0, 0.25, 0.75):
        cut = np.linspace(k[0] + level * (k[1] - k[0]), k[2] - level * (k[2] - k[1]), 2001)
        values = list(map(value, cut))
        assert list(map(float, x.cut(level))) == pytest.approx([min(values), max(values)], abs=1e-5)


def test_two_parameters_under_functions():
    values = {"a": (0, 1, 2), "b": (1, 2, 4)}
    (x,) = verified(fsle.hull([["exp(a) + sqrt(b)"]], ["exp(2*a)*b"], parameters=values))
    assert list(map(float, x.support)) == pytest.approx([1 / 2, 4 * math.e**4 / (math.e**2 + 2)])


def test_the_supports_hold_in_equations_outputs_and_stored_results():
    system = fsle.parse("k ~ (2, 3, 4); x/(k - 1) = (1, 2, 3) + abs(k - 1)")
    result = fsle.hull(system, outputs={"y": "x/(k - 1)"})
    for copy in (fsle.from_json(result.to_json()), pickle.loads(pickle.dumps(result))):
        assert verified(copy)["y"].support == (2, 6)


@pytest.mark.parametrize(
    "entry, k",
    [("1/(k - 1)", (0, 3, 4)), ("1/(k - 1)", (1, 2)), ("tan(k)", (1, 2)), ("sqrt(k - 1)", (0, 2))],
)
def test_an_entry_that_is_undefined_in_a_support_is_refused(entry, k):
    for A, w in (([[entry]], [1]), ([[1]], [entry])):
        with pytest.raises(fsle.InputError, match="may be undefined"):
            fsle.hull(A, w, parameters={"k": k})


@pytest.mark.parametrize("entry", ["1 + abs(k - 1)", "max(k, 1)", "2 + sin(k)"])
def test_a_kink_or_a_transcendental_critical_point_is_undecided(entry):
    result = fsle.hull([[entry]], [1], parameters={"k": (0, 2, 3)})
    assert fsle.from_json(result.to_json()).status == "undecided"


def test_a_hull_keeps_the_knot_at_a_corner_of_its_data():
    # The root is |sqrt(z + 1) - 5/4|, so one formula holds on both sides of a corner at 9/16.
    root = sp.sqrt(z + sp.Rational(41, 16) - 5 * sp.sqrt(z + 1) / 2)
    p = fsle.FuzzyNumber(3 * z - 5 + root, 1)
    q = fsle.FuzzyNumber(3 * z - 5 + sp.Rational(5, 4) - sp.sqrt(z + 1), 1)
    (x,) = fsle.hull([[1]], ["p"], parameters={"p": p})
    assert x == p and x != q
    assert float((x * q).core[0]) == pytest.approx(-0.75 - 2**0.5)


@pytest.mark.parametrize(
    "entry, lower",
    [
        ("k^1000", "1 + z^1000"),
        ("1 + exp(-k^1000)", "1 + z^1000"),
        ("k^1000", "1 + z/10^9000"),
        ("k^500", "1 + z + exp(z)/3 + sqrt(z) + atan(z)"),
    ],
)
def test_what_is_too_large_to_multiply_out_is_undecided(entry, lower):
    result = fsle.hull([[entry]], [1], parameters={"k": (lower, 5)})
    assert result.status == "undecided" and "too large" in str(result)


@pytest.mark.parametrize("A, w", [([["1/(k - 1)"]], [1]), ([[1]], ["1/(k - 1)"])])
def test_a_stored_support_that_was_widened_over_a_pole_is_rejected(A, w):
    record = json.loads(fsle.hull(A, w, parameters={"k": (2, 3, 4)}).to_json())
    record["shared"][0]["bounds"]["lower"] = "5*z/2 + 1/2"
    with pytest.raises(fsle.FsleError, match="undefined"):
        fsle.from_json(json.dumps(record)).verify()


@pytest.mark.parametrize(
    "a, b, k",
    [
        ("14 + sqrt(1 + k^2)", "2*sqrt(3 - k) + k", (0, 1, 2)),
        ("14 + k^(1/3)", "2*k - k^2", (0.25, 1.5, 3)),
    ],
)
def test_a_critical_point_or_a_knot_of_high_degree_under_roots_is_undecided(a, b, k):
    result = fsle.hull([[a]], [b], parameters={"k": k})
    assert result.status == "undecided" and "argument of a function" in str(result)
