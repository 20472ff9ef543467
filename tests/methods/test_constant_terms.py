"""Outputs with a term that has no unknown. The sensitivity tests have more kinds of them."""

import json
import re

import pytest
import sympy as sp

import fsle

DIVIDER = "R1 ~ (95, 100, 105); R2 ~ (190, 200, 210); V ~ (11, 12, 14); (v - V)/R1 + v/R2 = 0"
SYSTEMS = {
    "crisp": ("2v = (2, 4, 8)", "10 - 3v", (-2, 7)),
    "shared": (DIVIDER, "(V - v)/R1", (sp.Rational(11, 315), sp.Rational(14, 285))),
    "common-factor": ("k ~ (1, 2, 4); k v = 8", "k v + k", (9, 12)),
    "no-unknown": (DIVIDER, "V + 1", (12, 15)),
}


@pytest.mark.parametrize("tolerance", [None, 1e-3])
@pytest.mark.parametrize("name", SYSTEMS)
def test_the_range_its_steps_and_its_stored_form(name, tolerance):
    text, output, (low, high) = SYSTEMS[name]
    outputs = {"other": "v", "y": output}
    result = fsle.hull(fsle.parse(text), outputs=outputs, only="y", tolerance=tolerance)
    (lower, upper), (error,) = result["y"].support, result.error
    assert low - error <= lower <= low and high <= upper <= high + error
    printed = re.search(r"The output is\n\ny = (.*)", str(result.steps()))[1]
    names = {name: sp.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", output)}
    asked = sp.parse_expr(output, names, transformations="all")
    assert sp.simplify(sp.sympify(printed, names) - asked) == 0
    record = json.loads(result.to_json())
    assert record["version"] == 3
    assert fsle.from_json(json.dumps(record)).verify()
    record["outputs"]["constants"][1] += " + 1/100"
    with pytest.raises(fsle.VerificationError):
        fsle.from_json(json.dumps(record)).verify()


def test_a_parameter_that_stands_only_in_the_constant_term():
    result = fsle.hull([[2]], [(2, 4, 8)], parameters={"d": (0, 1, 2)}, outputs={"y": "x1 - d"})
    assert result["y"].support == (-1, 4)
    assert result.subs(d=1)["y"].support == (0, 3)


def test_a_symbolic_constant_term():
    t = sp.Symbol("t", positive=True)
    result = fsle.hull([[t]], [(2, 4, 8)], outputs={"y": "x1 + t"})
    assert result.verify()
    assert result.subs(t=2)["y"].support == (3, 6)
