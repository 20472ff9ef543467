"""The subcommands and their options, checked before the work so that none is lost."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from fsle.errors import InputError
from fsle.grammar.limits import checked_digits
from fsle.grammar.source import naming, quote
from fsle.input.values.levels import table_levels
from fsle.records.answer import CLASSICAL
from fsle.records.question import PRODUCTS, SHAPES

_PICTURES = (".png", ".svg", ".pdf")
_FORMATS = {".tex": "latex", ".json": "json", ".csv": "csv"}
_PURPOSES = {
    "solve": "find the fuzzy solution",
    "hull": "find the range of each unknown",
    "nearest": "find the fuzzy numbers that fit the equations best",
}


def _is_definition(value: str, command: str) -> bool:
    """`N = u2 - u1`. For the hull also `N=u2-u1`, but no file like `n=5` or `n=a.txt`."""
    is_path = re.search(r"\.[^\W\d]\w*$", value) or os.path.isdir(os.path.dirname(value))
    has_formula = any(map(str.isalpha, value.partition("=")[2]))
    return not is_path and (" = " in value or (command == "hull" and has_formula))


class _Output(argparse.Action):
    """`--output` is the long form of `-o`, unless it defines an output of the hull."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        if flag == "--output" and _is_definition(value, self.const):
            options.definitions = [*options.definitions, value]
        else:
            options.output = value


def _add_question(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="equations or a table; - is standard input")
    add(
        "--matrix", metavar="FILE", help="Matrix Market or CSV; FILE then has right-hand sides only"
    )
    if name == "solve":
        add("--method", choices=("auto", *CLASSICAL), default="auto")
        add("--product", choices=PRODUCTS, default="exact", help="of two fuzzy numbers")
    elif name == "hull":
        add("--only", metavar="NAME", action="append", help="just this unknown; may be repeated")
        add("--tolerance", metavar="T", help="short bounds, proved to be this near, such as 1e-6")
    else:
        add("--shape", choices=SHAPES, help="triangular by default, if the right-hand sides are")
    add("--effort", metavar="N", type=int, default=1, help="allow proofs N times the work")


def _add_display(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    formats = ("text", *_FORMATS.values())
    add("--format", choices=formats, help="text, unless -o ends in .tex, .json or .csv")
    add("--levels", metavar="N|LIST", help="a table of cuts: at N even levels, or at 0,0.5,1")
    add("--steps", action="store_true", help="show the derivation and the proofs")
    add("--standalone", action="store_true", help="a whole LaTeX document, with graphs")
    add("--digits", metavar="N", type=int, help="show decimals, marked as approximate")
    add("--plot", metavar="FILE", help="draw into a .png, .svg or .pdf file")
    purpose = "write here instead of standard output"
    if name == "hull":
        purpose += "; --output 'N = k*(u2 - u1)' asks for the range of N, and may be repeated"
    add("-o", "--output", metavar="FILE", action=_Output, const=name, help=purpose)
    command.set_defaults(definitions=[])


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="fsle",
        description="Solve fuzzy systems of linear equations exactly, with the verdict proved.",
        epilog="Exit status: 0 solved or verified, 1 no solution or not verified, 2 bad input, "
        "3 undecided or conditional.",
    )
    commands = top.add_subparsers(dest="command", required=True)
    for name, purpose in _PURPOSES.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        _add_question(command, name)
        _add_display(command, name)
    verify = commands.add_parser("verify", help="recheck a stored result", allow_abbrev=False)
    verify.add_argument("file", metavar="RESULT.json", help="- is standard input")
    for command in commands.choices.values():
        command.add_argument("--no-progress", action="store_true", help="never show progress bars")
    return top


def _levels(text: str) -> int | list[str]:
    """A lone 0 or 1 is a level, and a larger whole number a count."""
    is_count = re.fullmatch(r"\s*[0-9]{1,9}\s*", text) and int(text) > 1
    levels = int(text) if is_count else text.split(",")
    with naming("--levels"):
        table_levels(levels)
    return levels


def _outputs(options: argparse.Namespace) -> dict[str, str] | None:
    if options.definitions and options.command != "hull":
        first = quote(options.definitions[0])
        raise InputError(f"--output {first} goes with fsle hull; for a file of that name, use -o")
    outputs: dict[str, str] = {}
    for definition in options.definitions:
        name, _, formula = (part.strip() for part in definition.partition("="))
        if name in outputs:
            raise InputError(f"--output defines {quote(name)} twice")
        outputs[name] = formula
    return outputs or None


def _settle_format(options: argparse.Namespace) -> None:
    implied = _FORMATS.get(Path(options.output or "").suffix.lower(), "text")
    options.format = options.format or ("latex" if options.standalone else implied)
    if options.standalone and options.format != "latex":
        raise InputError("--standalone makes a LaTeX document, so it goes with --format latex")
    if options.format == "json" and options.digits:
        raise InputError("JSON holds exact values, so it does not go with --digits")
    if options.format == "json" and options.levels:
        raise InputError("JSON holds the bounds at all levels, so it does not go with --levels")
    if options.format == "csv" and options.steps:
        raise InputError("CSV holds only the cuts; for --steps add --format text")


def _same_file(a: str, b: str) -> bool:
    both = os.path.exists(a) and os.path.exists(b)
    return os.path.samefile(a, b) if both else os.path.realpath(a) == os.path.realpath(b)


def _check_files(options: argparse.Namespace) -> None:
    if Path(options.output or "").suffix.lower() in _PICTURES:
        raise InputError("-o writes text; use --plot for a picture, or --standalone for LaTeX")
    if options.plot and Path(options.plot).suffix.lower() not in _PICTURES:
        raise InputError(f"the file for --plot must end in {', '.join(_PICTURES)}")
    taken = [path for path in (options.file, options.matrix) if path and path != "-"]
    for path in filter(None, (options.output, options.plot)):
        redirected = (
            options.file == "-"
            and os.path.isfile(path)
            and os.path.samestat(os.stat(path), os.fstat(0))
        )
        if redirected or any(_same_file(path, other) for other in taken):
            raise InputError(f"{path} is also the input or another output; choose another name")
        if Path(path).is_dir() or not Path(os.path.realpath(path)).parent.is_dir():
            raise InputError(f"cannot write {path}: it is a folder, or its folder does not exist")
        taken.append(path)


def settle(options: argparse.Namespace) -> None:
    """Check the options of a question, and fill in what they imply."""
    checked_digits(options.digits)
    options.output = None if options.output == "-" else options.output
    options.levels = None if options.levels is None else _levels(options.levels)
    options.outputs = _outputs(options)
    _settle_format(options)
    _check_files(options)
