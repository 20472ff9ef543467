"""The fields that say what was asked. Version 1 has none, since its method implies the question."""

from typing import Any

from flint import fmpq

from fsle.exact.scalar import parameters_of
from fsle.grammar import limits
from fsle.input.values.unknowns import distinct_names
from fsle.records.problem import Problem
from fsle.records.question import PRODUCTS, QUESTIONS, SHAPES, Outputs, Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter

_OWNERS = {
    "only": "hull",
    "outputs": "hull",
    "tolerance": "hull",
    "product": "solve",
    "shape": "nearest",
}


def write_question(question: Question, out: TextWriter) -> dict[str, Any]:
    outputs, tolerance = question.outputs, question.tolerance
    return filled(
        question=question.name,
        outputs=outputs and {"names": list(outputs.names), "matrix": out.matrix(outputs.matrix)},
        tolerance=tolerance and out.scalar(tolerance),
        product=question.name == "solve" and question.product,
        shape=question.shape,
    )


def _outputs(field: Field, values: TextReader, problem: Problem) -> Outputs:
    width, listed = len(problem.unknowns), field.get("names")
    with listed.blamed():
        limits.require_shape(len(listed.items()), width)
        names = distinct_names(listed.raw, "names", "output")
    matrix = values.matrix(field.get("matrix"), len(names), width, signed=False)
    if not names or not parameters_of(matrix.entries()) <= problem.declared:
        raise field.error("it does not fit the system")
    return Outputs(names, matrix)


def _tolerance(field: Field, values: TextReader) -> fmpq:
    tolerance = values.scalar(field)
    if not isinstance(tolerance, fmpq) or not 0 < tolerance < 1:
        raise field.error("it must be a fraction between 0 and 1")
    return tolerance


def read_question(record: Field, values: TextReader, problem: Problem) -> Question:
    name = record.get("question").among(QUESTIONS)
    given = {word: record.get(word) for word in _OWNERS if record.get(word).raw is not None}
    for word, field in given.items():
        if _OWNERS[word] != name:
            raise field.error(f"it belongs to the question {_OWNERS[word]}")
    if problem.shared and name != "hull":
        raise record.get("shared").error("it belongs to the question hull")
    product = record.get("product").among(PRODUCTS) if name == "solve" else "exact"
    if problem.is_crisp and product != "exact":
        raise given["product"].error("it needs a fuzzy coefficient")
    outputs = _outputs(given["outputs"], values, problem) if "outputs" in given else None
    count = len(outputs.names if outputs else problem.unknowns)
    return Question(
        name,
        only=tuple(field.below(count) for field in record.listed("only")),
        outputs=outputs,
        tolerance=_tolerance(given["tolerance"], values) if "tolerance" in given else None,
        product=product,
        shape=record.get("shape").among(SHAPES) if name == "nearest" else None,
    )
