"""LaTeX that goes into a paper unedited. pdflatex is the judge of what fits."""

import re
import shutil
import subprocess
from functools import cache

import pytest
import sympy as sp

import fsle
from fsle import z
from fsle.cli import main
from fsle.render import displayed
from fsle.render.document import Document, Name, Table, glyph
from fsle.render.latex.widths import width_of
from tests.render.test_rendering import EXPORTS, dense
from tests.results import EVERY_RESULT
from tests.truth import EXAMPLE, REFUSED, STEP

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
HARD_CASES = {f"hard {name}": make for name, make in EXPORTS.items() if name not in EVERY_RESULT}
KINDS = EVERY_RESULT | HARD_CASES | {"hard enclosure": EXPORTS["enclosure"]}
FULLY = "(4,5,6) x1 + (1,2,3) x2 = (6,16,30); (1,1,2) x1 + (5,6,8) x2 = (11,20,38)"
COLUMN, SLIDE = 252, 307


@cache
def result(name):
    return KINDS[name]()


def article(size, packages="amsmath", *, columns=2):
    page = r"\textwidth=516pt\columnsep=12pt" * (columns == 2)
    options = f"{size}pt" + ",twocolumn" * (columns == 2)
    return rf"\documentclass[{options}]{{article}}\usepackage{{{packages}}}{page}"


