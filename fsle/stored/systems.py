"""The stored fields of a system, and of the question that was asked about it.

Version 1 has no fields for the question, since its method implies it.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from fsle.errors import InputError
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import parameters_of
from fsle.grammar import limits
from fsle.grammar.identifiers import key
from fsle.input.values.uncertain import require_uncertain_form
from fsle.input.values.unknowns import distinct_names, unknown_names
from fsle.records.factored import (
    ElementMatrix,
    concatenate,
    outside_tables,
    parts_of,
    written_symbols,
)
from fsle.records.problem import (
    PRODUCTS,
    QUESTIONS,
    SHAPES,
    FuzzyTerm,
    Outputs,
    ParameterTable,
    Problem,
    Question,
    SharedParameter,
    TermTable,
)
from fsle.stored import factored
from fsle.stored.codec import Field, TextReader, TextWriter, filled
from fsle.symbolic.parameters import declared_signs

# Each of these optional fields belongs to one question only.
_QUESTION_BY_FIELD = {
    "only": "hull",
    "outputs": "hull",
    "tolerance": "hull",
    "product": "solve",
    "shape": "nearest",
    "at": "tolerable",
}


def write_system(
    problem: Problem, out: TextWriter, in_outputs: frozenset[sp.Symbol] = frozenset()
) -> dict[str, Any]:
    """Return the record of a system.

    A fuzzy parameter from a table is listed under `parameters` only if it is among `in_outputs`,
    the symbols of the question's outputs.
    """

    def matrix(given: Matrix) -> Any:
        if isinstance(given, ElementMatrix):
            return factored.write_elements(given, out)
        return out.matrix(given)

    first, *repeats = map(matrix, problem.left)
    fuzzy_parameters = {symbol for symbol, _ in outside_tables(problem.shared)}
    symbols = problem.symbols | fuzzy_parameters | in_outputs
    return filled(
        unknowns=list(problem.unknowns),
        level=out.symbol(problem.level),
        parameters=[out.symbol(symbol) for symbol in sorted(symbols, key=lambda s: s.name)],
        matrix=first,
        repeats=repeats,
        dual=list(map(matrix, problem.right)),
        offsets=out.pairs(problem.offsets),
        rhs=out.pairs(problem.rhs),
        fuzzy=[record for part in parts_of(problem.fuzzy) for record in _term_records(part, out)],
        shared=[
            record for part in parts_of(problem.shared) for record in _shared_records(part, out)
        ],
    )


def _term_records(terms: Sequence[FuzzyTerm], out: TextWriter) -> list[dict[str, Any]]:
    if isinstance(terms, TermTable):
        return [factored.write_terms(terms)]
    return [_write_term(term, out) for term in terms]


def _shared_records(shared: Sequence[SharedParameter], out: TextWriter) -> list[dict[str, Any]]:
    if isinstance(shared, ParameterTable):
        return [factored.write_parameters(shared)]
    return [{"name": symbol.name, "bounds": out.pairs([bounds])[0]} for symbol, bounds in shared]


def _write_term(term: FuzzyTerm, out: TextWriter) -> dict[str, Any]:
    (bounds,) = out.pairs([term.bounds])
    return {"row": term.row, "column": term.column, "bounds": bounds} | filled(dual=term.on_right)


def _read_term(field: Field, values: TextReader, height: int, width: int) -> FuzzyTerm:
    (bounds,) = values.pairs([field.get("bounds")])
    row, column = field.get("row").below(height), field.get("column").below(width)
    return FuzzyTerm(row, column, bounds, field.get("dual", False).of(bool))


def _read_shared(field: Field, values: TextReader) -> SharedParameter:
    (bounds,) = values.pairs([field.get("bounds")])
    return SharedParameter(values.parameters[field.get("name").among(values.parameters)], bounds)


def reader_for(record: Field, reader: type[TextReader]) -> TextReader:
    """Return a reader of values in the level symbol and the parameters that the record declares."""
    level = reader.symbol(record.get("level"))
    parameters = list(map(reader.symbol, record.listed("parameters")))
    if any(symbol.is_real is False or not declared_signs(symbol) for symbol in parameters):
        raise record.get("parameters").error("a parameter must be real")
    if len({key(symbol.name) for symbol in (level, *parameters)}) < 1 + len(parameters):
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

    def read_parameters(field: Field) -> Sequence[SharedParameter]:
        if version >= 3 and factored.has_field(field, "points"):
            return factored.read_parameters(field)
        parameter = _read_shared(field, values)
        with field.blamed():
            values.restrict([parameter])
        return (parameter,)

    def read_terms(field: Field) -> Sequence[FuzzyTerm]:
        if version >= 3 and factored.has_field(field, "points"):
            return factored.read_terms(field, height, width)
        return (_read_term(field, values, height, width),)

    def matrix(field: Field) -> Matrix:
        if version >= 3 and shared and factored.has_field(field, "coefficients"):
            return factored.read_elements(field, values, parameters, height, width)
        return values.matrix(field, height, width, signed=not shared)

    # The fuzzy parameters come first, since the entries need to be defined only on their supports.
    parameters = concatenate(*map(read_parameters, shared))
    problem = Problem(
        left=tuple(map(matrix, [record.get("matrix"), *record.listed("repeats", 0, 1)])),
        right=tuple(map(matrix, record.listed("dual", 0, 1, 2))),
        rhs=values.pairs(rhs),
        offsets=values.pairs(record.listed("offsets", 0, height)),
        unknowns=names,
        level=values.level_symbol,
        fuzzy=concatenate(*map(read_terms, fuzzy)),
        shared=parameters,
    )
    with record.get("shared" if shared else "fuzzy").blamed():
        require_uncertain_form(problem)
    return problem


def _write_outputs(outputs: Outputs, problem: Problem, out: TextWriter) -> dict[str, Any]:
    if isinstance(outputs.matrix, ElementMatrix):
        matrix = factored.write_forces(outputs.matrix, problem)
    else:
        matrix = out.matrix(outputs.matrix)
    constants = filled(constants=out.vector(outputs.constants))
    return {"names": list(outputs.names), "matrix": matrix} | constants


def write_question(question: Question, problem: Problem, out: TextWriter) -> dict[str, Any]:
    return filled(
        question=question.name,
        outputs=_write_outputs(question.outputs, problem, out) if question.outputs else None,
        tolerance=out.scalar(question.tolerance) if question.tolerance else None,
        product=question.product if question.name == "solve" else None,
        shape=question.shape,
        at=out.vector(question.levels),
    )


def _read_outputs(field: Field, values: TextReader, problem: Problem) -> Outputs:
    width, listed = len(problem.unknowns), field.get("names")
    with listed.blamed():
        limits.require_shape(len(listed.items()), width)
        names = distinct_names(listed.raw, "names", "output")
    matrix: Matrix
    if factored.has_field(field.get("matrix"), "forces"):
        matrix = factored.read_forces(field.get("matrix"), problem)
    else:
        matrix = values.matrix(field.get("matrix"), len(names), width, signed=False)
    # Forces have no constant terms. Other outputs have none, or one each.
    written = field.listed("constants", 0, 0 if isinstance(matrix, ElementMatrix) else len(names))
    constants = tuple(values.coefficient(term, signed=False) for term in written)
    symbols = written_symbols(matrix) | parameters_of(constants)
    if not names or matrix.height != len(names) or (symbols and not symbols <= problem.declared):
        raise field.error("it does not fit the system")
    return Outputs(names, matrix, constants if any(constants) else ())


def _read_tolerance(field: Field, values: TextReader) -> fmpq:
    tolerance = values.scalar(field)
    if not isinstance(tolerance, fmpq) or not 0 < tolerance < 1:
        raise field.error("it must be a fraction between 0 and 1")
    return tolerance


def read_question(record: Field, values: TextReader, problem: Problem) -> Question:
    name = record.get("question").among(QUESTIONS)
    given = {
        word: record.get(word) for word in _QUESTION_BY_FIELD if record.get(word).raw is not None
    }
    for word, field in given.items():
        if _QUESTION_BY_FIELD[word] != name:
            raise field.error(f"it belongs to the question {_QUESTION_BY_FIELD[word]}")
    if problem.shared and name != "hull":
        raise record.get("shared").error("it belongs to the question hull")
    product = record.get("product").among(PRODUCTS) if name == "solve" else "exact"
    if problem.is_crisp and product != "exact":
        raise given["product"].error("it needs a fuzzy coefficient")
    outputs = _read_outputs(given["outputs"], values, problem) if "outputs" in given else None
    count = len(outputs.names if outputs else problem.unknowns)
    return Question(
        name,
        only=tuple(field.below(count) for field in record.listed("only")),
        outputs=outputs,
        tolerance=_read_tolerance(given["tolerance"], values) if "tolerance" in given else None,
        product=product,
        shape=record.get("shape").among(SHAPES) if name == "nearest" else None,
        levels=tuple(map(values.level, record.listed("at"))),
    )
