import itertools
import json
from pathlib import Path

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly

import fsle
from fsle.grammar.printer import polynomial_from_text, polynomial_text
from tests.results import VERSIONS, assert_true

DATA = Path(__file__).parents[1] / "data"
each_kind = pytest.mark.parametrize(
    ("version", "name"), [(version, name) for version, kinds in VERSIONS.items() for name in kinds]
)


@each_kind
def test_stored_results_open_whole(version, name):
    stored = fsle.from_json((DATA / f"version-{version}" / f"{name}.json").read_text())
    fresh = VERSIONS[version][name]()
    assert stored.verify()
    for member in ("system", "question", "unknowns", "status", "unique", "count"):
        assert getattr(stored, member) == getattr(fresh, member)
    assert_true(stored)
    assert json.loads(fresh.to_json())["version"] == version


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        ("[" * 10**5, "nested too deeply"),
        ("{}", "not a result of fsle"),
        ('{"format": "fsle-result", "version": 99}', "upgrade"),
        ('{"format": "fsle-result", "version": 1}', "level: it is missing"),
        (fsle.solve([[3]], [1]).to_json().replace('"3"', '"9**9**9"'), r"matrix\[0\]\[0\].*limit"),
    ],
    ids=range(6),
)
def test_a_damaged_or_newer_file_gets_a_clear_error(text, message):
    with pytest.raises(fsle.InputError, match=message) as raised:
        fsle.from_json(text)
    assert raised.type is fsle.InputError


@pytest.mark.parametrize(
    "assumptions", [{"measured": True}, {"odd": True}, {"integer": None}], ids=str
)
def test_any_assumptions_read_back(assumptions):
    k, r = sp.Symbol("k", positive=True, **assumptions), sp.Symbol("r", **assumptions)
    result = fsle.solve([[k]], [(r, 2 - r)])
    stored = fsle.from_json(result.to_json())
    assert stored.verify()
    assert (stored[0].lower, stored.system) == (r / k, result.system)


@pytest.mark.parametrize("level", ["z", "r1", "α", "e"])
def test_a_polynomial_is_read_without_the_parser_only_as_it_is_printed(level):
    for coefficients in itertools.product([0, 1, -1, 12, fmpq(-7, 10)], repeat=3):
        polynomial = fmpq_poly(list(coefficients))
        read = polynomial_from_text(polynomial_text(polynomial, level), level)
        assert read is None if level == "e" else read == polynomial
    for text in "", "-", "t + 1", f"{level} + {level}", f"2**{level}", f"{level}/0", "1e3", "1/2/3":
        assert polynomial_from_text(text, level) is None


def test_an_undecided_tolerable_solution_needs_version_3():
    result = fsle.tolerable([[1]], [("min(z, cos(z))", 2)])
    assert (result.status, json.loads(result.to_json())["version"]) == ("undecided", 3)


@pytest.mark.parametrize(("value", "version"), [("1/k", 2), ("1/(k - 1)", 3), ("sqrt(k - 1)", 3)])
def test_a_value_that_is_defined_only_on_the_support_needs_version_3(value, version):
    """Release 0.2.0 knows only the sign of a fuzzy parameter when it reads a value."""
    k = {"k": (2, 3, 4)}
    for result in (
        fsle.hull([[value]], [1], parameters=k),
        fsle.hull([[1]], [value], parameters=k),
        fsle.hull([[1]], [1], outputs={"N": f"x1*({value})"}, parameters=k),
    ):
        assert json.loads(result.to_json())["version"] == version


def test_only_an_absolute_value_that_is_written_anew_needs_version_3():
    """Release 0.2.0 verifies `Abs(t - 1)`, but not its reciprocal, nor `t - u` for its `u - t`."""
    t, u = fsle.symbol("t > 0"), fsle.symbol("u > 0")
    triangular = [[[1, p, q], [0, 1, 1], [0, 0, 1]] for p, q in ((t, 1), (1, t), (t, u))]
    hulls = [fsle.hull(A, [(0, 1, 2)] * len(A)) for A in (*triangular, [[t, 1], [1, 1]])]
    assert all("Abs" in hull.to_json() for hull in hulls)
    assert [json.loads(hull.to_json())["version"] for hull in hulls] == [1, 1, 3, 3]
