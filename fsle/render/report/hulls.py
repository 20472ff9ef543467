"""What the reports on a hull, and on an enclosure of it, share for crisp and fuzzy matrices."""

from functools import partial

from sympy import Expr

from fsle.exact.scalar import expression, in_order
from fsle.grammar.limits import MOST_SHOWN_DIGITS
from fsle.records.answer import Answer, Evidence
from fsle.render.decimals import exact_decimal, short_decimal
from fsle.render.document import Block
from fsle.render.graphs.figures import Figure, profiles_of
from fsle.render.notation import in_style
from fsle.render.report.derivation import fuzzy_vector, range_noun
from fsle.render.text import Text
from fsle.symbolic.digits import UP


def hull_outcome(answer: Answer, evidence: Evidence, brief: bool) -> list[Block]:
    """Show the range of each unknown or output."""
    return fuzzy_vector(answer.names, answer.x, brief=brief, what=f"{range_noun(answer)}s")


def hull_figure(answer: Answer, evidence: Evidence) -> Figure:
    profiles = profiles_of(answer.names, answer.x)
    return Figure("Hull (not a solution)", profiles, answer.problem.level)


def largest_error(answer: Answer) -> Expr:
    """Return the largest error of an enclosure as a short decimal, rounded up."""
    largest = max(answer.evidence.error(answer), key=in_order)
    return short_decimal(expression(largest), direction=UP)


def enclosure_outcome(answer: Answer, evidence: Evidence, brief: bool) -> list[Block]:
    """Show the bounds with all their digits, since their coefficients are exact decimals."""
    blocks = hull_outcome(answer, evidence, brief)
    return in_style(blocks, partial(exact_decimal, digits=MOST_SHOWN_DIGITS))


def enclosure_figure(answer: Answer, evidence: Evidence) -> Figure:
    within = Text(answer.problem.level).atom(largest_error(answer))
    title = f"Enclosure of the hull, within {within} (not a solution)"
    return hull_figure(answer, evidence)._replace(title=title)
