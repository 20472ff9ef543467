"""The stored form of the greatest margin and of its dual weights."""

from typing import Any

from fsle.methods.tolerable.evidence import Tolerable
from fsle.records.problem import Problem, Question
from fsle.stored.codec import Field, TextReader, TextWriter
from fsle.stored.verdicts import Format


def write_tolerable(evidence: Tolerable, out: TextWriter) -> dict[str, Any]:
    return {"margin": out.scalar(evidence.greatest_margin), "weights": out.vector(evidence.weights)}


def read_tolerable(
    record: Field, values: TextReader, problem: Problem, question: Question
) -> Tolerable:
    count = 2 * len(problem.rhs) * len(question.levels)
    return Tolerable(
        greatest_margin=values.scalar(record.get("margin")),
        weights=values.vector(record.get("weights"), count),
        levels=question.levels,
        is_refutation=record.get("status").raw == "no_solution",
    )


FORMATS: dict[str, Format[Any]] = {
    Tolerable.kind: Format(write_tolerable, read_tolerable, version=3)
}
