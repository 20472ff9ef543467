import pytest
import sympy as sp

import fsle
from fsle.symbolic.constants import sign_of

TINY = sp.Rational(1, 10**10)


@pytest.mark.parametrize(
    ("constant", "sign"),
    [
        (sp.log(1 + TINY) - TINY**2, 1),
        (sp.atan(sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1), 0),
        (sp.acos(1 - 100 * TINY), 1),
        (sp.sqrt(2) - 2, -1),
        (2 * sp.sqrt(2 + sp.sqrt(3)) - sp.sqrt(6) - sp.sqrt(2), 0),
        (sp.sqrt(1 + TINY**20) - 1, 1),
    ],
)
def test_signs_of_constants(constant, sign):
    assert sign_of(constant) == sign


@pytest.mark.parametrize("text", ["exp(10^9*asinh(10^-9))", "exp(10^300*acosh(1 + 10^-600))"])
def test_an_exponential_that_is_a_huge_power_is_not_multiplied_out(text):
    result = fsle.solve([[text]], [(1, 2, 3)])
    assert result.status == "undecided" or result.verify()
