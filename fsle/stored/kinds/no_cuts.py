"""The tree of a search that found nothing."""

from typing import Any

from fsle.methods.fully_fuzzy.store import (
    read_tree,
    write_census,
)
from fsle.records.kinds.no_cuts import NoCuts
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter


def write(evidence: NoCuts, out: TextWriter) -> dict[str, Any]:
    return write_census(evidence.tree, out)


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> NoCuts:
    return NoCuts(read_tree(record.get("tree"), values, problem))
