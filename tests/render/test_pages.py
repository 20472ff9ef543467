"""What a referee would object to."""

import re

import pytest
import sympy as sp

import fsle
from fsle import z
from tests.results import RESULTS
from tests.truth import EXAMPLE, REFUSED

k = sp.Symbol("k", positive=True)


def page(value, **options):
    """Without comments, which nobody sees."""
    return re.sub(r"(?m)^%.*", "", value.to_latex(steps=True, **options))


@pytest.mark.parametrize("name", RESULTS)
def test_a_page_has_no_advice_on_software(name):
    assert not re.search("fsle|subs |JSON|effort", page(RESULTS[name](), standalone=True))


def test_assumptions_are_typeset_and_read_back():
    result = fsle.solve([[k, k], [1, 2]], [(0, 1, 9), (0, 1, 2)])
    for shown in (page(result), page(result.system), result._repr_markdown_(), str(result)):
        assert "k > 0" in shown
    assert "k > 0" in page(fsle.triangular(0, 1, 2) / k)
    system = fsle.System([[k, sp.Symbol("t", nonpositive=True)]], [(0, 1, 2)])
    assert fsle.parse(system.to_latex()) == system


@pytest.mark.parametrize("method", ["mikaeilvand", "ezzati", "friedman"])
def test_the_method_is_cited_and_the_answer_stands_once(method):
    latex = page(fsle.solve(*EXAMPLE, method=method))
    assert method.title() in latex
    assert "that of the right-hand sides" in latex
    assert latex.count(r"\frac{11}{8} + \frac{5}{8} z") == 1


@pytest.mark.parametrize(
    ("A", "says"),
    [
        ([[1, -1], [1, 1]], "Here B + C is singular, though A is not"),
        ([[1, 1], [1, 1]], "Both A and B + C are singular"),
        ([[1, 1, 0], [0, 1, 1], [1, 0, -1]], "Here A is singular, though B + C is not"),
        ([[1, 1]], "are 1 by 2"),
    ],
)
def test_the_singular_matrix_is_named(A, says):
    assert says in fsle.solve(A, [(0, 1, 2)] * len(A)).steps()


def test_no_letter_stands_for_two_things():
    steps = str(fsle.solve(fsle.parse("x - d = (r, 2 - r); x + 3d = (4, 5, 7)")).steps())
    vectors = re.findall(r"(?m)^(\w)(?:_0)? = \[", steps)
    assert len(set(vectors)) == 7
    assert not set(vectors) & set("xdr")
    assert "A x = w" not in steps
    assert "A u = w" in fsle.solve(*EXAMPLE, unknowns=["u1", "u2"]).steps()


def test_a_shared_argument_is_told_once():
    w = [fsle.gaussian(5, 1, 0.01), fsle.gaussian(7, 1, 0.01)]
    steps = str(fsle.solve([[3, 1], [1, 4]], w).steps())
    assert steps.count("because") == steps.count("is continuous at z = 1/100") == 1
    assert "The same argument applies to upper(x1), lower(x2) and upper(x2)" in steps


def test_different_bounds_keep_their_own_arguments():
    steps = str(fsle.solve([[1]], [(z**2, 3 - z**3)]).steps())
    assert ", lower(x1)' = 2*z >= 0" in steps
    assert "-upper(x1)' = 3*z**2 >= 0" in steps


def test_a_long_witness_has_its_decimal_and_its_sign():
    w = [fsle.gaussian(5, 3, 0.01), fsle.gaussian(7, 1, 0.01)]
    width = -4 * sp.sqrt(2 * sp.log(100))
    assert f"~ {float(width):.6g} < 0 at z = 0" in str(fsle.solve([[1, 1], [1, 2]], w).witness)


def test_a_root_is_named_and_defined_once():
    latex = page(fsle.solve([[2]], [(sp.Max(z**5 + z, sp.S.Half), 3)]))
    assert "CRootOf" not in latex
    assert latex.count(r"\zeta_1 \approx 0.475653$ is real root number 1") == 1


def test_the_graph_of_a_refusal_explains_itself():
    latex = page(fsle.solve(*REFUSED), standalone=True)
    assert latex.count("dashed, forget plot") == 3
    assert all(words in latex for words in ("lower bounds}", "upper bounds}", "The crosses mark"))
