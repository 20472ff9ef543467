"""The worked steps by which each method for a crisp matrix reaches its candidate.

The matrix is split as `A = B - C` into its positive and negative parts. The sums of the bounds are
then multiplied by `A`, and their widths by `B + C`. The steps are written out from the answer.
A refutation by Farkas' lemma shows the weights, and the contradiction that they give.
"""

from collections.abc import Sequence

from fsle.exact.curve import plus
from fsle.exact.scalar import Scalar, expression, is_zero
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.methods.crisp.evidence import Farkas
from fsle.records.answer import Answer
from fsle.records.bounds import stacked
from fsle.records.problem import Problem
from fsle.render.document import (
    Block,
    Equations,
    Heading,
    Math,
    MatrixBlock,
    Name,
    Words,
    glyph,
    say,
)
from fsle.render.report import derivation
from fsle.render.report.derivation import bounds, inverse, vector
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
from fsle.symbolic.expression import ZERO

MIKAEILVAND = "Mikaeilvand, Noeiaghdam, Noeiaghdam and Nieto (Mathematics 8, 2020, article 850)"
EZZATI = "Ezzati (Soft Computing 15, 2011)"
FRIEDMAN = "Friedman, Ming and Kandel (Fuzzy Sets and Systems 96, 1998)"
_SINGULAR = {
    (True, True): "Both $A$ and $B + C$ are singular.",
    (True, False): "Here $A$ is singular, though $B + C$ is not.",
    (False, True): "Here $B + C$ is singular, though $A$ is not.",
    (False, False): "",
}
HALVES = "The bounds are $lower(x) = (g - d)/2$ and $upper(x) = (g + d)/2$."
EMBEDDING = (
    "$X = (lower(x), -upper(x))$, $Y = (lower(w), -upper(w))$, and $S$ is the matrix with the "
    "block rows $(B, C)$ and $(C, B)$."
)


def _method_heading(problem: Problem, method: str) -> list[Block]:
    """Open the derivation with the sentence `method` and the matrices `A`, `B` and `C`."""
    text = "Split $A = B - C$ into its positive and negative parts, so that $B + C = |A|$."
    if not problem.is_plain:
        text = f"Let $A$ be the matrix of the coefficients. {text}"
    if problem.right or len(problem.left) > 1:
        text = (
            "Each entry of $A$ is the sum of the coefficients of one unknown in one equation, "
            "where those on the right side are subtracted. The matrix $B$ is formed in this way "
            "from the positive coefficients alone, and $C$ from the absolute values of the "
            "negative ones, so that $A = B - C$."
        )
    if not problem.is_plain:
        text = (
            f"Since fuzzy terms do not cancel, the equations are taken bound by bound. {text} Let "
            "each bound of $w$ be that of the constants on the right minus that on the left."
        )
    tables = map(MatrixBlock, map(glyph, "ABC"), (problem.for_sums, *problem.split))
    blocks: list[Block] = [Heading("The method"), paragraph(f"{method} {text}"), *tables]
    if not problem.is_plain:
        blocks += vector("lower(w)", [w.lower for w in problem.targets])
        blocks += vector("upper(w)", [w.upper for w in problem.targets])
    return blocks


def _width_steps(answer: Answer) -> list[Block]:
    problem = answer.problem
    text = "solve $(B + C) d = r$, where $r = upper(w) - lower(w)$."
    vectors = vector("r", problem.target_widths) + vector("d", answer.widths)
    if problem.is_triangular:
        text = (
            "solve $(B + C) d = upper(w) - lower(w)$. Here the right side is $(1 - z) r$ for a "
            "constant vector $r$, so $d = (1 - z) d_0$, where $(B + C) d_0 = r$."
        )
        vectors = vector("r", [curve.at(ZERO) for curve in problem.target_widths])
        vectors += vector("d_0", [curve.at(ZERO) for curve in answer.widths])
    opening = "The widths $d = upper(x) - lower(x)$"
    return [paragraph(f"{opening} {text}"), *inverse("(B + C)", problem.for_widths), *vectors]


