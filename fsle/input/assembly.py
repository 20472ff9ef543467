"""A problem from the matrices, lists and parameters that a caller gives."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from flint import fmpq

from fsle.errors import InputError
from fsle.exact.matrix import Matrix, Row
from fsle.grammar.identifiers import key
from fsle.grammar.limits import checked_effort
from fsle.grammar.source import naming, quote
from fsle.input.entries import (
    Entry,
    choose_level,
    entry_bounds,
    is_fuzzy_entry,
    labelled_entry,
    points_of,
    read_entry,
)
from fsle.input.values import labels as frames
from fsle.input.values.exact_values import RawMatrix, Reader, Value, items_of, value_symbols
from fsle.input.values.linear_forms import linear_rows
from fsle.input.values.parameter_values import with_values
from fsle.input.values.uncertain import (
    require_allowed,
    shared_parameter,
    with_fuzzy_terms,
    with_shared,
)
from fsle.input.values.unknowns import distinct_names, unknown_names
from fsle.inputs.coefficients import coefficient
from fsle.inputs.labels import Labels, Line, total_among, total_cause
from fsle.progress import track
from fsle.records.problem import FuzzyTerm, Problem, Shared


class _MatrixReader(Reader):
    """Sets the fuzzy entries of a matrix aside, since they need the level, which is found later."""

    def __init__(self) -> None:
        super().__init__()
        self.fuzzy: dict[tuple[str, int, int], Entry] = {}

    def _entry(self, entry: object, name: str, i: int, j: int) -> Value:
        if type(entry) in (int, float):
            return super()._entry(entry, name, i, j)
        with naming(f"{name}[{i}][{j}]"):
            if not is_fuzzy_entry(entry, self):
                return self.value(entry)
            self.fuzzy[name, i, j] = read_entry(entry, self)
            return fmpq(0)


def _declarations(parameters: Any, reader: Reader) -> dict[str, Entry]:
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping):
        raise InputError('parameters must map names to fuzzy numbers, as in {"k": (9, 10, 12)}')
    entries = {}
    names = distinct_names(list(parameters), "parameters", "parameter")
    for name, (given, value) in zip(names, parameters.items(), strict=True):
        with naming(f"the parameter {quote(name)}"):
            if isinstance(given, sp.Symbol):
                reader.declare(given)
            entries[name] = read_entry(value, reader)
    for name in names:  # from here on, `E` in text is this parameter
        reader.evaluator.symbols.setdefault(key(name), sp.Symbol(name))
    return entries


def _shared(
    entries: dict[str, Entry], reader: Reader, level: sp.Symbol, effort: int
) -> list[Shared]:
    found = []
    for name, entry in entries.items():
        with naming(f"the parameter {quote(name)}"):
            if key(name) == key(level.name):
                raise InputError("it has the name of the level; choose another with level=")
            parameter = shared_parameter(name, entry_bounds(entry, reader, level, effort))
        for declared in reader.assume(parameter.symbol):
            require_allowed(declared, parameter)
        found.append(parameter)
    return found


def _symbolic_rows(raw: RawMatrix) -> list[int]:
    return [i for i, row in enumerate(raw.rows) if not set(map(type, row.values())) <= {fmpq}]


def _rows(raw: RawMatrix, name: str, reader: Reader, level: sp.Symbol, signed: bool) -> list[Row]:
    rows: list[Row] = list(raw.rows)
    for i in _symbolic_rows(raw):
        rows[i] = {}
        for j, value in raw.rows[i].items():
            with naming(f"{name}[{i}][{j}]"):
                if found := coefficient(value, reader, level, signed=signed):
                    rows[i][j] = found
    return rows


def _fuzzy_terms(reader: _MatrixReader, level: sp.Symbol, effort: int) -> Iterator[FuzzyTerm]:
    for (name, i, j), entry in track(list(reader.fuzzy.items()), "checking the coefficients"):
        with naming(f"{name}[{i}][{j}]"):
            bounds = entry_bounds(entry, reader, level, effort)
        yield FuzzyTerm(i, j, bounds, on_right=name == "dual")


def _matrices(A: Any, dual: Any, reader: Reader) -> dict[str, RawMatrix]:
    raw = {"A": reader.matrix(A, "A")}
    if dual is not None:
        dual = frames.in_order_of(dual, frames.row_labels(A), frames.column_labels(A), "A and dual")
        raw["dual"] = reader.matrix(dual, "dual")
        ours, theirs = (f"{len(matrix.rows)} x {matrix.width}" for matrix in raw.values())
        if ours != theirs:
            raise InputError(f"dual is {theirs}, but A is {ours}")
    return raw


def _right_side(w: Any, height: int, reader: Reader) -> list[Entry]:
    if (given := items_of(w)) is None:
        raise InputError("w must be a list with one fuzzy number for each row of A")
    if len(given) != height:
        raise InputError(f"A has {height} rows, but w has {len(given)} entries")
    with naming("w"):
        scheme = frames.scheme_of(columns := frames.column_labels(w))
    entries = []
    for i, entry in enumerate(given):
        with naming(f"w[{i}]"):
            if scheme:
                entries.append(labelled_entry(entry, scheme, reader))
            else:
                entries.append(read_entry(entry[0] if len(columns or ()) == 1 else entry, reader))
    return entries


def _refuse_total(labels: Labels, matrix: RawMatrix, entries: list[Entry]) -> None:
    def line(i: int) -> Line:
        row = matrix.rows[i]
        return [*([row.get(j, fmpq(0))] for j in range(matrix.width)), points_of(entries[i])]

    texts = list(map(frames.label_text, labels))
    if (i := total_among(texts, line)) is not None:
        raise InputError(total_cause(texts[i], "row", "an equation"))


def _as_matrix(A: Any, unknowns: Any) -> Any:
    """With the unknowns named, `A` may be a list of expressions, or a frame in another order."""
    names = [getattr(name, "name", name) for name in items_of(unknowns) or ()]
    if not names or not all(isinstance(name, str) for name in names):
        return A
    return linear_rows(A, names) or frames.with_columns(A, names)


def assemble(
    A: Any, w: Any, *, dual: Any, unknowns: Any, level: Any, parameters: Any, effort: int
) -> Problem:
    """The arguments are those of `System`. A parameter may still be unused."""
    reader, effort = _MatrixReader(), checked_effort(effort)
    declared = _declarations(parameters, reader)
    unknowns = items_of(unknowns) or unknowns
    A = _as_matrix(A, unknowns)
    raw, labels = _matrices(A, dual, reader), frames.row_labels(A)
    width = raw["A"].width
    w = frames.in_order_of(w, labels, None, "A and w")
    entries = _right_side(w, len(raw["A"].rows), reader)
    _refuse_total(labels or frames.row_labels(w) or (), raw["A"], entries)
    names = unknown_names(unknowns, width)
    if level is None:
        values = (a for m in raw.values() for i in _symbolic_rows(m) for a in m.rows[i].values())
        others = value_symbols(values) | set(map(sp.Symbol, declared))
        level = choose_level([*entries, *reader.fuzzy.values(), *declared.values()], others, names)
    if unknowns is None:
        names = unknown_names(frames.names_of(frames.column_labels(A)), width)
    symbol = reader.level(level)
    shared = _shared(declared, reader, symbol, effort)
    left, *right = (
        Matrix(tuple(_rows(raw[name], name, reader, symbol, not shared)), width) for name in raw
    )
    fuzzy = list(_fuzzy_terms(reader, symbol, effort))
    rhs = []
    for i, entry in enumerate(track(entries, "checking the right-hand side")):
        with naming(f"w[{i}]"):
            rhs.append(entry_bounds(entry, reader, symbol, effort))
    problem = Problem((left,), tuple(right), tuple(rhs), (), names, symbol)
    return with_shared(with_fuzzy_terms(problem, fuzzy), shared)


def with_parameters(problem: Problem, parameters: Any, effort: int) -> Problem:
    """Give fuzzy values to the symbols of a system that is built already."""
    reader = Reader()
    for symbol in problem.parameters:
        reader.declare(symbol)
    shared = _shared(_declarations(parameters, reader), reader, problem.level, effort)
    used = {key(symbol.name) for symbol in problem.parameters}
    symbols = {symbol.name: symbol for symbol, _ in shared if key(symbol.name) in used}
    return with_shared(with_values(problem, symbols), shared)
