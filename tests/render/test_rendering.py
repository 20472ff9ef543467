import random
import sys

import matplotlib
import pytest
import sympy as sp
from matplotlib.figure import Figure

import fsle
from fsle import z
from tests.results import RESULTS
from tests.truth import EXAMPLE, REFUSED, STEP

ODD_NAMES = ["cost_%_R&D [m^3/s]~", "\\input{#1 <b>Ж"]


def dense(n):
    r = random.Random(n)
    A = [[30 * n if i == j else r.randint(-9, 9) for j in range(n)] for i in range(n)]
    return A, [(i - 19, i, i + 19) for i in range(n)]


EXPORTS = RESULTS | {
    "names": lambda: fsle.solve(*EXAMPLE, unknowns=ODD_NAMES, method="ezzati"),
    "large": lambda: fsle.solve(*dense(26), method="friedman"),
    "long-numbers": lambda: fsle.solve([[3**300]], [(STEP + sp.sqrt(z + 7**150), 10**99)]),
    "many-pieces": lambda: fsle.solve(
        [[3]], [fsle.from_cuts({k / 50: (k * k, 9999) for k in range(51)})]
    ),
    "floats": lambda: fsle.solve([[2.35, 1e-9], [0.1, 2**0.5]], [(0.9, 1.2, 1.6), (1, 2, 3)]),
    "enclosure": lambda: fsle.hull(*dense(13), tolerance=1e-5),
    "undecided": lambda: fsle.solve([[1]], [(sp.Min(z, sp.cos(z)), 2)]),
}


def test_latex_reads_like_the_literature():
    latex = fsle.solve(fsle.parse("x1 - x2 = (α, 2 - α); x1 + 3x2 = (4, 5, 7)")).to_latex(
        steps=True
    )
    assert r"\tilde{x}_1 + 3 \tilde{x}_2 &= (4 + \alpha, 7 - 2 \alpha)" in latex
    assert latex.count(r"\frac{11}{8} + \frac{5}{8} \alpha") == 1
    assert r"\begin{cases}" in fsle.FuzzyNumber(STEP, 2).to_latex()
    assert r"\approx (1.38 + 0.625 z, 2.88 - 0.875 z)" in fsle.solve(*EXAMPLE).to_latex(digits=3)


def test_an_export_has_every_unknown_and_a_summary_says_what_it_omits():
    result = fsle.solve(*dense(26))
    assert r"\overline{x}_{26} = " in result.to_latex().split("Solved")[1]
    assert "first 10 of 26 unknowns" in result._repr_markdown_()


@pytest.mark.parametrize("name", EXPORTS)
def test_jupyter_shows_the_verdict_first(name):
    result = EXPORTS[name]()
    verdict = str(result).split(":")[0]
    for shown in (result, result.steps()):
        assert shown._repr_markdown_().startswith(f"**{verdict}:**")
        assert not any(word in shown._repr_markdown_() for word in ("allowbreak", "<b>"))
        assert shown._repr_latex_().count("$") == 4


def axes():
    return Figure().subplots()


def test_a_plot_is_right_at_jumps_and_leaves_the_settings_alone():
    before, ax = dict(matplotlib.rcParams), axes()
    assert fsle.FuzzyNumber(STEP, 2).plot(ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [0, 0.5], [1, 0.5], [1, 1], [2, 1], [2, 0]]
    assert dict(matplotlib.rcParams) == before


def test_a_refusal_is_marked_where_it_fails():
    ax = fsle.solve(*REFUSED).plot(axes())
    (marks,) = (c for c in ax.collections if c.get_label() == "fails here")
    assert marks.get_offsets().tolist() == [[-8 / 13, 0], [-21 / 13, 0]]


@pytest.mark.parametrize(
    "name", [name for name in EXPORTS if name not in ("conditional", "special", "undecided")]
)
def test_every_kind_of_result_is_drawn(name):
    result = EXPORTS[name]()
    ax = result.plot(axes())
    ax.figure.draw_without_rendering()
    assert ("hull" in ax.get_title().lower()) == result.is_hull


def test_plots_take_the_keywords_of_matplotlib():
    lines = fsle.solve(*EXAMPLE).plot(axes(), c="red", ls=":", lw=3, label="old").lines
    styles = [(a.get_color(), a.get_linestyle(), a.get_linewidth(), a.get_label()) for a in lines]
    assert styles == [("red", ":", 3, "old: x1"), ("red", ":", 3, "old: x2")]
    bars = fsle.solve(*dense(9)).plot(axes(), color="red").collections
    assert {tuple(bar.get_edgecolor()[0][:3]) for bar in bars} == {(1, 0, 0)}


def test_the_slider_moves_the_cut():
    slider, image, table = fsle.solve(*EXAMPLE, unknowns=ODD_NAMES).explore().children
    before = image.value
    slider.value = 0.2
    assert image.value != before
    assert ">1.5<" in table.value
    assert "<b>" not in table.value


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(fsle.MissingExtraError, match="pip install"):
        fsle.crisp(1).plot()
