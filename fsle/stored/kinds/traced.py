"""How to multiply out each fuzzy term, and why the solution is the only one."""

from typing import Any

from fsle.methods.fully_fuzzy.store import (
    read_census,
    write_census,
)
from fsle.records.kinds.traced import Traced
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.records.stretches import SignProof, Stretch
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter


def _written(stretch: Stretch, out: TextWriter) -> dict[str, Any]:
    signs = [{"sign": sign, "by": out.rule(rule)} for sign, rule in stretch.signs]
    return {"end": out.scalar(stretch.end)} | filled(signs=signs)


def write(evidence: Traced, out: TextWriter) -> dict[str, Any]:
    products = [[_written(stretch, out) for stretch in own] for own in evidence.products]
    return {"products": products} | write_census(evidence.census, out)


def _stretch(field: Field, values: TextReader) -> Stretch:
    signs = (
        SignProof(own.get("sign").below(2, -1), values.rule(own.get("by")))
        for own in field.listed("signs")
    )
    return Stretch(values.level(field.get("end")), tuple(signs))


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Traced:
    terms = record.get("products").items(len(problem.fuzzy))
    products = tuple(tuple(_stretch(field, values) for field in own.items()) for own in terms)
    return Traced(products, read_census(record, values, problem))
