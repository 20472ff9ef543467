"""A system from a table, whose matrix may be given apart."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from itertools import starmap
from typing import Any

import sympy as sp
from flint import fmpq

from fsle.errors import InputError, warn
from fsle.exact.matrix import Matrix
from fsle.grammar.identifiers import key
from fsle.grammar.source import Mistake, pointing, quote
from fsle.input.entries import Entry, by_roles, choose_level, entry_bounds
from fsle.input.tables.cell_values import Numbers
from fsle.input.tables.cells import Cell, Table
from fsle.input.tables.columns import refuse_totals, style_of
from fsle.input.tables.structure import Layout, layout_of
from fsle.input.values.exact_values import value_symbols
from fsle.input.values.headings import BOUNDS, WHOLE
from fsle.input.values.uncertain import with_fuzzy_terms
from fsle.input.values.unknowns import unknown_names
from fsle.inputs.labels import counts, matching
from fsle.readers.tables.matrices import Coefficients, coefficients
from fsle.records.bounds import Bounds
from fsle.records.problem import FuzzyTerm, Problem

_LEVEL = re.compile(r"[^\WkKmMGN]|alpha|beta|lambda|level")  # 5k and 2M are amounts
Given = tuple[Coefficients, Callable[[], AbstractContextManager[None]]]  # and how its errors read


def _refuse_symbols(values: Entry, cell: Cell, *, are_bounds: bool) -> None:
    names = {key(s.name) for s in value_symbols(values)} if isinstance(values, list) else set()
    if names and not (are_bounds and all(map(_LEVEL.fullmatch, names))):
        raise Mistake(cell.at, f"{quote(cell.text)} is not a number")


def _are_bounds(entry: Entry) -> bool:
    return isinstance(entry, list) and len(entry) == 2


def _entry(row: list[Cell], layout: Layout, numbers: Numbers) -> Entry:
    roles, columns = layout.scheme
    for j in columns:
        if not row[j].text:
            cause = f"the value under {quote(layout.header[j].text)} is missing"
            raise Mistake(row[j].at, f"{cause}; write 0 if it is zero")
    first = row[columns[0]]
    if roles == WHOLE:
        entry = numbers.entry(first)
        _refuse_symbols(entry, first, are_bounds=_are_bounds(entry))
        return entry
    values = [numbers.value(row[j]) for j in columns]
    for j, value in zip(columns, values, strict=True):
        _refuse_symbols([value], row[j], are_bounds=roles == BOUNDS)
    with pointing(first.at):
        return by_roles(roles, values, numbers.reader)


def _refuse_peaks(headings: list[Cell], matrix: Matrix, entries: list[Entry]) -> None:
    """One column too many, with all its values between the bounds, may hold the peaks."""
    *others, last = headings
    peaks = matrix.columns([matrix.width - 1])[0]
    rows: list[Any] = [
        [e[0], peak, e[1]] for e, peak in zip(entries, peaks, strict=True) if isinstance(e, list)
    ]
    unlike = (
        style_of(last) != style_of(others[-1]) or style_of(last) == "<word>" or last.text in "mbcw"
    )
    if unlike and all(set(map(type, row)) == {fmpq} and sorted(row) == row for row in rows):
        cause = f"{quote(last.text)} could be an unknown or the peaks"
        raise Mistake(
            last.at, f"{cause}; put 'peak' between the bounds, or name it like the others"
        )


def _aligned(layout: Layout, matrix: Coefficients) -> list[list[Cell]]:
    """The right-hand sides in the order of the rows of a matrix that is given apart."""
    ours, theirs, body = matrix.labels, layout.labels, layout.body
    if layout.columns:
        cause = "the matrix is given apart, so only right-hand sides belong here"
        raise Mistake(layout.unknowns[0].at, cause)
    if (height := matrix.crisp.height) != len(body):
        cause = f"the matrix has {height} rows, but this table has {len(body)}"
        raise Mistake(layout.header[0].at, cause)
    if ours and theirs and set(ours).isdisjoint(theirs):
        if not (counts(ours) or counts(theirs)):
            warn("the matrix and the right-hand sides share no label, so rows are paired by order")
        return body
    with pointing(body[0][0].at):
        order = matching(ours, theirs, "the rows of the matrix and of this table")
    return [body[i] for i in order] if order else body


def _level(entries: list[tuple[Entry, int]], names: tuple[str, ...], numbers: Numbers) -> sp.Symbol:
    """A table cannot declare parameters, so its bounds hold one symbol at most."""
    seen: set[str] = set()
    for entry, at in entries:
        seen |= {key(s.name) for s in value_symbols(entry)} if isinstance(entry, list) else set()
        if len(seen) > 1:
            listed = " and ".join(sorted(seen))
            raise Mistake(at, f"the bounds hold {listed}, but a table has one symbol, the level")
    return numbers.reader.level(choose_level([entry for entry, _ in entries], set(), names))


def table_problem(table: Table, given: Given | None, effort: int) -> Problem:
    layout = layout_of(table, is_apart=bool(given))
    body, first = layout.body, layout.scheme.columns[0]
    if not given and not layout.columns:
        cause = "there is no column for an unknown; add some, or give a matrix with --matrix"
        raise Mistake(layout.header[0].at, cause)
    cells = [[row[j] for j in (*layout.columns, *layout.scheme.columns)] for row in body]
    numbers = Numbers((cell for row in cells for cell in row), layout.delimiter)
    if given:
        if given[0].crisp.height < len(body):
            refuse_totals(layout.labels, cells, numbers, "row", "an equation")
        (matrix, in_matrix), body = given, _aligned(layout, given[0])
    else:
        own = [row[: len(layout.columns)] for row in cells]
        matrix, in_matrix = coefficients(own, layout.unknowns, None, numbers), table.reporting
        refuse_totals(layout.labels, cells, numbers, "row", "an equation")
    entries = [_entry(row, layout, numbers) for row in body]
    if layout.scheme.roles == BOUNDS and len(layout.columns) == len(body) + 1:
        _refuse_peaks(layout.unknowns, matrix.crisp, entries)
    names = matrix.unknowns or unknown_names(None, matrix.crisp.width)
    placed = [(entry, row[first].at) for entry, row in zip(entries, body, strict=True)]
    level = _level([*((cell.entry, cell.at) for cell in matrix.fuzzy), *placed], names, numbers)

    def bounds(entry: Entry, at: int) -> Bounds:
        with pointing(at):
            found = entry_bounds(entry, numbers.reader, level, effort)
            for name in sorted(symbol.name for symbol in found.parameters()):
                raise InputError(f"{quote(name)} is not a number")
        return found

    rhs = tuple(starmap(bounds, placed))
    with in_matrix():
        terms = [FuzzyTerm(i, j, bounds(entry, at)) for i, j, entry, at in matrix.fuzzy]
    return with_fuzzy_terms(Problem((matrix.crisp,), (), rhs, (), names, level), terms)