def typeset(folder, source):
    """Return the log of pdflatex, which must show no error and no overfull box."""
    (folder / "a.tex").write_text(source, encoding="utf-8")
    command = [
        "pdflatex",
        "-halt-on-error",
        "-no-shell-escape",
        "-interaction=nonstopmode",
        "a.tex",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert not re.findall(r"PART (.*)\n(?:(?!PART).*\n)*?.*(Overfull.*)", done.stdout)
    assert "Overfull" not in done.stdout
    return done.stdout


def typeset_parts(folder, preamble, parts):
    body = "\n\n".join(f"\\typeout{{PART {name}}}\n{latex}" for name, latex in parts.items())
    return typeset(folder, f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}")


@needs_tex
def test_every_kind_of_answer_fits_one_of_two_columns(tmp_path):
    parts = {name: result(name).to_latex(steps=True, width=COLUMN) for name in KINDS}
    parts["number"] = fsle.gaussian(0, 1, 0.01).to_latex(steps=True, width=COLUMN)
    for size in (10, 12):
        typeset_parts(tmp_path, article(size), parts)


@needs_tex
def test_every_kind_of_answer_fits_an_article_in_decimals_and_points(tmp_path):
    parts = {name: result(name).to_latex(steps=True, digits=4, form="points") for name in KINDS}
    typeset_parts(tmp_path, article(11, columns=1), parts)


@needs_tex
def test_bare_parts_go_into_equations_and_tables(tmp_path):
    def inside(environment, part, **options):
        latex = part.to_latex(bare=True, width=COLUMN, **options)
        assert not re.search(r"Solved|\\\[|center|sloppy|\n\n", latex)
        return f"\\begin{{{environment}}}\n{latex}\n\\end{{{environment}}}"

    taller_than_a_page = ("hard large", "hard many-pieces", "hard enclosure", "hard long-numbers")
    low = [name for name in KINDS if name not in taller_than_a_page]
    parts = {name: inside("equation", result(name)) for name in low}
    parts |= {f"system {name}": inside("equation", result(name).system) for name in low}
    parts["steps"] = inside("equation", result("solved").steps())
    for name in ("solved", "hard names", "hard floats", "conditional", "enclosure"):
        for digits in (None, 40):
            table = result(name).table(3)
            parts[f"table {name} {digits}"] = inside("table", table, digits=digits) + r"\clearpage"
            parts[f"page {name} {digits}"] = table.to_latex(width=COLUMN, digits=digits)
    parts["many levels"] = result("solved").table(101).to_latex(width=COLUMN)
    parts["many unknowns"] = result("hard large").table(3).to_latex(width=COLUMN)
    typeset_parts(tmp_path, article(12), parts)


@needs_tex
def test_a_table_of_words_is_wrapped_or_dealt_out(tmp_path):
    sentence = ["the lower endpoint, since the derivative is positive for ", [z, glyph(" >= 0")]]
    long_sum = [[sum(z**k / 997 for k in range(12))]]
    tables = {
        "words": Table([["Bound"], ["Vertex"], ["Value"]], [[[[Name("x")]], sentence, long_sum]]),
        "numbers": Table([["Entry"]] * 14, [[[[sp.Integer(1000 + k)]] for k in range(14)]] * 40),
    }
    parts = {k: displayed.latex(Document([t], z), width=COLUMN) for k, t in tables.items()}
    assert all(str(1000 + k) in parts["numbers"] for k in range(14))
    typeset_parts(tmp_path, article(12), parts)


@needs_tex
def test_graphs_fit_a_column(tmp_path):
    pictures = {
        name: result(name).to_tikz(COLUMN) for name in ("early-stop", "nearest", "hard names")
    }
    pictures["six"] = fsle.solve(*dense(6)).to_tikz(width=COLUMN)
    pictures["default"] = fsle.triangular(-1000000.3, -1000000.2, -1000000).to_tikz()
    assert all(picture.count(r"\begin{tikzpicture}") == 1 for picture in pictures.values())
    parts = {name: rf"\begin{{figure}}{p}\end{{figure}}" for name, p in pictures.items()}
    typeset_parts(tmp_path, article(12, "amsmath,pgfplots"), parts)


@needs_tex
def test_parts_fit_a_slide(tmp_path):
    fully = fsle.solve(fsle.parse(FULLY))
    parts = [part.to_latex(width=SLIDE) for part in (fully, fully.table(5), result("nearest"))]
    parts.append(fully.to_tikz(SLIDE))
    frames = {k: f"\\begin{{frame}}\n{part}\\end{{frame}}" for k, part in enumerate(parts)}
    typeset_parts(tmp_path, r"\documentclass{beamer}\usepackage{pgfplots}", frames)


@needs_tex
def test_the_first_example_of_the_paper_fills_one_page(tmp_path):
    assert "(1 page," in typeset(tmp_path, result("solved").to_latex(steps=True, standalone=True))


@needs_tex
def test_a_document_can_have_the_width_of_a_column(tmp_path):
    typeset(tmp_path, result("enclosure").to_latex(steps=True, standalone=True, width=COLUMN))


@needs_tex
def test_widths_are_those_of_pdflatex(tmp_path):
    names = ("solved", "curved", "transcendental", "unbounded-slope", "entries", "hard floats")
    formulas = [result(name)[0].to_latex(bare=True, width=5000) for name in names]
    formulas += [result(name).system.to_latex(bare=True, width=5000) for name in names]
    boxes = (rf"\sbox0{{$\displaystyle {f}$}}\typeout{{WIDTH \the\wd0}}" for f in formulas)
    log = typeset_parts(tmp_path, article(10), dict(enumerate(boxes)))
    for formula, points in zip(formulas, re.findall(r"WIDTH (.*)pt", log), strict=True):
        estimate = 10 * width_of(re.sub("%.*", "", formula))
        assert 0.99 * float(points) <= estimate <= 1.12 * float(points), formula


def test_a_line_is_broken_only_when_it_is_too_long_and_then_outside_the_pairs():
    system = fsle.parse(FULLY)
    assert system.to_latex().count(r"\\") == 1
    assert system.to_latex(width=COLUMN, form="points").count(r"\\") == 1
    lines = system.to_latex(width=COLUMN).split(r"\\")
    assert [line.count("(") - line.count(")") for line in lines] == [0] * 4
    assert lines[1].strip() == r"&\quad = (6 + 10 z, 30 - 14 z)"


@pytest.mark.parametrize("width", [150, COLUMN, None])
@pytest.mark.parametrize("form", ["bounds", "points"])
def test_a_broken_system_reads_back(width, form):
    A = [[-1234, 5678, -9012, 3456, 789]] * 2
    systems = [
        fsle.parse(FULLY),
        fsle.System(A, [(-1, 0, 1, 2), (STEP + sp.exp(z) / 3**40, 9 - z**3)]),
        *(result(name).system for name in ("forces", "dual", "curved", "hard long-numbers")),
    ]
    for system in systems:
        assert fsle.parse(system.to_latex(width=width, form=form)) == system


def test_points_are_for_triangles_and_trapezoids():
    def points(number, **options):
        return number.to_latex(bare=True, form="points", **options)

    assert points(fsle.triangular(4, 5, 6)) == "(4, 5, 6)"
    assert points(fsle.trapezoidal(0.1, 0.2, 0.3, 7)) == "(0.1, 0.2, 0.3, 7)"
    assert points(fsle.FuzzyNumber(z**2, 2)) == "(z^{2}, 2)"
    enclosure = fsle.hull([[3]], [(-1, 2, 4)], tolerance=1e-9)
    assert points(enclosure, digits=2) == r"\tilde{x}_1 \approx (-0.34, 0.66, 0.67, 1.4)"
    steps = fsle.solve(*EXAMPLE).steps(digits=2).to_latex(form="points")
    assert r"\approx (1.4, 2, 2.9)" in steps
    assert steps.count("A triple is a triangular number") == 1


def test_a_bare_result_claims_no_more_than_its_verdict():
    assert fsle.solve(*REFUSED).to_latex(bare=True) == "\\text{no solution}"
    assert result("not-monotone").to_latex(bare=True) == "\\text{no solution}"
    assert r"\text{if } t" in result("conditional").to_latex(bare=True)
    assert "(z, 2 - z)" not in result("solved").to_latex(bare=True)


def test_decimals_of_a_column_have_one_number_of_places():
    table = fsle.solve([[1]], [(sp.exp(z) - 1, 12 - 10 * z)]).table([0, 0.2, 1], digits=4)
    rows = [line.split() for line in str(table).splitlines()[3:6]]
    assert rows == [
        ["0.0", "0.0000", "12.0000"],
        ["0.2", "0.2214", "10.0000"],
        ["1.0", "1.7183", "2.0000"],
    ]
    large = str(fsle.solve([[3]], [(10**6, 10**7, 10**8)]).table(2, digits=3))
    assert re.findall(r"\S+e7", large) == ["0.0333e7", "3.3333e7", "0.3333e7", "0.3333e7"]
    steps = fsle.solve([[2.35, 0.4], [-0.1, 1.07]], EXAMPLE[1]).to_latex(steps=True)
    assert "2.35 & 0.40 \\\\\n-0.10 & 1.07" in steps
    tiny = fsle.solve([[1.5, 0], [1e-30, 1]], EXAMPLE[1]).to_latex(steps=True)
    assert "1.5 & 0 \\\\\n1 \\cdot 10^{-30} & 1" in tiny


def test_the_level_of_an_enclosure_is_rounded_up():
    table = fsle.hull([[3]], [(-1, 2, 4)], tolerance=1e-9).table(["1/3", "2/3", 0.1])
    written = [line.split(",")[1] for line in table.to_csv().splitlines()[1:]]
    floats = table.to_pandas()["level"].tolist()
    for level, text, near in zip(("1/3", "2/3"), written, floats, strict=False):
        for shown in (text, near, repr(near)):
            assert 0 <= sp.Rational(shown) - sp.Rational(level) < 1e-15
    assert (written[2], floats[2]) == ("0.1", 0.1)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        *(({"width": bad}, "in points") for bad in (0, 0.5, "252", True, float("nan"), 10**400)),
        ({"form": "point"}, "form must be"),
        ({"bare": True, "standalone": True}, "excludes standalone"),
    ],
)
def test_bad_options_are_refused(options, says):
    for part in (result("solved"), result("solved").table(2)):
        with pytest.raises(fsle.InputError, match=says):
            part.to_latex(**options)


