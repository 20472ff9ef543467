"""The weights of an enclosure, and its errors."""

from typing import Any

from flint import fmpq

from fsle.records.kinds.enclosure import Enclosed, Enclosure
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter


def write(evidence: Enclosure, out: TextWriter) -> dict[str, Any]:
    return {
        "error": out.vector(row.error for row in evidence.rows),
        "weights": [[out.vector(row.lower), out.vector(row.upper)] for row in evidence.rows],
    }


def rational(field: Field, values: TextReader) -> fmpq:
    if not isinstance(value := values.scalar(field), fmpq):
        raise field.error("it must be a rational number")
    return value


def _row(weights: Field, error: Field, values: TextReader) -> Enclosed:
    lower, upper = (tuple(rational(a, values) for a in side.items()) for side in weights.items(2))
    if (size := rational(error, values)) < 0:
        raise error.error("it must not be negative")
    return Enclosed(lower, upper, size)


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Enclosure:
    count = len(question.names(problem))
    rows = zip(record.get("weights").items(count), record.get("error").items(count), strict=True)
    return Enclosure(tuple(_row(weights, error, values) for weights, error in rows))
