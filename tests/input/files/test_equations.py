import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fsle
from fsle import z
from tests import truth
from tests.truth import EXAMPLE, STEP

SPELLINGS = [
    "{ x˜1 − x˜2 = (r, 2 − r), r ∈ [0, 1]\n⎩ x˜1 + (3)x˜2 = (4, 5, 7)",
    r"\begin{align} x_1 \\ &- x_2 = (0, 1, 2) \label{a_{1}} \\ x_1 + 3x_2 &= (0, 1, 3) \\"
    r"& + 4\,000/1000 \end{align}",
    "x1 - x2 = (z, 2 - z)\nx1 + 3x2 = (4 + z, 7 - 2z)  # a comment",
    "x_1-x_2==(r,2-r); 3*x₂+x₁=[4+r,7-2*r].",
    "\ufeffx1 − x2 = [α, 2 − α],\r\nx1 + 3·x2\u00a0= [4 + alpha, 7 − 2×α]\r\n",
    "x(1) - x(2) = (0, 1, 2)\nspreads(5, 1, 2) = x[1] +\n  3 x[2]",
    "10e-1x1 - 2(½x2) = (0; 1; 1; 2)\nx1 + 6/2x2 = 4 + (√(z²), 3 - 2z^1), (2)",
    r"\[\left\{\begin{array}{l} \tilde{x}_1-\tilde{x}_2=(z,2-z),\\ \\"
    r"\tilde{x}_1+3\tilde{x}_2=(4+z,7-2z),\\ \end{array}\right.\]",
    r"\begin{align}\label{a} \tilde x_{1} - {\widetilde{x}}_2 &= \left(t, 2 - t\right) \\[2pt]"
    "\n% a comment\n"
    r"\tilde x_1 + \frac{6}{2}\,\tilde x_2 &= (\sqrt{16} + t, 7 - 2 \cdot t). \end{align}",
    r"$\begin{cases} x_1 - x_2 = (0, 1, 2) \\ x_1 + \sqrt[3]{27} x_2 = (4, 5, 7) \end{cases}$",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_spelling_is_the_same_system(text):
    assert fsle.parse(text) == fsle.System(*EXAMPLE)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("(0 if z <= 1/2 else 1, 2)", fsle.FuzzyNumber(STEP, 2)),
        ("(Piecewise((0, 0 <= z <= 0.5), (1, True)), 2)", fsle.FuzzyNumber(STEP, 2)),
        (
            r"(\begin{cases} 0, & z \le \frac12 \\ 1 & \text{otherwise} \end{cases}, 2)",
            fsle.FuzzyNumber(STEP, 2),
        ),
        ("(|z - 2|^-1, e^2)", fsle.FuzzyNumber(1 / (2 - z), sp.exp(2))),
        ("gaussian(0, 1, 0.01) - 2", fsle.gaussian(-2, 1, 0.01)),
        ("lr((1, 2), 1, 2, (linear, cosine))", fsle.lr((1, 2), 1, 2, ("linear", "cosine"))),
        ("from_cuts({0: (0, 9), 1: (3, 4)})", fsle.trapezoidal(0, 3, 4, 9)),
    ],
)
def test_pieces_and_makers(text, number):
    assert fsle.solve(fsle.parse(f"x = {text}")).x == (number,)


@pytest.mark.parametrize(
    "text",
    [
        "(1, 2, 3) x - [2, 3] y = (0, 1) x + 4",
        "x ⊗ (1, 2, 3) ⊕ [-3, -2]⊗y = [0, 1]*x + 4",
        r"$2 \langle 0.5, 1, 1.5 \rangle \otimes x \oplus (-3, -2) \cdot y = (0, 1) x + 4$",
        "(2, 1, 1)_LR x + interval(-3, -2) y + (0, 0, 0) y = <0; 0; 1; 1> x + 4",
    ],
)
def test_fuzzy_coefficients(text):
    want = fsle.System([[(1, 2, 3), (-3, -2)]], [4], dual=[[(0, 1), 0]], unknowns=["x", "y"])
    assert fsle.parse(text) == want


