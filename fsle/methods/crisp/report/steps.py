"""The worked steps by which each method for a crisp matrix reaches its candidate.

The matrix is split as `A = B - C` into its positive and negative parts. The sums of the bounds are
then multiplied by `A`, and their widths by `B + C`. The steps are written out from the answer.
"""

from fsle.exact.curve import plus
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.records.answer import Answer
from fsle.records.bounds import stacked
from fsle.records.problem import Problem
from fsle.render.document import Block, Heading, MatrixBlock, glyph
from fsle.render.report.derivation import bounds, inverse, vector
from fsle.render.report.mathematics import paragraph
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
