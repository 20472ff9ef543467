"""A weighted sum of the equations that is a contradiction."""

from fsle.exact.scalar import expression
from fsle.records.answer import Answer
from fsle.records.kinds.farkas import Farkas
from fsle.render.document import (
    Block,
    Equations,
    Heading,
    Words,
    glyph,
    note,
    say,
)
from fsle.render.graphs.figures import Figure, Shape, marks
from fsle.render.report import derivation, outcomes
from fsle.render.report.sentences import amount, at, listing, negative


def verdict(answer: Answer, farkas: Farkas) -> Words:
    r, levels = farkas.right_side(answer.problem), farkas.levels
    first, last = at(expression(levels[0])), at(expression(levels[-1]))
    words: Words = ["No solution: ", "a weighted sum of the equations for the bounds "]
    if len(levels) == 1:
        cannot = "has a left side that is never negative, but its right side is "
        return [*words, cannot, *negative(r.at(levels[0])), " at ", first, "."]
    drop = amount(r.at(levels[0]) - r.at(levels[1]))
    cannot = "has a left side that never falls, but its right side falls by "
    return [*words, cannot, *drop, " from ", first, " to ", last, "."]


def outcome(answer: Answer, evidence: Farkas, *, brief: bool) -> list[Block]:
    return outcomes.ways_out(answer)


def steps(answer: Answer, farkas: Farkas) -> list[Block]:
    problem, p, q, levels = answer.problem, farkas.lower, farkas.upper, farkas.levels
    a, b = farkas.left_side(problem)
    r = farkas.right_side(problem)
    why = "Since $a >= 0 >= b$, the left side cannot fall as the level rises."
    if len(levels) == 1:
        why = "Since $b = -a >= 0$, the left side weighs widths, and cannot be negative."
    values: list[Words] = [
        [*amount(r.at(level)), " at ", at(expression(level))] for level in levels
    ]
    return [
        *derivation.general_method(problem),
        Heading("The contradiction"),
        note(
            "Weight the equations for the lower bounds by $p$, and those for the upper bounds by "
            "$q$ (a Farkas vector). Their sum is $a^T lower(x) + b^T upper(x) = r$."
        ),
        *(
            block
            for pair in zip("pqab", (p, q, a, b), strict=True)
            for block in derivation.vector(*pair)
        ),
        Equations([([glyph("r")], [r])]),
        say(*note(f"{why} But $r$ is ").words, *listing(values), "."),
    ]


def figure(answer: Answer, farkas: Farkas) -> Figure:
    curve = farkas.right_side(answer.problem)
    wrong = "is negative" if len(farkas.levels) == 1 else "falls"
    title = f"No solution: a weighted sum of the right-hand sides {wrong}"
    shape = Shape(None, curve, None, marks(curve, farkas.levels))
    return Figure(title, [shape], answer.problem.level, False)
