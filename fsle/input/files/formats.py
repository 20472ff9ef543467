"""The public readers, which tell the kinds of file apart."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import IO, Any

import sympy as sp

from fsle.errors import InputError
from fsle.exact.scalar import expression
from fsle.grammar.limits import MOST_TABLE_TEXT, checked_effort
from fsle.grammar.source import Mistake, quote, reporting
from fsle.input.files.equations.latex_commands import is_latex
from fsle.input.files.equations.text_to_system import read_equations
from fsle.input.files.matrix_market import BANNER, market_matrix
from fsle.input.tables.cells import Table, text_table
from fsle.input.tables.structure import find_header
from fsle.input.tables.table_to_system import Given, table_problem
from fsle.input.tables.workbooks import sheet_tables
from fsle.input.values.exact_values import is_frame, items_of
from fsle.input.values.loading import ARCHIVE, other_readings
from fsle.inputs.files import File, FilePath, is_file_name, loaded
from fsle.readers.tables.frames import frame_table
from fsle.readers.tables.matrices import Coefficients, table_matrix
from fsle.system import System

Source = FilePath | IO[Any] | Any  # the last is a data frame


def parse(text: str | Iterable[str], *, effort: int = 1) -> System:
    """A system from equations, in plain text or LaTeX, or from a list of their lines.

    >>> print(parse("x − y = [α, 2 − α];  x + 3y = (4, 5, 7)"))
    x - y   = (α, 2 - α)
    x + 3*y = (α + 4, 7 - 2*α)
    """
    lines = [text] if isinstance(text, str) else None if is_frame(text) else items_of(text)
    if lines is None or not all(isinstance(line, str) for line in lines):
        raise InputError(f"parse needs text, not {type(text).__name__}; for a file, use read")
    whole = "\n".join(line.removesuffix("\n") for line in lines)
    if "=" not in whole and is_file_name(whole):
        raise InputError(f"{quote(whole)} looks like the name of a file; for that, use read")
    return read_equations(whole, "", checked_effort(effort))


def _is_market(file: File, text: str) -> bool:
    return file.suffix == ".mtx" or bool(BANNER.match(text))


def _sheet(file: File, fits: Callable[[Table], object]) -> Table:
    """The one sheet of a workbook that fits. With none, the first, whose error says why not."""
    if not (sheets := sheet_tables(file)):
        raise InputError(f"{file.name} has no sheet with anything in it")
    titles = [title for title, table in sheets.items() if len(sheets) == 1 or fits(table)]
    if len(titles) > 1:
        raise InputError(
            f"{file.name} has tables in the sheets {', '.join(map(quote, titles[:5]))}; save one "
            "alone, or give the frame pandas.read_excel(path, sheet_name=...)"
        )
    return sheets[titles[0]] if titles else next(iter(sheets.values()))


def _holds_matrix(table: Table) -> bool:
    with suppress(InputError):
        return not find_header(table) and bool(table_matrix(table))
    return False


def _matrix(source: Source) -> Given:
    if is_frame(source):
        table = frame_table(source)
    elif (file := loaded(source, MOST_TABLE_TEXT)).data.startswith(ARCHIVE):
        table = _sheet(file, _holds_matrix)
    elif _is_market(file, text := file.text):
        with reporting(text, file.name):
            return Coefficients(market_matrix(text)), nullcontext
    else:
        table = text_table(text, file.name)
    with table.reporting():
        return table_matrix(table), table.reporting


def read_matrix(path: Source) -> sp.SparseMatrix:
    """An exact sparse matrix from Matrix Market, CSV or .xlsx, or from a data frame."""
    found, in_matrix = _matrix(path)
    with in_matrix():
        for cell in found.fuzzy:
            cause = "this entry is fuzzy, and a SymPy matrix is crisp"
            raise Mistake(cell.at, f"{cause}; give the file to read(..., matrix=)")
    rows = enumerate(found.crisp.rows)
    entries = {(i, j): expression(a) for i, row in rows for j, a in row.items()}
    return sp.SparseMatrix(found.crisp.height, found.crisp.width, entries)


def _is_table(file: File, text: str) -> bool:
    if file.suffix in (".csv", ".tsv", ".tab"):
        return True
    if "=" in "".join(text.rstrip()[-4096:].splitlines()[-1:]) or ("=" in text and is_latex(text)):
        return False
    is_fenced_equations = "```" in text and "=" in text
    return not is_fenced_equations and bool(find_header(text_table(text, file.name)))


def _is_other_system(ours: System | None, theirs: System) -> bool:
    """Whether it differs in more than its names. A level such as `zł` is no plausible one."""
    if len(theirs.level.name) > 1 and not theirs.level.name.isascii():
        return False
    if ours is None or ours.shape != theirs.shape:
        return True
    return ours != System._of(replace(theirs._problem, unknowns=ours.unknowns))


def _refuse_other_code_pages(file: File, system: System | None, effort: int) -> None:
    for code_page, text in other_readings(file.data, file.name):
        try:
            other = read_equations(text, file.name, effort)
        except InputError:
            continue
        if _is_other_system(system, other):
            raise InputError(
                f"{file.name} is not UTF-8, and its meaning depends on the code page: in "
                f"{code_page} the unknowns are {', '.join(map(quote, other.unknowns[:5]))}; save "
                "it as UTF-8"
            )


def _equations(file: File, text: str, effort: int) -> System:
    try:
        system = read_equations(text, file.name, effort)
    except InputError:
        _refuse_other_code_pages(file, None, effort)
        raise
    _refuse_other_code_pages(file, system, effort)
    return system


def _system_text(file: File) -> str:
    text = file.text
    if _is_market(file, text):
        cause = "is a matrix; give it with --matrix, beside a table of right-hand sides"
        raise InputError(f"{file.name} {cause}")
    if text.lstrip()[:1] == "{" and '"fsle-result"' in text:
        cause = "is a result; open it with from_json, or check it with fsle verify"
        raise InputError(f"{file.name} {cause}")
    return text


def read(path: Source, *, matrix: Source | None = None, effort: int = 1) -> System:
    """A system from equations or a table: a path, an open file, or a data frame.

    With `matrix`, in Matrix Market or as a table of its own, `path` has right-hand sides only.
    """
    effort = checked_effort(effort)
    if is_frame(path):
        table = frame_table(path)
    elif (file := loaded(path, MOST_TABLE_TEXT)).data.startswith(ARCHIVE):
        table = _sheet(file, find_header)
    else:
        text = _system_text(file)
        if matrix is None and not _is_table(file, text):
            return _equations(file, text, effort)
        table = text_table(text, file.name)
    given = None if matrix is None else _matrix(matrix)
    with table.reporting():
        return System._of(table_problem(table, given, effort))
