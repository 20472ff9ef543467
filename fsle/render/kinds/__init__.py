"""One file for each kind of evidence, which tells it in words, steps and a graph."""

from importlib import import_module
from typing import Any, Protocol, cast

from fsle.records.answer import Answer
from fsle.render.document import Block, Words
from fsle.render.graphs.figures import Figure


class Teller(Protocol):
    """The functions that each file here has."""

    def verdict(self, answer: Answer, evidence: Any) -> Words:
        """One sentence or two. The words before the first colon are set in bold."""

    def outcome(self, answer: Answer, evidence: Any, *, brief: bool) -> list[Block]:
        """What stands below the verdict."""

    def steps(self, answer: Answer, evidence: Any) -> list[Block]: ...

    def figure(self, answer: Answer, evidence: Any) -> Figure: ...


def teller(answer: Answer) -> Teller:
    return cast(
        Teller,
        import_module(_MOVED.get(answer.evidence.kind, f"{__name__}.{answer.evidence.kind}")),
    )


_MOVED = {
    "negative_width": "fsle.methods.enclosure.report",
    "corners": "fsle.methods.parametric.report",
    "nearest": "fsle.methods.nearest.report",
    "hull": "fsle.methods.hull.report",
    "farkas": "fsle.methods.crisp.report.farkas",
}
