import io
import json
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import fsle
from fsle import progress
from fsle.cli import main

FRIEDMAN = (Path(__file__).parents[1] / "examples" / "friedman.txt").read_text()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, text=FRIEDMAN):
        Path("a.txt").write_text(text, encoding="utf-8")
        return main(line.split()), "".join(capsys.readouterr())

    return command


@pytest.mark.parametrize(
    ("line", "text", "status", "says"),
    [
        ("solve a.txt", FRIEDMAN, 0, "x1 = (5*z/8 + 11/8, 23/8 - 7*z/8)"),
        ("solve a.txt", "x = (3, 3, 5)", 0, "x = (3, 5 - 2*z)\n\nSolved"),
        ("solve a.txt --digits 3", FRIEDMAN, 0, "x1 ~ (0.625*z + 1.38"),
        ("solve a.txt --steps --method friedman", FRIEDMAN, 0, "S X = Y"),
        ("solve a.txt --standalone", FRIEDMAN, 0, "\\begin{tikzpicture}"),
        ("hull a.txt --only x2", FRIEDMAN, 0, "not a solution"),
        ("solve a.txt", "x + y = (0, 1, 9); x + 2y = (0, 1, 2)", 1, "fsle hull"),
        ("solve a.txt", "x + = 3", 2, "a.txt, line 1, column 5"),
        ("solve missing.txt", "", 2, "cannot read"),
        ("solve a.txt --plot a.gif", FRIEDMAN, 2, ".png"),
        ("verify a.txt", FRIEDMAN, 2, "not valid JSON"),
        ("solve a.txt", "x = (min(z, cos(z)), 2)", 3, "Undecided"),
        ("solve a.txt", "t > 0; x = (0, t, 2)", 3, "t <= 2"),
    ],
)
def test_output_and_exit_status(run, line, text, status, says):
    code, output = run(line, text)
    assert (code, says in output) == (status, True), output


def test_store_and_verify(run):
    assert run("solve a.txt -o r.json") == (0, "")
    assert run("verify r.json")[0] == 0
    record = json.loads(Path("r.json").read_text())
    record["x"][0]["lower"] = "z"
    Path("r.json").write_text(json.dumps(record))
    assert run("verify r.json")[0] == 1


