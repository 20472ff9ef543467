import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from fsle import progress
from fsle.cli import main

FRIEDMAN = (Path(__file__).parents[1] / "examples" / "friedman.txt").read_text()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line, text=FRIEDMAN):
        Path("a.txt").write_text(text)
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
        ("solve a.xlsx", "", 2, "CSV"),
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