def test_the_command_gives_the_same_parts(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text(FULLY)
    secant = fsle.solve(fsle.parse(FULLY), product="secant")

    def output(flags, status=0):
        assert main(["solve", str(path), "--product", "secant", *flags.split()]) == status
        return "".join(capsys.readouterr())

    assert output("--width 252 --steps") == secant.to_latex(steps=True, width=252)
    assert output("--bare --form points") == secant.to_latex(bare=True, form="points") + "\n"
    assert output("--bare --levels 3") == secant.table(3).to_latex(bare=True) + "\n"
    assert output("--format tikz --width 252") == secant.to_tikz(252)
    assert "x1 = (1, 2, 3)" in output("--form points")
    assert "excludes --standalone" in output("--bare --standalone", status=2)
    assert "in points" in output("--width 9", status=2)
    assert "--width goes with" in output("--format csv --width 252", status=2)


def test_a_name_of_several_letters_is_set_apart_from_its_factors():
    system = fsle.parse("kd > 0; ks > 0; k > 0; d > 0; 2 kd ks u + 3 k d flow = (1, 2, 3)")
    latex = system.to_latex()
    assert r"2 \, \mathrm{kd} \, \mathrm{ks} \, \tilde{u}" in latex
    assert r"3 d k \, \widetilde{\mathrm{flow}}" in latex
    assert fsle.parse(latex) == system


def test_a_long_formula_of_a_proof_is_displayed():
    page = result("unbounded-slope").to_latex(steps=True, width=COLUMN)
    assert "because it equals\n\\[" in page and "\\]\nin which no factor is negative" in page


def test_a_polynomial_in_a_parameter_has_descending_powers():
    assert r"t^{2} + 3\,t - 3" in result("cells").to_latex(steps=True)


def test_a_table_that_fits_with_narrow_gaps_stays_whole():
    assert result("tolerable").to_latex(steps=True, width=COLUMN).count(r"\begin{tabular}") == 1
