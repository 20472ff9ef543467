"""The vector that shows an M-matrix."""

from typing import Any

from fsle.methods.hull.evidence import Hull
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter


def write(evidence: Hull, out: TextWriter) -> dict[str, Any]:
    return filled(positive_vector=out.vector(evidence.positive_vector))


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Hull:
    vector = record.listed("positive_vector", 0, len(problem.unknowns))
    return Hull(tuple(map(values.scalar, vector)))
