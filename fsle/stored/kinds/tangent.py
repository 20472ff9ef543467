"""Each core with the verdict on its crisp system, and why there is no further core."""

from typing import Any

from fsle.methods.fully_fuzzy.evidence import Case, Tangent
from fsle.methods.fully_fuzzy.store import (
    read_census,
    read_cut,
    write_census,
    write_cut,
)
from fsle.methods.fully_fuzzy.theory.interval_system import nesting_fault
from fsle.methods.fully_fuzzy.theory.lr_product import reduced
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.results import read_verdict, write_verdict
from fsle.stored.writing import TextWriter
from fsle.symbolic.expression import ONE


def write(evidence: Tangent, out: TextWriter) -> dict[str, Any]:
    cases = [
        {"core": write_cut(core, out)} | write_verdict(case, out) for core, case in evidence.cases
    ]
    return {"cases": cases} | write_census(evidence.census, out)


def _case(field: Field, values: TextReader, problem: Problem) -> Case:
    core = read_cut(field.get("core"), values, problem)
    with field.blamed():
        if nesting_fault((core,), (ONE,)):
            raise field.get("core").error("its ends must ascend")
        return Case(core, read_verdict(field, values, reduced(problem, core), 1))


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Tangent:
    cases = tuple(_case(field, values, problem) for field in record.get("cases").items())
    return Tangent(cases, read_census(record, values, problem))
