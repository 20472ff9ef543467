"""What could not be settled."""

import re
from typing import Any

from fsle.records.kinds.doubt import Doubt
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter

_PLAIN_WORDS = re.compile(r"[A-Za-z0-9 ,;'=().-]*")


def write(evidence: Doubt, out: TextWriter) -> dict[str, Any]:
    doubt = {
        "reason": evidence.reason,
        "subject": out.expression(evidence.subject),
        "stretch": list(map(out.expression, evidence.stretch)),
        "unknown": evidence.unknown,
    }
    return {"doubt": doubt}


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Doubt:
    field = record.get("doubt")
    reason, unknown = field.get("reason"), field.get("unknown")
    if not _PLAIN_WORDS.fullmatch(reason.of(str).replace("{}", "", 1)):
        raise reason.error("it must be plain words")  # it is set as LaTeX and as Markdown
    return Doubt(
        reason=reason.raw,
        subject=values.expression(field.get("subject"), loose=True),
        stretch=tuple(map(values.expression, field.listed("stretch", 0, 2))),
        unknown=None if unknown.raw is None else unknown.below(len(question.names(problem))),
    )
