"""The other solutions under the secant product, and why there are no more."""

from typing import Any

from fsle.methods.fully_fuzzy.store import (
    read_census,
    read_chain,
    write_census,
    write_chain,
)
from fsle.records.kinds.secant import Secant
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter


def write(evidence: Secant, out: TextWriter) -> dict[str, Any]:
    others = [write_chain(chain, out) for chain in evidence.others]
    return filled(others=others) | write_census(evidence.census, out)


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Secant:
    others = tuple(read_chain(field, values, problem, 2) for field in record.listed("others"))
    return Secant(others, read_census(record, values, problem))
