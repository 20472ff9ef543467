"""The weights and levels of a Farkas vector."""

from typing import Any

from fsle.records.kinds.farkas import Farkas
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter


def write(evidence: Farkas, out: TextWriter) -> dict[str, Any]:
    return {"farkas": {name: out.vector(vector) for name, vector in vars(evidence).items()}}


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Farkas:
    field, height = record.get("farkas"), len(problem.rhs)
    return Farkas(
        lower=values.vector(field.get("lower"), height),
        upper=values.vector(field.get("upper"), height),
        levels=tuple(map(values.level, field.get("levels").items(1, 2))),
    )
