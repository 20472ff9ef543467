"""An undecided answer."""

from fsle.errors import InputError
from fsle.methods.hull import report as hull
from fsle.methods.hull.evidence import Hull
from fsle.records.answer import Answer
from fsle.records.kinds.doubt import Doubt
from fsle.render.document import (
    Block,
    Name,
    Words,
    advice,
)
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.report import derivation
from fsle.render.report.sentences import (
    doubt_words,
)


def verdict(answer: Answer, evidence: Doubt) -> Words:
    j = evidence.unknown
    about: Words = [] if j is None else ["for ", [Name(answer.names[j])], ", "]
    is_product = answer.problem.fuzzy and answer.question.name == "solve"
    product = f"with the {answer.question.product} product, " if is_product else ""
    return ["Undecided: ", product, *about, *doubt_words(evidence), "."]


def outcome(answer: Answer, evidence: Doubt, *, brief: bool) -> list[Block]:
    ran_out = "could not be proved" in evidence.reason
    return [advice("A larger effort may settle it.")] if ran_out else []


def steps(answer: Answer, evidence: Doubt) -> list[Block]:
    if not answer.x or not answer.problem.is_crisp or answer.question.name == "nearest":
        return []
    return hull.steps(answer, Hull()) if answer.is_hull else derivation.candidate(answer)


def figure(answer: Answer, evidence: Doubt) -> Figure:
    if not answer.x:
        raise InputError("this undecided result has no candidate to plot")
    shapes = shapes_of(answer.names, answer.x)
    return Figure("Undecided: the candidate, not proved", shapes, answer.problem.level, False)
