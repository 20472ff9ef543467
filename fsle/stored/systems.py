"""The fields that hold a system."""

from typing import Any

from fsle.errors import InputError
from fsle.exact.matrix import Matrix
from fsle.grammar import limits
from fsle.grammar.identifiers import key
from fsle.input.values.uncertain import require_uncertain_form
from fsle.input.values.unknowns import unknown_names
from fsle.records.problem import FuzzyTerm, Problem, Shared
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter
from fsle.symbolic.parameters import declared_signs


def write_system(problem: Problem, out: TextWriter) -> dict[str, Any]:
    first, *repeats = map(out.matrix, problem.left)
    parameters = sorted(problem.declared, key=lambda symbol: symbol.name)
    return filled(
        unknowns=list(problem.unknowns),
        level=out.symbol(problem.level),
        parameters=list(map(out.symbol, parameters)),
        matrix=first,
        repeats=repeats,
        dual=list(map(out.matrix, problem.right)),
        offsets=out.pairs(problem.offsets),
        rhs=out.pairs(problem.rhs),
        fuzzy=[_term_record(term, out) for term in problem.fuzzy],
        shared=[{"name": k.name, "bounds": out.pairs([bounds])[0]} for k, bounds in problem.shared],
    )


def _term_record(term: FuzzyTerm, out: TextWriter) -> dict[str, Any]:
    (bounds,) = out.pairs([term.bounds])
    return {"row": term.row, "column": term.column, "bounds": bounds} | filled(dual=term.on_right)


def _term(field: Field, values: TextReader, height: int, width: int) -> FuzzyTerm:
    (bounds,) = values.pairs([field.get("bounds")])
    row, column = field.get("row").below(height), field.get("column").below(width)
    return FuzzyTerm(row, column, bounds, field.get("dual", False).of(bool))


def _shared(field: Field, values: TextReader) -> Shared:
    (bounds,) = values.pairs([field.get("bounds")])
    return Shared(values.parameters[field.get("name").among(values.parameters)], bounds)


def reader_for(record: Field, reader: type[TextReader]) -> TextReader:
    """A reader of values in the record's own symbols."""
    level = reader.symbol(record.get("level"))
    parameters = list(map(reader.symbol, record.listed("parameters")))
    if any(symbol.is_real is False or not declared_signs(symbol) for symbol in parameters):
        raise record.get("parameters").error("a parameter must be real")
    if len({key(symbol.name) for symbol in (level, *parameters)}) <= len(parameters):
        raise record.get("parameters").error("two symbols have one name")
    return reader(level, parameters)


def read_system(record: Field, values: TextReader, version: int) -> Problem:
    unknowns, rhs = record.get("unknowns"), record.get("rhs").items()
    height, width = len(rhs), len(unknowns.items())
    with unknowns.blamed():
        limits.require_shape(height, width)
        names = unknown_names(unknowns.raw, width)
        if not (height and width):
            raise InputError("a system needs an equation and an unknown")

    fuzzy, shared = record.listed("fuzzy"), record.listed("shared")
    if version < 2 and (fuzzy or shared):
        raise record.get("version").error("fuzzy coefficients and parameters need version 2")

    def matrices(fields: list[Field]) -> tuple[Matrix, ...]:
        return tuple(values.matrix(field, height, width, signed=not shared) for field in fields)

    problem = Problem(
        left=matrices([record.get("matrix"), *record.listed("repeats", 0, 1)]),
        right=matrices(record.listed("dual", 0, 1, 2)),
        rhs=values.pairs(rhs),
        offsets=values.pairs(record.listed("offsets", 0, height)),
        unknowns=names,
        level=values.level_symbol,
        fuzzy=tuple(_term(field, values, height, width) for field in fuzzy),
        shared=tuple(_shared(field, values) for field in shared),
    )
    with record.get("shared" if shared else "fuzzy").blamed():
        require_uncertain_form(problem)
    return problem
