"""The faults of a candidate, and the refutations where a determinant is zero."""

from typing import Any

from sympy import Expr

from fsle.errors import InputError
from fsle.methods.crisp.evidence import Faults
from fsle.records.answer import Answer
from fsle.records.bounds import Fault
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.results import read_verdict, write_verdict
from fsle.stored.writing import TextWriter
from fsle.symbolic.expression import ONE, symbols_of


def write(evidence: Faults, out: TextWriter) -> dict[str, Any]:
    return filled(
        widths=list(map(out.curve, evidence.early_widths)),
        witnesses=[
            fault._asdict() | {"levels": out.vector(fault.levels)} for fault in evidence.faults
        ],
        special=[
            {"value": out.expression(value)} | write_verdict(case, out)
            for value, case in evidence.special
        ],
    )


def _fault(field: Field, values: TextReader, count: int) -> Fault:
    condition = field.get("condition").among(("width", "lower", "upper"))
    levels = tuple(map(values.level, field.get("levels").items(1 if condition == "width" else 2)))
    if levels == (ONE, ONE):
        raise field.error("its levels must ascend")
    return Fault(condition, levels, field.get("unknown").below(count))


def _special(field: Field, problem: Problem, values: TextReader) -> tuple[Expr, Answer]:
    value = values.expression(field.get("value"), constant=True)
    if len(problem.parameters) != 1 or symbols_of(value):
        raise field.error("it needs a system with one parameter, and a number for it")
    with field.blamed():
        try:
            return value, read_verdict(field, values, problem.at(value), 1)
        except ZeroDivisionError:
            raise InputError("the system is undefined at this value") from None


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Faults:
    width = len(problem.unknowns)
    return Faults(
        faults=tuple(_fault(field, values, width) for field in record.listed("witnesses")),
        early_widths=tuple(map(values.curve, record.listed("widths", 0, width))),
        special=tuple(_special(field, problem, values) for field in record.listed("special")),
    )
