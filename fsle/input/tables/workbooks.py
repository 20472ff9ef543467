"""The sheets of an .xlsx workbook as tables, through openpyxl."""

import io
import warnings
import zipfile
from typing import Any

from fsle.errors import FsleError, InputError
from fsle.extras import optional
from fsle.grammar import limits
from fsle.grammar.source import naming, quote
from fsle.input.tables.cells import Cell, Rows, Table, offset, typed_table
from fsle.inputs.files import File
from fsle.readers.tables.frames import cell_of


def _place(file: File, sheet: str, row: int, column: int) -> str:
    letter = optional("openpyxl.utils", "excel").get_column_letter(column + 1)
    return f"{file.name}, sheet {quote(sheet)}, cell {letter}{row + 1}"


def _rows(file: File, stored: Any, written: Any) -> Rows:
    """The same sheet twice: with the values that were stored, and with its formulas."""
    rows: Rows = []
    size = 0
    for sheet in (stored, written):
        sheet.reset_dimensions()  # some programs write a wrong size
    for i, (cells, formulas) in enumerate(zip(stored.rows, written.rows, strict=True)):
        size += len(cells)
        with naming(file.name):
            limits.require_length(size, limits.MOST_TABLE_TEXT // 4, "the number of cells")
        for j, (cell, formula) in enumerate(zip(cells, formulas, strict=True)):
            if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise InputError(
                    f"{_place(file, stored.title, i, j)}: this formula has no stored value; open "
                    "the file in a spreadsheet program, and save it"
                )
        if any(cell.value is not None for cell in cells):
            rows.append([cell_of(cell.value, offset(i, j)) for j, cell in enumerate(cells)])
    return _rectangular(rows)


def _rectangular(rows: Rows) -> Rows:
    """Without the empty columns on both sides of the table."""
    used = {j for row in rows for j, cell in enumerate(row) if cell.text}
    columns = range(min(used, default=0), max(used, default=-1) + 1)
    limits.require_length(len(rows) * len(columns), limits.MOST_TABLE_TEXT // 4, "the sheet")
    return [
        [row[j] if j < len(row) else Cell("", row[0].at + offset(0, j)) for j in columns]
        for row in rows
    ]


def _sheets(file: File) -> dict[str, Rows]:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{file.name} is no .xlsx workbook; save the sheet as .xlsx or CSV")
        size = sum(member.file_size for member in archive.infolist())
        limits.require_length(size, limits.MOST_TABLE_TEXT, f"{file.name}, unpacked,")
    load = optional("openpyxl", "excel").load_workbook
    stored, written = (
        load(io.BytesIO(file.data), read_only=True, data_only=only) for only in (True, False)
    )
    pairs = zip(stored.worksheets, written.worksheets, strict=True)
    return {a.title: _rows(file, a, b) for a, b in pairs if a.sheet_state == "visible"}


def sheet_tables(file: File) -> dict[str, Table]:
    """The visible sheets that are not empty, by their titles."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and the like
            sheets = _sheets(file)
    except (FsleError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        cause = f"{file.name} is damaged, or no .xlsx workbook ({type(error).__name__})"
        raise InputError(f"{cause}; save the sheet as CSV, and read that") from None

    def table(title: str) -> Table:
        return typed_table(sheets[title], lambda i, j: _place(file, title, i, j))

    return {title: table(title) for title, rows in sheets.items() if rows}