@pytest.mark.parametrize(
    "system",
    [
        fsle.System(
            [[(1, 2, 3), 1], [-1, ("z^2", "3 - z")]], [(0, 1, 2), 3], dual=[[(0, 1), 0]] * 2
        ),
        fsle.System([[0, fsle.gaussian(3, 1, 0.1)]], [1], unknowns=["z", "E"]),
        fsle.System(
            [["k - 2", "-k"], ["-k*E", "k + 3/E"]],
            [(0, 1, 2), "2k"],
            parameters={"k": (1, 2, 4), "E": (1, 2)},
        ),
    ],
)
def test_uncertain_coefficients_read_back(system):
    for text in (str(system), system.to_latex(), system.to_latex(standalone=True)):
        assert fsle.parse(text) == system


def test_a_shared_parameter_is_one_quantity():
    result = fsle.hull(fsle.parse("k ~ (1, 2, 4); c ∈ [3, 5]\nk u = k + c"))
    assert result["u"].support == (sp.Rational(7, 4), 6)


def test_brackets_with_plain_arithmetic_are_no_lists():
    assert fsle.parse("(3 -1) x = (10 - 4) + (z, 2 -z)") == fsle.parse("2x = (6 + z, 8 - z)")


def test_a_quotient_has_the_degree_of_its_larger_part():
    number = fsle.parse("x = (z^1000/(1 + z^1000), 2)").rhs[0]
    assert number.cut(1) == (sp.Rational(1, 2), 2)


def test_any_name_can_be_an_unknown():
    system = fsle.parse('I + S + gamma + z + E + "cost %" = (r, 2 - r)')
    assert (system.unknowns, system.level.name) == (("I", "S", "gamma", "z", "E", "cost %"), "r")
    assert fsle.parse("x10 + x2 = 1; x1 = 2").unknowns == ("x1", "x2", "x10")


def test_parameters_are_declared():
    k = sp.Symbol("k", positive=True)
    assert fsle.solve(fsle.parse("k > 0\nk x = (r, 2 - r)")).x[0].core == (1 / k, 1 / k)


NAMES = ["x1", "x2", "y", "z", "e", "pi", "α", "cost_%_R&D", "\\a{#", "two words", "Süd", "价格"]
NAMES += ["xy", "x", "1", "sin", "and", '"$<m^3|~>', "A" * 40]
CURVES = (z, z**2, sp.sqrt(z), STEP, sp.Min(1, 2 * z**3 + z), sp.sin(sp.pi * z / 2))


