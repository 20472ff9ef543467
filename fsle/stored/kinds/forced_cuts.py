"""The cuts that the equations force, and why they do."""

from typing import Any

from fsle.methods.fully_fuzzy.store import (
    read_chain,
    read_contraction,
    read_levels,
    write_census,
    write_chain,
)
from fsle.records.kinds.forced_cuts import ForcedCuts
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter


def write(evidence: ForcedCuts, out: TextWriter) -> dict[str, Any]:
    cuts = {"levels": out.vector(evidence.levels), "cuts": write_chain(evidence.chain, out)}
    return cuts | write_census(evidence.contraction, out)


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> ForcedCuts:
    levels = read_levels(record.get("levels"), values)
    chain = read_chain(record.get("cuts"), values, problem, len(levels))
    return ForcedCuts(levels, chain, read_contraction(record.get("contraction"), values, problem))
