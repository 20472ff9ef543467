"""A width that an enclosure shows to be negative."""

from itertools import pairwise

from flint import fmpq, fmpq_poly

from fsle.exact.curve import Curve
from fsle.exact.piece import polynomial_piece
from fsle.methods.enclosure.evidence import NegativeWidth
from fsle.records.answer import Answer
from fsle.records.estimates import width_task
from fsle.render.decimals import glanced, spelled
from fsle.render.document import Block, Heading, Name, Table, Words, glyph, note
from fsle.render.graphs.figures import Figure, Shape, marks
from fsle.render.kinds.enclosure import ERROR_BOUND
from fsle.render.report import outcomes
from fsle.render.report.sentences import at
from fsle.symbolic.expression import to_rational

PARTS = 16  # of the graph of a width that is not straight


def verdict(answer: Answer, evidence: NegativeWidth) -> Words:
    return [
        "No solution: the width of ",
        [Name(answer.names[evidence.unknown])],
        ", upper minus lower, would be at most ",
        [spelled(to_rational(evidence.at_most)), glyph(" < 0")],
        " at ",
        at(to_rational(evidence.level)),
        ".",
    ]


def outcome(answer: Answer, evidence: NegativeWidth, *, brief: bool) -> list[Block]:
    return outcomes.ways_out(answer)


def steps(answer: Answer, evidence: NegativeWidth) -> list[Block]:
    matrix = "the absolute values of the coefficients"
    if not answer.problem.is_plain:
        matrix += " on the left, minus those on the right"
    return [
        Heading("The widths"),
        note(f"The widths $d$ solve $W d = upper(w) - lower(w)$, where $W$ holds {matrix}."),
        Table(glyph("W"), answer.problem.for_widths, glanced),
        Heading("The enclosure"),
        note(f"The system is large, so $d$ is only enclosed. {ERROR_BOUND.format(A='W')}"),
        note("The enclosure of one width lies below zero, so the work stops there."),
    ]


def figure(answer: Answer, evidence: NegativeWidth) -> Figure:
    """Straight lines through estimates of the one width, since the exact ones take too long."""
    from fsle.linear.verified.adaptive import estimates  # imports NumPy

    parts = 1 if answer.problem.is_triangular else PARTS
    levels = sorted({evidence.level, *(fmpq(k, parts) for k in range(parts + 1))})
    for (row,) in estimates(width_task(answer.problem, levels, evidence.unknown), 0):
        if 100 * row.radius < abs(evidence.at_most):
            break
    pieces = []
    for (a, low), (b, high) in pairwise(zip(levels, row.signed, strict=True)):
        rate = (high - low) / (b - a)
        pieces.append(polynomial_piece(fmpq_poly([low - rate * a, rate])))
    width = Curve(tuple(pieces), tuple(levels[1:]))
    shape = Shape(answer.names[evidence.unknown], width, None, marks(width, (evidence.level,)))
    return Figure("No solution: a width is negative", [shape], answer.problem.level, False)