@settings(max_examples=25)
@given(st.data(), st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
def test_a_system_reads_back_from_its_own_text_and_latex(data, names):
    scale = data.draw(
        st.sampled_from([1, sp.Rational(2, 7), sp.sqrt(2), sp.Rational(3**99, 7**90)])
    )
    A, D = (sp.Matrix(data.draw(truth.matrices(2, len(names), top=2))) * scale for _ in "AD")
    w = [data.draw(truth.pairs(CURVES)) for _ in range(2)]
    system = fsle.System(A, w, dual=D if data.draw(st.booleans()) else None, unknowns=names)
    for text in (str(system), system.to_latex(), system.to_latex(standalone=True)):
        assert fsle.parse(text) == system


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + y = 1\nx - y = (z, 2 - z", "line 2, column 9: this bracket is never closed"),
        ("x + = 3", "column 5: expected a number"),
        ("x*y = 1", "not linear"),
        ("(1, 2, 3)(x + y) = 1", "does not distribute"),
        ("x = (1, 2, 3)(1, 2)", "two fuzzy numbers"),
        ("x = (1, 2, 3) kN", "unit"),
        ("x = (1, 2, 3)kN", "unit"),
        ("x = T(1, 2, 3)", "function or a factor"),
        ("k > 0; k ~ (-1, 2); k x = 1", "not satisfy the declaration"),
        ("k ~ (1, 2); k ~ (1, 3); k x = 1", "twice"),
        ("x = 1\nk ~ (1, 2)", "line 2.*not used"),
        ("u = [-7 -5 -4]", "comma"),
        ("u = (−7 − 5 − 4)", "comma"),
        ("u = (-7 -5, -4)", "comma"),
        ("[-3 -2] u = 1", "comma"),
        ("u = [1 2 3]", "comma"),
        ("u = (1/2/3)", "comma"),
        ("u = (-4 + r  -2 - r)", "comma"),
        ("u = (2r  r + 3)", "comma"),
        ("u = (z, 2 - z)\nv = (-4 + z - 2 - z)", "line 2.*comma"),
        ("u = (r, 2 - r)\nv = 2 - r", "line 2"),
        ("u = <5, 7>", "midpoint"),
        ("u = (1, 2, 3)_T", "points or spreads"),
        ("x = 0*tan(pi/2)", "tan"),
        ("x = sqrt(-1)^2", "not real"),
        ("x = (5, 1, 2)", "spreads"),
        ("x = 1,5", "comma"),
        ("x = (1,5, 2,5)", "comma"),
        ("x = (1,000, 2,000)", "comma"),
        ("x = 5%", "percentage"),
        ("x = (1/2(z + 1), 2)", "numerator or to the denominator"),
        ("x = (√2z, 3)", "under the root"),
        ("x = (z2, 3)", "powers"),
        ("x = (0, 1, 2)   (2)", "equation number"),
        ("(1) -2x + y = 3", "equation number"),
        ("x = (0, 1, 2) ---(1)", "equation number"),
        (r"\begin{array}{ll} x = (1, 2, 3) & (2) \end{array}", "equation number"),
        ("2.5 × 10−3 x = 1", "power of ten"),
        ("x + y = 5 kN", "unit"),
        ("2e1 + e2 = 3", "multiple of an unknown"),
        ("xy + x + y = 1", "x times y"),
        ("x = (gamma(z), 2)", "no function"),
        ("x + y = (x, 2)", "is an unknown"),
        ("x = 1/0", "divides by zero"),
        (r"\[ 2\frac{1}{2} x = 1 \]", "mixed number"),
        (r"\[ x = \input{a} \]", "does not read the command"),
        ("x = __import__('os')", "column"),
        ("x = 9**9**9**9", "limit"),
        ("x = 1e999999999", "limit"),
        ("x = ((((1+z)**99)**99)**99, 2)", "limit"),
        ("x = exp(10**9*log(9))", "limit"),
        ("x = " + "+".join(["9999**9999"] * 999), "in all"),
        ("x = " + "(" * 10**5, "nesting"),
        ("$x = " + "{" * 10**5, "nesting"),
        ("\n", "no equation"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.parse(text)


def test_an_error_shows_the_line_with_a_caret():
    with pytest.raises(fsle.InputError) as error:
        fsle.parse("x = 1\ny = 2 ? 3")
    assert str(error.value).splitlines()[1:] == ["    y = 2 ? 3", "          ^"]


PARTS = [*"xyz0129+-*/^=(),;.|{}_&$\n ", "sqrt(", "min(", " if ", " else ", "<=", "²", "lr("]
PARTS += ["\\frac", "\\begin{cases}", "\\end{cases}", "\\\\", "\\tilde", "x = (", ", 9)"]


@pytest.mark.filterwarnings("ignore::fsle.FsleWarning")
@settings(max_examples=400)
@given(st.sampled_from(SPELLINGS), st.integers(0, 90), st.integers(0, 9), st.data())
def test_any_text_gives_a_system_or_an_input_error(text, start, length, data):
    noise = data.draw(
        st.lists(st.sampled_from(PARTS), max_size=6).map("".join) | st.text(max_size=3)
    )
    with contextlib.suppress(fsle.InputError):
        assert fsle.parse(text[:start] + noise + text[start + length :]).unknowns


def test_an_unknown_may_still_be_named_plus_minus():
    system = fsle.parse("2 plus_minus + x = plus_minus(4, 1); x = 1")
    assert system == fsle.System([[2, 1], [0, 1]], [(3, 4, 5), 1], unknowns=["plus_minus", "x"])
