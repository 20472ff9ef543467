"""A result as JSON text, and back."""

import json
from typing import Any

from fsle.errors import InputError
from fsle.grammar import limits
from fsle.input.values.loading import decoded
from fsle.records.answer import Answer
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.results import read_result, write_result
from fsle.stored.writing import TextWriter

FORMAT = "fsle-result"


def text_of_answer(answer: Answer) -> str:
    """One line for each field."""
    record = {"format": FORMAT} | write_result(answer, TextWriter(answer.problem.level))
    fields = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in record.items())
    return "{\n" + ",\n".join(fields) + "\n}"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return record


def _record(text: str | bytes) -> Field:
    if not isinstance(text, str | bytes):
        raise InputError(f"from_json needs the text of a result, not {type(text).__name__}")
    limits.require_length(len(text), limits.MOST_JSON_TEXT, "the result")
    text = text.removeprefix("\ufeff") if isinstance(text, str) else decoded(text, "the result")
    if text.count(",") + 2 * (text.count("[") + text.count("{")) > limits.MOST_JSON_VALUES:
        raise InputError(f"the result is past the limit of {limits.MOST_JSON_VALUES:,} values")
    try:
        record = json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise InputError("the result is nested too deeply to be one of fsle's") from None
    except ValueError as error:
        raise InputError(f"the result is not valid JSON: {error}") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f'this is not a result of fsle: it lacks "format": "{FORMAT}"')
    return Field(record)


def answer_from(text: str | bytes) -> Answer:
    return read_result(_record(text), TextReader)
