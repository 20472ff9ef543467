import random
import re
from decimal import ROUND_DOWN, localcontext

import pytest
import sympy as sp

import fsle
from fsle import z
from tests.truth import EXAMPLE

FLOATS = [[2.35, 0.4], [-0.1, 1.07]], [(0.9, 1.2, 1.6), (2.1, 2.3, 2.5)]


@pytest.mark.parametrize("spec", [".3f", ".0f", ".4g", "g", ".2e", "E", ",.2f", "_.1f", ".1%"])
def test_formats_are_those_of_floats(spec):
    r = random.Random(spec)
    with localcontext(prec=2, rounding=ROUND_DOWN):
        for power in range(-8, 9):
            value = r.choice([-1, 1]) * r.uniform(1, 10) * 10.0**power
            shown = format(fsle.crisp(value), spec)[1:].split(", ")[0]
            assert shown.lstrip("-") == format(abs(value), spec)
            assert shown.startswith("-") == (value < 0 and bool(shown.strip("-0.%")))


def test_a_format_rounds_the_exact_value_once():
    k = sp.Symbol("k", positive=True)
    assert "4.242" not in f"{fsle.crisp(sp.sqrt(2) * (k + 3)):.3f}"  # 3 times 1.414
    assert (
        f"{fsle.interval('1/3', 0.625):.20f}" == "(0.33333333333333333333, 0.62500000000000000000)"
    )
    assert f"{fsle.crisp(0.625):*>14.2f}" == "**(0.63, 0.63)"
    assert f"{fsle.crisp(0.5):>12}" == "  (1/2, 1/2)"


@pytest.mark.parametrize("spec", ["d", "+.2f", ".2000f", "x.f"])
def test_a_bad_format_is_refused(spec):
    with pytest.raises(fsle.InputError, match="format"):
        format(fsle.crisp(1), spec)


def test_decimals_that_went_in_come_out():
    assert repr(fsle.System(*FLOATS)).startswith("2.35*x1 + 0.4*x2  = (0.3*z + 0.9, 1.6 - 0.4*z)")
    assert repr(fsle.System([[2.5]], [1])) == "2.5*x1 = 1"
    assert repr(fsle.triangular(1.5, 2, 2.25)) == "FuzzyNumber(0.5*z + 1.5, 2.25 - 0.25*z)"
    assert repr(fsle.FuzzyNumber(z / 2, 1)) == "FuzzyNumber(z/2, 1)"
    assert repr(fsle.solve([[5]], [(0, 1, 2)])[0]) == "FuzzyNumber(z/5, 2/5 - z/5)"
    system = fsle.System(*FLOATS)
    assert "2.35" in system.to_latex()
    assert fsle.parse(system.to_latex()) == fsle.parse(repr(system)) == system


def test_rounding_is_marked_and_str_stays_exact():
    result = fsle.solve(*FLOATS)
    assert repr(result[0]) == "<FuzzyNumber ~ (0.0980705*z + 0.0444231, 0.282451 - 0.139957*z)>"
    assert "x1 ~ " in repr(result)
    assert all("approx" in shown and "rounded" in shown for shown in displays(result)[1:])
    assert "." not in str(result[0]) + sp.latex(result[0])
    assert "rounded" not in repr(fsle.solve(*EXAMPLE))


def displays(value):
    return repr(value), value._repr_markdown_(), value._repr_latex_()


def many_pieces():
    cuts = [{(k * 7 + i) / 1000: (k * k, 99999) for k in range(1, 140)} for i in range(3)]
    w = [fsle.from_cuts({0: (0, 99999), **own, 1: (99999, 99999)}) for own in cuts]
    return fsle.hull([[9, 1, 1], [1, 9, 1], [1, 1, 9]], w)


def quotients():
    r = random.Random(1)
    peaks = [[r.uniform(-1, 1) + 5 * (i == j) for j in range(4)] for i in range(4)]
    return fsle.hull([[(a - 0.1, a, a + 0.1) for a in row] for row in peaks], [(-1, 0, 1)] * 4)


