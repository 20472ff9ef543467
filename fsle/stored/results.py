"""The fields that all results share, and the format's versions."""

from typing import Any

from fsle.errors import InputError
from fsle.linear.conditions import RELATIONS, Condition
from fsle.records.answer import CLASSICAL, Answer, Status
from fsle.records.problem import Problem
from fsle.records.question import SOLVE, Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.kinds import known_kinds, storer
from fsle.stored.questions import read_question, write_question
from fsle.stored.systems import read_system, reader_for, write_system
from fsle.stored.writing import TextWriter

VERSION = 2
_FIRST_KINDS = ("solution", "faults", "farkas", "hull", "doubt")
_FIRST_METHODS = (*CLASSICAL, "general", "hull")
# Version 1 names no kind. These fields tell it, and without them the method does.
_TELLING_FIELDS = {"doubt": "doubt", "farkas": "farkas", "witnesses": "faults"}


def _fits_version_1(answer: Answer) -> bool:
    question = answer.question
    implied = Question("hull", question.only) if answer.method == "hull" else SOLVE
    known = answer.evidence.kind in _FIRST_KINDS and answer.method in _FIRST_METHODS
    return known and answer.problem.is_crisp and question == implied


def write_result(answer: Answer, out: TextWriter) -> dict[str, Any]:
    """In the lowest version that holds it, which the most releases can read."""
    system, verdict = write_system(answer.problem, out), write_verdict(answer, out)
    if _fits_version_1(answer):
        return {"version": 1} | system | verdict
    question = write_question(answer.question, out)
    return {"version": 2} | system | question | {"kind": answer.evidence.kind} | verdict


def write_verdict(answer: Answer, out: TextWriter) -> dict[str, Any]:
    always = {
        "status": answer.status.value,
        "method": answer.method,
        "unique": answer.unique,
        "x": out.pairs(answer.x),
    }
    optional = filled(
        only=list(answer.question.only),
        conditions=[[out.expression(c.expr), c.relation] for c in answer.conditions],
        x_proofs=out.proofs(answer.proofs),
        rhs_proofs=out.proofs(answer.given_proofs),
    )
    return always | optional | storer(answer.evidence.kind).write(answer.evidence, out)


def version_of(record: Field) -> int:
    if (version := record.get("version").below(10**9, 1)) > VERSION:
        raise InputError(
            f"the result has format version {version}, newer than {VERSION}; upgrade fsle"
        )
    return version


def read_result(record: Field, reader: type[TextReader]) -> Answer:
    version = version_of(record)
    values = reader_for(record, reader)
    return read_verdict(record, values, read_system(record, values, version), version)


def _implied_question(record: Field, problem: Problem) -> Question:
    only = tuple(field.below(len(problem.unknowns)) for field in record.listed("only"))
    if record.get("method").among(_FIRST_METHODS) == "hull":
        return Question("hull", only)
    if only:
        raise record.get("only").error("it belongs to a hull")
    return SOLVE


def _implied_kind(record: Field, question: Question) -> str:
    told = [kind for name, kind in _TELLING_FIELDS.items() if record.get(name).raw]
    if len(told) > 1:
        raise record.get("status").error("it does not fit the other fields")
    if told:
        return told[0]
    return "hull" if question.name == "hull" else "solution"


def _condition(field: Field, values: TextReader) -> Condition:
    expr, relation = field.items(2)
    return Condition(values.expression(expr, constant=True), RELATIONS[relation.among(RELATIONS)])


def read_verdict(record: Field, values: TextReader, problem: Problem, version: int) -> Answer:
    if version == 1:
        question = _implied_question(record, problem)
        kind = _implied_kind(record, question)
    else:
        question = read_question(record, values, problem)
        kind = record.get("kind").among(known_kinds())
    count, unique = len(question.names(problem)), record.get("unique")
    answer = Answer(
        problem,
        question,
        method=record.get("method").of(str),
        status=Status(record.get("status").among([status.value for status in Status])),
        evidence=storer(kind).read(record, values, problem, question),
        x=values.pairs(record.get("x").items(0, count)),
        conditions=tuple(_condition(field, values) for field in record.listed("conditions")),
        unique=None if unique.raw is None else unique.of(bool),
        proofs=values.proofs(record.listed("x_proofs", 0, count)),
        given_proofs=values.proofs(record.listed("rhs_proofs", 0, len(problem.given))),
    )
    if not answer.is_whole:
        raise record.get("status").error("it does not fit the other fields")
    return answer
