"""One file for each kind of evidence, which writes and reads its fields."""

import pkgutil
from importlib import import_module
from typing import Any, Protocol, cast

from fsle.records.answer import Evidence
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter


class Storer(Protocol):
    """The functions that each file here has.

    Pickles use them too, so exact values go through `out` and `values`, and all else is what JSON
    can hold: lists, never tuples.
    """

    def write(self, evidence: Any, out: TextWriter) -> dict[str, Any]: ...

    def read(
        self, record: Field, values: TextReader, problem: Problem, question: Question
    ) -> Evidence: ...


def known_kinds() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)] + list(_MOVED)


def storer(kind: str) -> Storer:
    return cast(Storer, import_module(_MOVED.get(kind, f"{__name__}.{kind}")))


_MOVED = {
    "corners": "fsle.methods.parametric.store",
    "faults": "fsle.methods.crisp.store",
    "doubt": "fsle.methods.undecided",
    "enclosure": "fsle.methods.enclosure.store",
    "nearest": "fsle.methods.nearest.store",
    "hull": "fsle.methods.hull.store",
}