def _sum_steps(answer: Answer) -> list[Block]:
    return [
        paragraph(
            "The sums $g = upper(x) + lower(x)$ solve $A g = s$, where $s = upper(w) + lower(w)$."
        ),
        *inverse("A", answer.problem.for_sums),
        *vector("s", answer.problem.target_sums),
        *vector("g", [pair.total for pair in answer.x]),
    ]


def _mikaeilvand(answer: Answer) -> list[Block]:
    number = 2 if answer.problem.is_triangular else 1
    blocks = _method_heading(
        answer.problem, f"We apply Algorithm {number} of {MIKAEILVAND}."
    ) + _width_steps(answer)
    if not answer.x:
        return [*blocks, paragraph("A fuzzy number has no negative width, so the method stops.")]
    return [*blocks, *_sum_steps(answer), *bounds(answer, HALVES)]


def _ezzati(answer: Answer) -> list[Block]:
    problem = answer.problem
    shifts = problem.split.negative.apply([pair.total for pair in answer.x])
    return [
        *_method_heading(answer.problem, f"We apply the method of {EZZATI}."),
        *_sum_steps(answer),
        paragraph("The lower bounds solve $(B + C) lower(x) = r$, where $r = lower(w) + C g$."),
        *inverse("(B + C)", problem.for_widths),
        *vector("r", list(map(plus, (w.lower for w in problem.targets), shifts))),
        *bounds(answer, "The upper bounds are $upper(x) = g - lower(x)$."),
    ]


def _friedman(answer: Answer) -> list[Block]:
    problem = answer.problem
    return [
        *_method_heading(answer.problem, f"We apply the method of {FRIEDMAN}."),
        paragraph(f"The bounds solve the crisp system $S X = Y$, where {EMBEDDING}"),
        MatrixBlock(glyph("S"), problem.embedding),
        *inverse("S", problem.embedding),
        *vector("Y", stacked(problem.targets)),
        *bounds(answer, "The bounds are the entries of $X = S^-1 Y$."),
    ]


def singular_matrices(problem: Problem) -> tuple[bool, bool]:
    """Tell whether the square matrix for the sums, and that for the widths, is singular."""
    sums, widths = (
        not (independent_modulo_prime(matrix) or Elimination(matrix).is_invertible)
        for matrix in (problem.for_sums, problem.for_widths)
    )
    return sums, widths


def why_no_inverse(problem: Problem) -> str:
    height, width = len(problem.rhs), len(problem.unknowns)
    if height != width:
        return f"The matrices are {height} by {width}, and so are not square."
    return _SINGULAR[singular_matrices(problem)]


def general_method(problem: Problem) -> list[Block]:
    """State the equations for the sums and the widths, and why no classical method applies."""
    needs = (
        "The system holds if and only if the sums $g = upper(x) + lower(x)$ solve "
        "$A g = upper(w) + lower(w)$ and the widths $d = upper(x) - lower(x)$ solve "
        "$(B + C) d = upper(w) - lower(w)$."
    )
    method = f"We separate the sums of the bounds from their widths, as do {MIKAEILVAND}."
    return [*_method_heading(problem, method), paragraph(f"{needs} {why_no_inverse(problem)}")]


def _general(answer: Answer) -> list[Block]:
    return [
        *general_method(answer.problem),
        paragraph("Both matrices have linearly independent columns, so these equations determine"),
        *vector("g", [pair.total for pair in answer.x]),
        *vector("d", [pair.width for pair in answer.x]),
        *bounds(answer, HALVES),
    ]


_METHODS = {
    "mikaeilvand": _mikaeilvand,
    "ezzati": _ezzati,
    "friedman": _friedman,
    "general": _general,
}


def candidate_steps(answer: Answer) -> list[Block]:
    """Show how the answer's method finds the only candidate of a crisp system."""
    return _METHODS[answer.method](answer) if answer.method in _METHODS else []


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
