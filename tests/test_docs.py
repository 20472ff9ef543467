"""The examples in the README and the docs are run, and must print what they show."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fsle
from fsle.cli import main

TOP = Path(__file__).parent.parent
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]
FENCE = re.compile(r"^```(pycon|python|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def check_console(text, names):
    text = re.sub(r"^\n(?!>>>)", "<BLANKLINE>\n", text, flags=re.MULTILINE)
    console = doctest.DocTestParser().get_doctest(text, names, "console", None, 0)
    assert not doctest.DocTestRunner().run(console, clear_globs=False).failed
    names.update(console.globs)


def output_of(command, capsys):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return Path(*arguments).read_text(encoding="utf-8")
    assert program == "fsle"
    main(arguments)
    return "".join(capsys.readouterr())


@each_page
def test_examples_show_their_real_output(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(TOP / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, text in FENCE.findall(page.read_text(encoding="utf-8")):
        if kind == "pycon":
            check_console(text, names)
        elif kind == "python":
            Path("script.py").write_text(text, encoding="utf-8")
            subprocess.run([sys.executable, "script.py"], check=True)
        else:
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                assert output_of(command, capsys).strip() == shown.strip()


@each_page
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_every_public_name_is_documented():
    manual = (TOP / "docs" / "interface.md").read_text(encoding="utf-8")
    members = [name for kind in (fsle.FuzzyNumber, fsle.System, fsle.Result) for name in dir(kind)]
    public = [name for name in (*fsle.__all__, *members) if not name.startswith("_")]
    assert [name for name in public if not re.search(rf"`[\w.]*\b{name}\b", manual)] == []
