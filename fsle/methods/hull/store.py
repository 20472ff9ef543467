"""The stored form of a hull's evidence, which is the vector that certifies an M-matrix."""

from typing import Any

from fsle.methods.hull.evidence import Hull
from fsle.records.problem import Problem, Question
from fsle.stored.codec import Field, TextReader, TextWriter, filled
from fsle.stored.verdicts import Format


def write_hull(evidence: Hull, out: TextWriter) -> dict[str, Any]:
    return filled(positive_vector=out.vector(evidence.positive_vector))


def read_hull(record: Field, values: TextReader, problem: Problem, question: Question) -> Hull:
    vector = record.listed("positive_vector", 0, len(problem.unknowns))
    return Hull(tuple(map(values.scalar, vector)))


FORMATS: dict[str, Format[Any]] = {Hull.kind: Format(write_hull, read_hull)}
