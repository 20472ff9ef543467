import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsle

A = r"\begin{pmatrix} 2 & -1 \\ 0 & [1, 2] \end{pmatrix}"
X = r"\begin{pmatrix} x_1 \\ x_2 \end{pmatrix}"
B = r"\begin{bmatrix} (0, 3, 6) \\ [1, 4] \\ \end{bmatrix}"
ROWS = r"2x_1 - x_2 &= (0, 3, 6) \\ [1, 2] x_2 &= [1, 4]"
SYSTEM = fsle.System([[2, -1], [0, (1, 2)]], [(0, 3, 6), (1, 4)])
SPELLINGS = [
    f"{A}{X} = {B}",
    f"{A}\n{X}\n=\n{B}.",
    rf"\[ {A} \otimes \tilde{{x}} = {B} \]",
    rf"$$ {B} = {A} \cdot \mathbf x $$",
    rf"\[ A = {A}, \quad \textbf{{b}} = {B} \]",
    rf"\[ \tilde b = {B} \qquad \tilde A = {A} \]",
    f"A = {A}\nb = {B}\nx = {X}",
    rf"\begin{{align*}} A^I &= {A}, & b^I &= {B} \end{{align*}}",
    rf"\[ Ax = b, \text{{ where }} A = {A} \text{{ and }} b = ((0, 3, 6), [1, 4])^\top \]",
    rf"Let $A\tilde x = \tilde b$ with $A = {A}$ and right-hand side $b = {B}$, so $n = 2$.",
    rf"Take \[ A = {A} \] and the load vector \[ b = {B}. \] We call $x_1$ the drift.",
    r"\left[\begin{array}{rr} 2 & -1 \\ & [1, 2] \end{array}\right]"
    r"\left\{\begin{array}{c} x_1 \\ x_2 \end{array}\right\} ="
    r"\left(\begin{matrix} \langle 0, 3, 6 \rangle & [1, 4] \end{matrix}\right)^{\mathsf{T}}",
    r"\frac{1}{2}\begin{bmatrix*}[r] 4 & -2 \\ \phantom{-}0 & [2, 4] \end{bmatrix*} x = " + B,
    rf"\begin{{flalign*}} {ROWS} && \end{{flalign*}}",
    rf"\begin{{IEEEeqnarray}}{{rCl}} {ROWS} \end{{IEEEeqnarray}}",
    rf"\begin{{empheq}}[left=\empheqlbrace]{{align}} {ROWS} \end{{empheq}}",
    r"\begin{multline} 2x_1 \\ - x_2 = (0, 3, 6) \end{multline} \[ [1, 2] x_2 = [1, 4] \]",
    r"$\mathbf{2}\hat{x}_1 \oplus (-1) \otimes \hat{\bm x}_2 = (3, 3, 3)_{LR}$, "
    r"$[1, 2] {\bf \hat x}_2 = (1, 4, 0, 0)_{\mathrm{L,R}}$",
    rf"Consider Eq.~\eqref{{a}}, for $r \in [0, 1]$:\begin{{align}} {ROWS} \end{{align}} Easy.",
    f"Here it is:\n```latex\n\\begin{{align}} {ROWS} \\end{{align}}\n```\nAny ideas?",
    "~~~\n2x1 - x2 = (0, 3, 6)\n[1, 2] x2 = [1, 4]\n~~~",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_every_spelling_is_the_same_system(text):
    assert fsle.parse(text) == SYSTEM


def test_vectors_may_stand_on_both_sides():
    want = fsle.System([[1, 0], [0, 1]], SYSTEM.rhs, dual=SYSTEM.matrix)
    assert fsle.parse(f"x = {A} x + {B}") == want


def test_a_sentence_may_declare_a_parameter():
    text = (
        r"Let $k > 0$ in \[ \begin{pmatrix} 2k \end{pmatrix} u = \begin{pmatrix} 4 \end{pmatrix} \]"
    )
    assert fsle.parse(text) == fsle.parse("k > 0; 2k u1 = 4")


def test_the_level_times_a_bracket_is_a_product():
    text = r"\textbf{u} = [2 + \alpha(5 - 2), 9 - \alpha(9 - 5)]"
    assert fsle.parse(text).rhs == (fsle.triangular(2, 5, 9),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\begin{pmatrix} 1 & 2 \\ 3 \end{pmatrix} x = " + B, "1 cells, but the first has 2"),
        (A + r"\begin{pmatrix} u \end{pmatrix} = " + B, "multiplies a column of 2"),
        (A + r"x = \begin{pmatrix} 1 \end{pmatrix}", "1 rows, but the other has 2"),
        (f"{A} x = b", "define it"),
        (f"{A} {A} x = {B}", "two fuzzy numbers are multiplied"),
        (f"A = {A}, x = {B}", "one right-hand side"),
        (f"A = {A}, b = {B}, c = {B}", "one right-hand side"),
        (f"A = {A}, c = {B}, Ax = {B}", "'c' is defined, but"),
        (f"A = {A}, A = {A}", "twice"),
        (r"\begin{vmatrix} 1 \end{vmatrix} x = 1", "environment"),
        (r"\begin{array}{c|c} 1 & 2 \end{array}", "augmented"),
        (r"\begin{pmatrix} 1 & \cdots \end{pmatrix}", "every term"),
        (r"\underline{x} + \overline{x} = 2", "another accent"),
        (r"\dot{x}_1 + x_1 = 2", "another accent"),
        (r"x = 0.\overline{3}", "not a name"),
        (r"x = (1, 2, 3)_{T}", "subscript"),
        (r"Solve \[ 2x = (0, 2, 4) \] Its solution is \[ x = (0, 1, 2) \]", "two systems"),
        (r"Solve \[ x + y = 2 \] together with $y = 1$.", "stands in a sentence"),
        (r"Solve \[ x = 2 \] together with $y = (1, 2, 3)$.", "stands in a sentence"),
        (r"Find $x \ge 0$ such that \[ x + y = 2 \]", "may be an unknown"),
        ("```\nx + y = 2\n```\ny = 1", "line 4.*outside the code fence"),
        ("```\nx = 2", "never closed"),
        (r"\begin{matrix}" * 10**4, "nesting"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.parse(text)


PARTS = [*"xAb01+-^=(),[]{}_&$\n ", "\\\\", "\\[", "\\]", "^T", "\\hat", "```", " and ", A, B]


@pytest.mark.filterwarnings("ignore::fsle.FsleWarning")
@settings(max_examples=400)
@given(
    st.sampled_from(SPELLINGS),
    st.integers(0, 200),
    st.integers(0, 9),
    st.lists(st.sampled_from(PARTS), max_size=4).map("".join),
)
def test_any_text_gives_a_system_or_an_input_error(text, start, length, noise):
    with contextlib.suppress(fsle.InputError):
        assert fsle.parse(text[:start] + noise + text[start + length :]).unknowns
