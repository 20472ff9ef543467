"""The nearest vector, which is not a solution."""

from fsle.exact.scalar import Symbolic
from fsle.methods.nearest.evidence import Nearest, Trapezoid, image
from fsle.records.answer import Answer
from fsle.render.document import RESULT, Block, Heading, Table, Words, glyph, note, say
from fsle.render.graphs.figures import Figure, Shape
from fsle.render.report import derivation, outcomes
from fsle.render.report.sentences import amount

_DIAMOND = "Diamond (Information Sciences 46, 1988)"


def verdict(answer: Answer, evidence: Nearest) -> Words:
    opening = f"Nearest: the best {answer.question.shape} fit, which is not a solution."
    others = "" if answer.unique else " Many vectors are as near; this is one of them."
    distance = amount(Symbolic(evidence.distance(answer)))
    return [opening, " The two sides are at distance ", *distance, f".{others}"]


def outcome(answer: Answer, evidence: Nearest, *, brief: bool) -> list[Block]:
    return outcomes.numbers(answer.names, answer.x, brief=brief)


def _method(answer: Answer) -> list[Block]:
    problem = answer.problem
    text = (
        "The squared distance of the two sides is the integral over $z$ of the squared gaps of "
        "their lower and of their upper bounds, summed over the equations. "
        f"Minimising it is fuzzy least squares, after {_DIAMOND}. "
    )
    if answer.question.shape == "triangular":
        text += "Each unknown has a peak $c$, a left spread $p >= 0$ and a right spread $q >= 0$."
    else:
        text += (
            "The core of each unknown reaches $h >= 0$ to either side of its centre $c$, and it "
            "has a left spread $p >= 0$ and a right spread $q >= 0$."
        )
    linear = (
        "The bounds of both sides are linear in these, so the squared distance is a convex "
        "quadratic. An active-set method, in exact arithmetic, finds its minimum at"
    )
    matrix = [Table(glyph("A"), problem.for_sums)] * problem.is_plain
    return [Heading("The method"), *matrix, note(f"{text} {linear}")]


def _uniqueness(answer: Answer, evidence: Nearest) -> list[Block]:
    same = "A vector that is as near gives the same gaps in every equation."
    if evidence.other:
        second = outcomes.numbers(answer.names, evidence.other, brief=True)
        return [say(f"{same} This one does, so there are many."), *second]
    if evidence.pins:
        return [say(f"{same} A linear programme shows that no other one does.")]
    why = "The coefficients of the sums and of the widths of the bounds have independent columns"
    return [say(f"{same} {why}, so no other one does.")]


def steps(answer: Answer, evidence: Nearest) -> list[Block]:
    parts = zip("chpq", zip(*map(Trapezoid.of, answer.x), strict=True), strict=True)
    is_shown = {"h": answer.question.shape != "triangular"}
    vectors = [derivation.vector(c, values) for c, values in parts if is_shown.get(c, True)]
    optimal = (
        "The slope of the squared distance is zero in each centre and in each positive variable, "
        "and not negative in each variable that is zero. These are the Karush-Kuhn-Tucker "
        "conditions, which prove the minimum of a convex function."
    )
    return [
        *_method(answer),
        *(block for blocks in vectors for block in blocks),
        RESULT,
        Heading("The proof"),
        say(optimal),
        *_uniqueness(answer, evidence),
    ]


def figure(answer: Answer, evidence: Nearest) -> Figure:
    problem = answer.problem
    fitted = [Shape(None, *pair) for pair in image(problem, answer.x)]
    wanted = [Shape(None, *pair) for pair in problem.targets]
    return Figure("Nearest (not a solution)", fitted, problem.level, against=wanted)
