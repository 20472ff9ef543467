"""Constants that SymPy's two-digit estimates take for zero keep their values."""

import pickle
import subprocess
import sys

import mpmath
import pytest
import sympy as sp
from sympy.core.cache import clear_cache

import fsle

MILLIONTH = sp.Rational(1, 10**6)
MISJUDGED = [
    ("acosh", "1.000001"),
    ("asec", "1.000001"),
    ("acoth", "1.000001"),
    ("atanh", "0.99999999"),
    ("acos", "0.99999999"),
    ("asech", "0.9999999"),
    ("log", "1.0000000001"),
]


def twice_the_exponential(name, argument):
    with mpmath.workdps(50):
        value = 2 * mpmath.exp(getattr(mpmath, name)(mpmath.mpf(argument)))
    return pytest.approx(float(value), rel=1e-13)


def decimal(number, level=1):
    return float(format(fsle.crisp(number.cut(level)[0]), ".30f").strip("()").split(",")[0])


@pytest.mark.parametrize("name, argument", MISJUDGED)
def test_text_and_sympy_objects_keep_their_values_when_stored(name, argument):
    clear_cache()
    built = 2 * sp.exp(getattr(sp, name)(sp.Rational(argument)))
    for entry in (f"2*exp({name}({argument}))", built):
        result = fsle.solve([[1]], [entry])
        for copy in (result, fsle.from_json(result.to_json()), pickle.loads(pickle.dumps(result))):
            assert decimal(copy[0]) == twice_the_exponential(name, argument)
        assert fsle.solve([[1], [1]], [entry, 2]).status == "no_solution"


def test_a_bound_at_a_level_keeps_its_value():
    number = fsle.FuzzyNumber(-5, "2*exp(acos(z))")
    assert -decimal(-number, "0.99999999") == twice_the_exponential("acos", "0.99999999")


def test_a_substituted_value_is_kept():
    t = sp.Symbol("t", positive=True)
    result = fsle.solve([[1]], [2 * sp.exp(sp.acosh(1 + t))]).subs(t=MILLIONTH)
    assert decimal(result[0]) == twice_the_exponential("acosh", "1.000001")


def test_an_unresolved_branch_does_not_collapse():
    result = fsle.solve([[1]], ["2*exp(acosh(abs(-1.000001)))"])
    assert decimal(result[0]) == twice_the_exponential("acosh", "1.000001")


def test_a_misjudgement_from_before_the_import_is_dropped():
    program = (
        "import sympy as sp; c = sp.acosh(1 + sp.Rational(1, 10**6)); c.is_zero\n"
        "import fsle; print(fsle.solve([[1], [1]], [sp.exp(c, evaluate=False), 1]).status)"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.strip() == "no_solution", run.stderr


def test_assumptions_are_proved_or_unknown():
    assert sp.acos(1 - MILLIONTH**2).is_positive
    assert sp.log(1 + MILLIONTH**2) > MILLIONTH**4
    assert not sp.log(1 + MILLIONTH**2) < MILLIONTH**4
    assert sp.atan(sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1).is_negative is None
    assert (sp.sqrt(3 + 2 * sp.sqrt(2)) - 1 - sp.sqrt(2)).is_zero


def test_other_constants_are_left_to_sympy():
    assert (sp.gamma(sp.Rational(1, 3)) - 2).is_positive
    assert (sp.pi - 3.5).is_negative
    assert (1 + sp.asin(2)).is_positive is False
    assert (1 + sp.asin(1 + MILLIONTH**20)).is_positive is not True


def test_an_unevaluated_logarithm_keeps_its_base():
    assert fsle.crisp(sp.log(8, 2, evaluate=False)) == fsle.crisp(3)
    assert fsle.crisp(sp.log(8.0, 0.5, evaluate=False)) == fsle.crisp(-3)
