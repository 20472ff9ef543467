"""Short bounds that hold the exact hull."""

from functools import partial

from sympy import Expr

from fsle.grammar.limits import MOST_SHOWN_DIGITS
from fsle.methods.hull import report as hull
from fsle.records.answer import Answer
from fsle.records.kinds.enclosure import Enclosure
from fsle.render.decimals import glanced, spelled
from fsle.render.document import Block, Heading, Words, note, say
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.notation import in_style
from fsle.render.report import derivation, outcomes
from fsle.render.text import Text
from fsle.symbolic.expression import to_rational

ERROR_BOUND = (
    "With $R$ near the inverse of ${A}$, bound $|I - R {A}|$ from above by $G$, counting every "
    "rounding. For $v >= 0$, a vector $u > 0$ with $|R| v + G u < u$ proves that ${A}$ is "
    "invertible and that $|{A}^-1| v <= u$. So the errors of $R v$ and $|R| v$ are at most $G u$."
)


def _largest_error(evidence: Enclosure) -> Expr:
    return spelled(to_rational(max(row.error for row in evidence.rows)))


def verdict(answer: Answer, evidence: Enclosure) -> Words:
    what = outcomes.subject(answer)
    return [
        f"Enclosure of the hull: bounds that are proved to hold the exact range of each {what} at "
        "each level. No end is further out than ",
        [_largest_error(evidence)],
        ". It is not a solution of the fuzzy system.",
    ]


def outcome(answer: Answer, evidence: Enclosure, *, brief: bool) -> list[Block]:
    """The weights are decimals, and are shown whole."""
    what = f"{outcomes.subject(answer)}s"
    blocks = outcomes.numbers(answer.names, answer.x, brief=brief, what=what)
    return in_style(blocks, partial(spelled, digits=MOST_SHOWN_DIGITS))


def steps(answer: Answer, evidence: Enclosure) -> list[Block]:
    return [
        *in_style(hull.box_method(answer), glanced),
        Heading("The enclosure"),
        say(
            "Each bound of the right-hand side is its value at level 1, moved outward by a sum of "
            "monotone functions with nonnegative weights. So is each bound of the hull, and only "
            "its weights have to be found. A small system gives them exactly."
        ),
        note(f"Otherwise they are estimated. {ERROR_BOUND.format(A='A')}"),
        say(
            "The weights are rounded to short decimals, and each bound is moved outward by more "
            "than all the errors together. It is then further out by at most these amounts."
        ),
        *in_style(derivation.vector("h", evidence.error(answer)), spelled),
    ]


def figure(answer: Answer, evidence: Enclosure) -> Figure:
    level = answer.problem.level
    within = Text(level).atom(_largest_error(evidence))
    title = f"Enclosure of the hull, within {within} (not a solution)"
    return Figure(title, shapes_of(answer.names, answer.x), level)
