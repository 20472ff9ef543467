"""The unknown and the level of a negative width, and its bound."""

from typing import Any

from fsle.methods.enclosure.evidence import NegativeWidth
from fsle.methods.enclosure.store import rational
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter


def write(evidence: NegativeWidth, out: TextWriter) -> dict[str, Any]:
    level, at_most = out.vector([evidence.level, evidence.at_most])
    return {"width": {"unknown": evidence.unknown, "level": level, "at_most": at_most}}


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> NegativeWidth:
    field = record.get("width")
    values.level(field.get("level"))
    return NegativeWidth(
        field.get("unknown").below(len(problem.unknowns)),
        rational(field.get("level"), values),
        rational(field.get("at_most"), values),
    )
