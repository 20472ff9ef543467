"""Conditions on parameters in their plainest form."""

import pytest
import sympy as sp

import fsle
from fsle import z
from fsle.linear.conditions import RELATIONS, Condition, irredundant

k, a = sp.symbols("k a", positive=True)
c = fsle.symbol("1 <= c <= 5")


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ([(3 * k - 1, ">"), (2 * k - 1, ">=")], ["k >= 1/2"]),
        ([((k - 1) * (3 * k - 10), "<="), (k - 4, "!=")], ["k >= 1", "k <= 10/3"]),
        ([(k**2 - 2, ">="), (k - 2, "!=")], ["k >= sqrt(2)", "Ne(k, 2)"]),
        ([((k - 1) * (k - 2), ">="), (2 * k - 3, "!=")], ["(k - 2)*(k - 1) >= 0"]),
        ([(k - 1, ">="), (1 - k**2, ">=")], ["Eq(k, 1)"]),
        ([(c - 1, "!="), (c - 7, "<")], ["c > 1"]),
        ([(a - 2, ">="), (k - a, ">="), (k - 1, ">")], ["a >= 2", "a - k <= 0"]),
    ],
)
def test_the_plainest_description(given, plain):
    conditions = irredundant(Condition(expr, RELATIONS[relation]) for expr, relation in given)
    assert [str(condition.as_relational()) for condition in conditions] == plain


def test_a_nonzero_determinant_that_follows_is_not_stated():
    result = fsle.solve([[a, -1], [1, 3]], [(z**2, 2 - z**2), (3 + 2 * z**2, 7 - 2 * z**2)])
    assert result.conditions == (a >= sp.S.Half) and result.verify()