@pytest.mark.parametrize(("kind", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_plots_are_written(run, kind, mark):
    assert run(f"solve a.txt --plot p.{kind}")[0] == 0
    assert mark in Path(f"p.{kind}").read_bytes()[:400]


def test_output_never_harms_a_file(run, monkeypatch):
    Path("link").symlink_to("a.txt")
    assert run("solve a.txt -o link")[0] == 2
    assert Path("a.txt").read_text() == FRIEDMAN
    Path("old").write_text("kept")

    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert run("solve a.txt -o old")[0] == 2
    assert Path("old").read_text() == "kept"
    assert sorted(path.name for path in Path().iterdir()) == ["a.txt", "link", "old"]


def test_the_module_reads_a_pipe_and_imports_no_extra():
    command = [sys.executable, "-X", "importtime", "-m", "fsle", "solve", "-"]
    done = subprocess.run(command, input=FRIEDMAN, capture_output=True, text=True, check=True)
    assert "11/8" in done.stdout
    assert not any(f" {name}\n" in done.stderr for name in ("matplotlib", "ipywidgets", "tqdm"))


@pytest.mark.parametrize(
    ("terminal", "option", "shown"),
    [(True, "", True), (True, "--no-progress", False), (False, "", False)],
)
def test_progress_shows_on_a_terminal_only(run, monkeypatch, terminal, option, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(progress, "PATIENCE", -1)
    monkeypatch.setattr(sys, "stderr", stream)
    run(f"solve a.txt {option}")
    assert ("fsle: proving" in stream.getvalue()) == shown


@pytest.mark.parametrize(
    ("line", "status", "says"),
    [
        ("solve a.txt --levels 3", 0, "0.5     1.6875     2.4375"),
        ("solve a.txt --levels 1 --format csv", 0, "upper\nx1,1,2,2\nx2,1,1,1\n"),
        ("solve a.txt --levels 0,1/3 --format csv --digits 3", 0, ",1.58,2.58\n"),
        ("solve a.txt --levels 2 --standalone --steps", 0, "\\begin{tabular}"),
        ("hull a.txt --tolerance 1e-3 --format csv", 0, "fsle: Enclosure of the hull"),
        ("hull a.txt --output N=x1-x2 --output M=2x2 --only M", 0, "M = ("),
        ("hull a.txt --output N=x1 --output N=x2", 2, "'N' twice"),
        ("solve a.txt --levels 0,2", 2, "--levels: the level of a cut: 2 is not"),
        ("solve a.txt --levels 3 --format json", 2, "--levels"),
    ],
)
def test_tables_and_outputs(run, line, status, says):
    code, output = run(line)
    assert (code, says in output) == (status, True), output


def test_the_product_is_passed_on(run):
    assert "secant product" in run("solve a.txt --product secant", "(1, 2, 3) x = (1, 4, 9)")[1]


@pytest.mark.parametrize(
    "line",
    [
        "hull a.txt --output n=5",
        "hull a.txt --output n=x1.txt",
        "solve a.txt --output n=x1",
        "hull a.txt -o N=x1",
        "hull a.txt --output tol=1e-3",
    ],
)
def test_output_still_names_a_file(run, line):
    assert run(line) == (0, "")
    assert "x2 = (" in Path(line.split()[-1]).read_text()


def test_a_refusal_writes_no_csv(run):
    code, output = run("solve a.txt -o a.csv", "x + y = (0, 1, 9); x + 2y = (0, 1, 2)")
    assert (code, "No solution" in output, Path("a.csv").exists()) == (1, True, False)


def test_a_file_that_resembles_a_definition_is_written_with_a_warning(run):
    code, output = run("hull a.txt --output run=x1-final --output N=x1-x2")
    assert (code, "names a file" in output) == (0, True)
    assert "N = (" in Path("run=x1-final").read_text()


def test_steps_go_into_a_csv_file_as_text(run):
    assert run("solve a.txt --steps -o a.csv") == (0, "")
    assert Path("a.csv").read_text() == run("solve a.txt --steps")[1]
    assert run("solve a.txt --steps --format csv")[0] == 2


def test_earlier_cuts_do_not_pass_for_new_ones(run):
    run("solve a.txt -o a.csv")
    headings = Path("a.csv").read_text().splitlines()[0]
    code, output = run("solve a.txt -o a.csv", "x + = 3")
    assert (code, "a.csv was not written" in output) == (2, True)
    assert run("solve a.txt -o a.csv", "x + y = (0, 1, 9); x + 2y = (0, 1, 2)")[0] == 1
    assert Path("a.csv").read_text().splitlines() == [headings]


def test_an_unexpected_error_has_its_own_status(run, monkeypatch):
    monkeypatch.setattr(fsle.api, "solve", lambda *_, **__: [][0])
    code, output = run("solve a.txt")
    assert (code, "IndexError" in output, "Traceback" in output) == (4, True, False)


def test_a_warning_is_one_plain_line(run, monkeypatch):
    def warned(*arguments, **keywords):
        warnings.warn("this will\ntake long", fsle.FsleWarning, stacklevel=1)
        return fsle.solve(*arguments, **keywords)

    monkeypatch.setattr(fsle.api, "solve", warned)
    assert run("solve a.txt -o out") == (0, "fsle: warning: this will take long\n")


@pytest.mark.parametrize("kind", ["latex", "json", "csv"])
def test_formats_for_files_are_utf8_on_any_console(run, monkeypatch, kind):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    run(f"solve a.txt --format {kind}", "2 größe = (0, 1, 2)")
    text = console.buffer.getvalue().decode("utf-8")
    assert "größe" in (str(json.loads(text)) if kind == "json" else text)


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="streams have no names here")
def test_a_named_stream_is_appended_to(run):
    Path("log").write_text("kept\n")
    with open("log", "a") as log:
        Path("link").symlink_to(f"/dev/fd/{log.fileno()}")
        assert run("solve a.txt -o link") == (0, "")
    assert Path("log").read_text().startswith("kept\nx1 - x2")


def test_the_draft_stands_beside_the_target(run, monkeypatch):
    moves, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda a, b: moves.append((a, b)) or replace(a, b))
    run("solve a.txt -o new")
    ((draft, target),) = moves
    assert draft.parent == target.parent
    assert Path("new").stat().st_mode == Path("a.txt").stat().st_mode
