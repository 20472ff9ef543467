"""Running a subcommand: its output, its messages and its exit status."""

import argparse
import io
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fsle import api as questions
from fsle.cli.arguments import parser, settle
from fsle.errors import FsleError, FsleWarning, UndecidedError, VerificationError
from fsle.grammar.limits import MOST_JSON_TEXT
from fsle.grammar.source import naming
from fsle.input.files.formats import read
from fsle.inputs.files import loaded
from fsle.progress import showing
from fsle.records.answer import Status
from fsle.render import displayed, files
from fsle.render.graphs import plots
from fsle.render.report.documents import verdict_text
from fsle.render.summary import summary
from fsle.result import Result, from_json

YES, NO, BAD_INPUT, OPEN = range(4)
_EXITS = {
    Status.SOLVED: YES,
    Status.NO_SOLUTION: NO,
    Status.UNDECIDED: OPEN,
    Status.CONDITIONAL: OPEN,
}


def _result(options: argparse.Namespace) -> Result:
    effort = options.effort
    system = read(options.file, matrix=options.matrix, effort=effort)
    if options.command == "solve":
        return questions.solve(
            system, method=options.method, product=options.product, effort=effort
        )
    if options.command == "nearest":
        return questions.nearest(system, shape=options.shape, effort=effort)
    return questions.hull(
        system,
        only=options.only,
        outputs=options.outputs,
        tolerance=options.tolerance,
        effort=effort,
    )


def _qualify(result: Result) -> None:
    """CSV has no place for the verdict, so it goes to standard error where the cuts need it."""
    answer = result._answer
    if answer.question.tolerance or answer.problem.fuzzy or not result.unique:
        print(f"fsle: {verdict_text(answer)}", file=sys.stderr)


def _report(result: Result, options: argparse.Namespace) -> str | None:
    """None where the format holds only cuts, and the result has none."""
    if options.format == "json":
        return result.to_json() + "\n"
    has_cuts = result.status in (Status.SOLVED, Status.CONDITIONAL)
    shown: displayed.Displayed = result
    digits = options.digits
    if has_cuts and (options.levels or options.format == "csv"):
        table = result.table(options.levels or 11, digits=digits)
        if options.format == "csv":
            _qualify(result)
            return table.to_csv()
        shown, digits = table, None
    if options.format == "latex":
        return shown.to_latex(steps=options.steps, standalone=options.standalone, digits=digits)
    if options.format == "text":
        return displayed.text(shown._document(steps=options.steps), digits) + "\n"
    return None


def _print(report: str, format: str) -> None:
    """Text is for the console, and in its encoding. The other formats are for files, in UTF-8."""
    if format == "text" or not hasattr(sys.stdout, "buffer"):
        print(report, end="", flush=True)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(files.encoded(report))
        sys.stdout.buffer.flush()


def _answer(options: argparse.Namespace) -> int:
    settle(options)
    ax = plots.offscreen() if options.plot else None
    result = _result(options)
    if (report := _report(result, options)) is None:
        print(f"fsle: there are no cuts to write. {result}", file=sys.stderr)
    elif options.output:
        files.write(options.output, files.encoded(report, options.output))
    else:
        _print(report, options.format)
    if options.plot:
        kind = Path(options.plot).suffix[1:].lower()
        files.write(options.plot, plots.picture(result.plot(ax), kind))
    return _EXITS[result.status]


def _verify(path: str) -> int:
    file = loaded(path, MOST_JSON_TEXT)
    text = file.text
    with naming(file.name):
        result = from_json(text)
    try:
        result.verify()
    except VerificationError as error:
        print(f"Not verified: {error}.")
        return OPEN if result.status == Status.UNDECIDED else NO
    document = result._document(brief=True)
    print(f"Verified.\n\n{displayed.text(document._replace(blocks=summary(document)))}")
    return YES


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """fsle's own warnings as one line each, at once: some come before minutes of work."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, FsleWarning):
            print("fsle: warning:", *str(message).split(), file=sys.stderr, flush=True)
        else:
            usual(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("default", FsleWarning)
        warnings.showwarning = show
        yield


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    try:
        with showing(not options.no_progress), _plain_warnings():
            return _verify(options.file) if options.command == "verify" else _answer(options)
    except FsleError as error:
        print(f"fsle: {error}", file=sys.stderr)
        return OPEN if isinstance(error, UndecidedError) else BAD_INPUT
    except (MemoryError, OSError) as error:  # exit status 1 would claim that there is no solution
        print(f"fsle: {str(error) or 'there is not enough memory'}", file=sys.stderr)
        return BAD_INPUT


def run() -> None:
    # Python's own handler waits for FLINT to return; the default one stops the command at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
