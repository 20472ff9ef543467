"""The squared distance, the antiderivatives behind it, and a second vector or the pins."""

from typing import Any

from fsle.methods.nearest.evidence import Nearest, Primitive
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter


def write(evidence: Nearest, out: TextWriter) -> dict[str, Any]:
    return filled(
        antiderivatives=[
            filled(domain=out.domain(domain)) | {"formula": out.expression(formula)}
            for formula, domain in evidence.primitives
        ],
        other=out.pairs(evidence.other),
        pins=list(map(out.vector, evidence.pins)),
    ) | {"squared_distance": out.scalar(evidence.squared)}


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Nearest:
    height, width = len(problem.rhs), len(problem.unknowns)
    return Nearest(
        squared=values.scalar(record.get("squared_distance")),
        primitives=tuple(
            Primitive(
                values.expression(field.get("formula")), values.domain(field.listed("domain"))
            )
            for field in record.listed("antiderivatives")
        ),
        other=values.pairs(record.listed("other", 0, width)),
        pins=tuple(values.vector(pin, height) for pin in record.listed("pins", 0, 1, 2)),
    )
