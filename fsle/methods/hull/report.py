"""The exact hull for a crisp matrix."""

from fsle.methods.hull.evidence import Hull
from fsle.records.answer import Answer
from fsle.render.document import Block, Heading, Table, Words, glyph, note, say
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.report import derivation, outcomes
from fsle.render.report.sentences import conditions_words


def verdict(answer: Answer, evidence: Hull) -> Words:
    words: Words = [f"Hull: the exact range of each {outcomes.subject(answer)} at each level"]
    if answer.conditions:
        words += [", provided that ", *conditions_words(answer.conditions)]
    return [*words, ". It is not a solution of the fuzzy system."]


def outcome(answer: Answer, evidence: Hull, *, brief: bool) -> list[Block]:
    return outcomes.numbers(
        answer.names, answer.x, brief=brief, what=f"{outcomes.subject(answer)}s"
    )


def box_method(answer: Answer) -> list[Block]:
    """How the hull of a crisp matrix is defined and found."""
    problem, outputs = answer.problem, answer.question.outputs
    factor, ranges = ("C A^-1", "the outputs $C x$") if outputs else ("A^-1", "the unknowns")
    text = (
        "This is the extension principle. "
        f"At each level the right-hand side ranges over a box, and {ranges} depend linearly on it. "
        f"So the ends of their ranges have the sums $g = {factor} (upper(w) + lower(w))$ and the "
        f"widths $d = |{factor}| (upper(w) - lower(w))$."
    )
    if not problem.is_plain:
        text += " Here $A$ and $w$ are what results when the crisp terms cross the equals sign."
    if answer.question.only:
        text += " Only the rows that were asked for are kept."
    tables = [Table(glyph("A"), problem.for_sums)]
    tables += [Table(glyph("C"), outputs.matrix)] if outputs else []
    return [Heading("The hull"), note(text), *tables]


def steps(answer: Answer, evidence: Hull) -> list[Block]:
    blocks = box_method(answer) + derivation.inverse("A", answer.problem.for_sums)
    if evidence.positive_vector:
        reason = note(
            "No entry off the diagonal is positive, and this $v > 0$ has $A v > 0$. So $A$ is an "
            "M-matrix, its inverse is nonnegative, and one solve gives $d$."
        )
        blocks += [reason, *derivation.vector("v", evidence.positive_vector)]
    ends = "The ranges run from $(g - d)/2$ to $(g + d)/2$. They are nested, as those of $w$ are."
    return [
        *blocks,
        say("That gives"),
        *derivation.vector("g", [pair.total for pair in answer.x]),
        *derivation.vector("d", answer.widths),
        *derivation.bounds(answer, ends),
    ]


def figure(answer: Answer, evidence: Hull) -> Figure:
    return Figure("Hull (not a solution)", shapes_of(answer.names, answer.x), answer.problem.level)
