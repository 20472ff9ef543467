"""The worked solution: each method's own steps, written out from the answer."""

from collections.abc import Sequence

from fsle.exact.curve import Curve, plus
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar, expression
from fsle.linear.elimination import Elimination
from fsle.linear.modular import independent_modulo_prime
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, stacked
from fsle.records.problem import Problem
from fsle.render.document import (
    RESULT,
    Block,
    Equations,
    Heading,
    Math,
    Name,
    Table,
    Vector,
    glyph,
    note,
    say,
)
from fsle.render.report import number_proofs as proofs
from fsle.symbolic.expression import ZERO

LARGEST_INVERTED = 6
MOST_LISTED = 12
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
    "$X = (lower(x), -upper(x))$, $Y = (lower(w), -upper(w))$, and $S$ has the blocks $B, C$ "
    "above $C, B$."
)


def bound_rows(name: str, pair: Bounds) -> list[tuple[Math, Math]]:
    return [([Name(name, side)], [curve]) for side, curve in pair._asdict().items()]


def vector(letter: str, values: Sequence[Curve | Scalar]) -> list[Block]:
    shown: Math = [v if isinstance(v, Curve) else expression(v) for v in values[:MOST_LISTED]]
    return [Vector(glyph(letter), shown, len(values))]


def _first(count: int) -> list[Block]:
    return [say(f"These are the first {MOST_LISTED} of {count}.")] * (count > MOST_LISTED)


def bounds(answer: Answer, how: str, x: Sequence[Bounds] = ()) -> list[Block]:
    """How bounds arise, and what they are. Those of an answer stand once, under its verdict."""
    if answer.has_solution and not x:
        return [note(how)]
    pairs = zip(answer.names[:MOST_LISTED], x or answer.x, strict=False)
    rows = [row for pair in pairs for row in bound_rows(*pair)]
    return [note(how), Equations(rows), *_first(len(answer.x))]


def inverse(label: str, matrix: Matrix) -> list[Block]:
    """Only for show: fsle solves without forming an inverse."""
    if matrix.height != matrix.width or matrix.height > LARGEST_INVERTED:
        return []
    elimination = Elimination(matrix)
    shown = Table(
        glyph(f"{label}^-1"), elimination.inverse_columns(range(matrix.height)).transposed()
    )
    return [shown] if elimination.is_invertible else []


def _split(problem: Problem, method: str) -> list[Block]:
    text = "Split $A = B - C$ into its positive and negative parts, so that $B + C = |A|$."
    if not problem.is_plain:
        text = (
            "Fuzzy terms do not cancel. They act on the sums of the bounds through $A = B - C$, "
            "the left coefficients minus the right ones, and on the widths through $B + C$, the "
            "same difference of their absolute values. The bounds of $w$ are those of the right "
            "constants minus those of the left ones."
        )
    tables = map(Table, map(glyph, "ABC"), (problem.for_sums, *problem.split))
    return [Heading("The method"), note(f"{method} {text}"), *tables]


def _widths(answer: Answer) -> list[Block]:
    problem = answer.problem
    text = "They solve $(B + C) d = r$, where $r = upper(w) - lower(w)$."
    vectors = vector("r", problem.target_widths) + vector("d", answer.widths)
    if problem.is_triangular:
        text = (
            "The data are triangular, with $upper(w) - lower(w) = (1 - z) r$. "
            "So $d = (1 - z) d'$, where $(B + C) d' = r$."
        )
        vectors = vector("r", [curve.at(ZERO) for curve in problem.target_widths])
        vectors += vector("d'", [curve.at(ZERO) for curve in answer.widths])
    opening = "The widths are $d = upper(x) - lower(x)$."
    return [note(f"{opening} {text}"), *inverse("(B + C)", problem.for_widths), *vectors]


def _sums(answer: Answer) -> list[Block]:
    return [
        note(
            "The sums $g = upper(x) + lower(x)$ solve $A g = s$, where $s = upper(w) + lower(w)$."
        ),
        *inverse("A", answer.problem.for_sums),
        *vector("s", answer.problem.target_sums),
        *vector("g", [pair.total for pair in answer.x]),
    ]


def _mikaeilvand(answer: Answer) -> list[Block]:
    number = 2 if answer.problem.is_triangular else 1
    blocks = _split(answer.problem, f"This is Algorithm {number} of {MIKAEILVAND}.") + _widths(
        answer
    )
    if not answer.x:
        return [*blocks, note("A width is negative, so the sums are not needed.")]
    return [*blocks, *_sums(answer), *bounds(answer, HALVES)]


def _ezzati(answer: Answer) -> list[Block]:
    problem = answer.problem
    shifts = problem.split.negative.apply([pair.total for pair in answer.x])
    return [
        *_split(answer.problem, f"This is the method of {EZZATI}."),
        *_sums(answer),
        note("The lower bounds solve $(B + C) lower(x) = r$, where $r = lower(w) + C g$."),
        *inverse("(B + C)", problem.for_widths),
        *vector("r", list(map(plus, (w.lower for w in problem.targets), shifts))),
        *bounds(answer, "The upper bounds are $upper(x) = g - lower(x)$."),
    ]


def _friedman(answer: Answer) -> list[Block]:
    problem = answer.problem
    return [
        *_split(answer.problem, f"This is the method of {FRIEDMAN}."),
        note(f"The bounds solve the crisp system $S X = Y$, where {EMBEDDING}"),
        Table(glyph("S"), problem.embedding),
        *inverse("S", problem.embedding),
        *vector("Y", stacked(problem.targets)),
        *bounds(answer, "They are read off $X = S^-1 Y$."),
    ]


def singular_matrices(problem: Problem) -> tuple[bool, bool]:
    """Whether the square matrices for the sums and for the widths are singular."""
    sums, widths = (
        not (independent_modulo_prime(matrix) or Elimination(matrix).is_invertible)
        for matrix in (problem.for_sums, problem.for_widths)
    )
    return sums, widths


def _obstacle(problem: Problem) -> str:
    height, width = len(problem.rhs), len(problem.unknowns)
    if height != width:
        return f"The matrices are {height} by {width}, so they have no inverses."
    return _SINGULAR[singular_matrices(problem)]


def general_method(problem: Problem) -> list[Block]:
    needs = (
        "A solution needs sums $g = upper(x) + lower(x)$ with $A g = upper(w) + lower(w)$, and "
        "widths $d = upper(x) - lower(x)$ with $(B + C) d = upper(w) - lower(w)$."
    )
    method = f"Sums and widths are taken apart as in {MIKAEILVAND}."
    return [*_split(problem, method), note(f"{needs} {_obstacle(problem)}")]


def _general(answer: Answer) -> list[Block]:
    why = "Both have independent columns, so there is one candidate."
    return general_method(answer.problem) + bounds(answer, why)


_METHODS = {
    "mikaeilvand": _mikaeilvand,
    "ezzati": _ezzati,
    "friedman": _friedman,
    "general": _general,
}


def candidate(answer: Answer) -> list[Block]:
    """How the answer's method finds the one candidate of a crisp system."""
    return _METHODS[answer.method](answer) if answer.method in _METHODS else []


def proof(answer: Answer) -> list[Block]:
    """The place of the result, and then why `x` is a vector of fuzzy numbers."""
    if not answer.proofs:
        return []
    numbers = list(zip(answer.names, answer.x, answer.proofs, strict=False))
    return [RESULT, Heading("The proof"), *proofs.fuzzy_numbers(numbers)]
