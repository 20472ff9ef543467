"""The steps of a refutation by Farkas' lemma: the weights, and the contradiction that they give."""

from collections.abc import Sequence

from fsle.exact.scalar import Scalar, expression, is_zero
from fsle.methods.crisp.evidence import Farkas
from fsle.methods.crisp.report.steps import general_method
from fsle.records.answer import Answer
from fsle.records.problem import Problem
from fsle.render.document import Block, Equations, Heading, Math, Name, Words, say
from fsle.render.report import derivation
from fsle.render.report.mathematics import (
    Equation,
    Term,
    combination,
    displayed,
    labelled,
    linear_sum,
    paragraph,
)
from fsle.render.report.sentences import amount, at, listing

_WEIGHTS = (
    "Multiply these equations by the transposes of two vectors $p$ and $q$ of weights, and add "
    "them."
)
_LEMMA = (
    " The result is $a^T lower(x) + b^T upper(x) = r$, where $a = B^T p - C^T q$ and "
    "$b = B^T q - C^T p$. As in Farkas' lemma, there is no solution if "
)
_AT_ONE_LEVEL = (
    "$b = -a >= 0$ and $r < 0$ at some level, because the left side is then $b^T d >= 0$."
)
_BETWEEN_LEVELS = (
    "$a >= 0 >= b$ and $r$ decreases between two levels, because the left side is then "
    "nondecreasing."
)


def _in_bounds(problem: Problem, lower: Sequence[Scalar], upper: Sequence[Scalar]) -> Math:
    """Write the linear combination of the unknowns' bounds that has these coefficients."""
    terms: list[Term] = [
        (expression(a), [Name(name, side)])
        for name, *pair in zip(problem.unknowns, lower, upper, strict=True)
        for side, a in zip(("lower", "upper"), pair, strict=True)
        if a
    ]
    return linear_sum(terms)


def _equation(problem: Problem, index: int) -> Equation:
    """Return one of the equations for the lower bounds, or of those for the upper that follow."""
    is_upper, i = divmod(index, len(problem.rhs))
    b, c = (matrix.part([i], range(matrix.width)).lists()[0] for matrix in problem.split)
    same_side, opposite = b, [-a for a in c]
    left = (
        _in_bounds(problem, opposite, same_side)
        if is_upper
        else _in_bounds(problem, same_side, opposite)
    )
    return left, [problem.targets[i][is_upper]]


def contradiction(problem: Problem, farkas: Farkas) -> list[Block]:
    """Show the weights and their sum. Farkas' lemma is cited only if unknowns remain in it."""
    levels, weights = farkas.levels, farkas.lower + farkas.upper
    r, (a, b) = farkas.right_side(problem), farkas.left_side(problem)
    cancels = all(map(is_zero, (*a, *b)))
    used = [index for index, weight in enumerate(weights) if not is_zero(weight)]
    is_listed = len(used) <= derivation.MOST_LISTED
    blocks: list[Block] = [
        say("The equations for the lower and the upper bounds are"),
        displayed("B lower(x) - C upper(x) = lower(w)", "B upper(x) - C lower(x) = upper(w)"),
    ]
    if not (cancels and is_listed):
        lemma = _LEMMA + (_AT_ONE_LEVEL if len(levels) == 1 else _BETWEEN_LEVELS)
        blocks.append(paragraph(_WEIGHTS, "" if cancels else lemma, " Take"))
        blocks += derivation.vector("p", farkas.lower) + derivation.vector("q", farkas.upper)
        if len(problem.rhs) > derivation.MOST_LISTED:
            first = f"These are the first {derivation.MOST_LISTED} entries of each vector."
            blocks.append(say(first))
    if is_listed:
        which = "Written out, they are" if len(used) == len(weights) else "Among them are"
        blocks += [
            say(which if cancels else "The equations with a nonzero weight are"),
            Equations([labelled(k, _equation(problem, index)) for k, index in enumerate(used)]),
            say("Their combination ", combination([weights[index] for index in used]), " reads"),
        ]
    else:
        blocks.append(say(f"The weighted sum of {len(used)} equations reads"))
    left = "zero" if cancels else "nonnegative" if len(levels) == 1 else "nondecreasing"
    values: list[Words] = [[*amount(r.at(t)), " at ", at(expression(t))] for t in levels]
    return [
        *blocks,
        Equations([(_in_bounds(problem, a, b), [r])]),
        say(f"The left side is {left}, but the right side is ", *listing(values), "."),
    ]


def farkas_steps(answer: Answer, farkas: Farkas) -> list[Block]:
    """Show the Farkas weights, and the contradiction that the weighted equations give."""
    problem = answer.problem
    return [*general_method(problem), Heading("The contradiction"), *contradiction(problem, farkas)]
