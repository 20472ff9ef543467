"""A second solution, or the pins that rule one out."""

from typing import Any

from fsle.records.kinds.solution import Solution
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter


def write(evidence: Solution, out: TextWriter) -> dict[str, Any]:
    return filled(
        other=out.pairs(evidence.other),
        other_proofs=out.proofs(evidence.other_proofs),
        pins=list(map(out.vector, evidence.pins)),
    )


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Solution:
    height, width = len(problem.rhs), len(problem.unknowns)
    pins = enumerate(record.listed("pins"))  # the first weighs widths, the others both bounds
    return Solution(
        other=values.pairs(record.listed("other", 0, width)),
        other_proofs=values.proofs(record.listed("other_proofs", 0, width)),
        pins=tuple(values.vector(pin, 2 * height if k else height) for k, pin in pins),
    )