LARGE = {
    "pieces": many_pieces,
    "quotients": quotients,
    "unknowns": lambda: fsle.solve(sp.SparseMatrix.eye(2000) * 3, [(0, 1, 2)] * 2000),
    "wide": lambda: fsle.solve([list(range(1, 301))], [(0, 1, 2)]),
    "digits": lambda: fsle.solve([[7**9000, 1], [1, 3**9000]], [(0, 1, 9), 1]),
    "degree": lambda: fsle.solve([[3]], [(sum(z**k for k in range(300)), 400)]),
    "name": lambda: fsle.solve([[3]], [1], unknowns=["a" * 9000]),
}


@pytest.mark.parametrize("name", LARGE)
def test_a_summary_is_short_whatever_the_result(name):
    result = LARGE[name]()
    parts = [result[0], result.table(101)] if result.status == "solved" else []
    for value in (result, result.system, *parts):
        assert max(map(len, displays(value))) < 7000


def test_a_long_bound_shows_its_ends():
    x = many_pieces()[0]
    ends = (f"{float(end):.6g}" for end in (x.support[0], x.core[0]))
    assert repr(x).startswith("<FuzzyNumber ~ (from {} to {} in ".format(*ends))


def test_a_rounded_quotient_starts_with_its_value_at_level_0():
    x = quotients()[0]
    first = re.search(r"([-0-9.e]+)\)/\(.*? \+ 1\)", f"{x:.9g}")
    assert first[1].lstrip("-") == f"{abs(float(x.support[0])):.9g}"
    assert "e+" not in f"{x:.3g}"


def test_a_result_is_a_sequence_with_names():
    result, refusal = fsle.solve(*EXAMPLE), fsle.solve([[1, 1], [1, 2]], [(0, 1, 9), (0, 1, 2)])
    assert result[::-1] == tuple(reversed(result)) == (result["x2"], result["x1"])
    assert all(item in result for item in ("x_1", sp.Symbol("x2"), result[1]))
    assert not any(item in result for item in ("y", 0, fsle.crisp(1)))
    assert result._ipython_key_completions_() == ["x1", "x2"]
    assert refusal
    with pytest.raises(fsle.NoSolutionError):
        len(refusal)


def test_a_small_system_is_whole_and_a_large_one_is_not():
    def system(n):
        A = [[(a, a + 1, a + 3) for a in range(100 * i, 100 * i + n)] for i in range(n)]
        return fsle.System(A, [(1, 2, 3)] * n)

    for shown in displays(system(5)):
        assert "dots" not in shown
        assert "..." not in shown
        assert all(f"({a}, {a + 1}, {a + 3})" in shown for a in (0, 4, 203, 404))
    assert "(0, 1, 3) & (1, 2, 4) & " in system(5)._repr_markdown_()
    assert "&=" not in system(5)._repr_markdown_()
    assert fsle.parse(repr(system(5))) == system(5)
    assert "dots" in system(11)._repr_markdown_()


def test_a_crisp_number_is_shown_once_and_a_long_fraction_is_rounded():
    assert "x1 = 1/3" in repr(fsle.solve([[3]], [1]))
    assert "x1 ~ 73.1508" in repr(fsle.solve([[236581]], [17306085]))
    assert repr(fsle.parse("x = y/2 - 3; y = 1")).splitlines()[-2] == "x = 0.5*y - 3"
    assert repr(fsle.crisp(1)) == "FuzzyNumber(1, 1)"


def test_a_shape_is_shown_once_under_a_free_letter():
    w = [fsle.gaussian(10, 4, 0.01), fsle.gaussian(6, 3, 0.01)]
    shown = repr(fsle.solve([[2, 0], [0, 1]], w, unknowns=["s", "t"]))
    assert "s = (5 - 2*g, 2*g + 5)\nt = (6 - 3*g, 3*g + 6)" in shown
    assert shown.count("log") == 1
    enclosure = repr(fsle.hull([[3]], [fsle.gaussian(0, 1, 0.01)], tolerance=1e-12))
    assert enclosure.count("0.333334*s") == 2


@pytest.mark.parametrize("coefficient", [2, (1, 2, 3)])
def test_the_summary_of_a_hull_counts_its_outputs(coefficient):
    result = fsle.hull([[coefficient]], [(1, 2, 3)], outputs=[[k] for k in range(1, 13)])
    assert "These are the first 10 of 12 outputs." in repr(result)
