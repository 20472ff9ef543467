"""The worked solution: each method's own steps, written out from the answer."""

from collections.abc import Sequence

from fsle.exact.curve import Curve, plus
from fsle.exact.elimination import Elimination
from fsle.exact.expression import LEVEL, ZERO
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar, expression
from fsle.records.answer import Answer, Farkas
from fsle.records.bounds import Bounds, stacked
from fsle.records.problem import Problem
from fsle.render import proofs
from fsle.render.record import (
    Block,
    Equations,
    Glyph,
    Heading,
    Math,
    Name,
    Table,
    glyph,
    indexed,
    say,
)
from fsle.render.sentences import at, listing

LARGEST_INVERTED = 6
MOST_LISTED = 12
_WIDTH = Glyph("upper(w) - lower(w)", r"\overline{w} - \underline{w}")
_SUM = Glyph("upper(w) + lower(w)", r"\overline{w} + \underline{w}")


def bound_rows(name: str, bounds: Bounds) -> list[tuple[Math, Math]]:
    return [([Name(name, side)], [curve]) for side, curve in bounds._asdict().items()]


def _listed(rows: list[tuple[Math, Math]], count: int) -> list[Block]:
    remark = [say(f"These are the first {MOST_LISTED} of {count}.")] * (count > MOST_LISTED)
    return [Equations(rows), *remark]


def _vector(letter: str, values: Sequence[Curve | Scalar]) -> list[Block]:
    shown = (v if isinstance(v, Curve) else expression(v) for v in values[:MOST_LISTED])
    return _listed([([indexed(letter, i)], [value]) for i, value in enumerate(shown)], len(values))


def _inverse(label: str, matrix: Matrix) -> list[Block]:
    """Only for show: fsle solves without forming an inverse."""
    if matrix.height != matrix.width or matrix.height > LARGEST_INVERTED:
        return []
    elimination = Elimination(matrix)
    columns = elimination.inverse_columns(range(matrix.height))
    shown = Table(Glyph(f"{label}^-1", f"{label}^{{-1}}"), columns.transposed())
    return [shown] if elimination.is_invertible else []


def _split(problem: Problem) -> list[Block]:
    b, c = problem.split
    text = say(
        "Split ",
        [glyph("A = B - C")],
        " into its positive and negative parts, so that ",
        [glyph("B + C = |A|")],
        ".",
    )
    if not problem.is_plain:
        text = say(
            "Fuzzy terms do not cancel. Moved to the left, they act on the sums of the bounds through ",
            [glyph("A = B - C")],
            ", the left coefficients minus the right ones, and on the widths through ",
            [glyph("B + C")],
            ", the same difference of their absolute values. The bounds of ",
            [glyph("w")],
            " are those of the right constants minus those of the left ones.",
        )
    tables = (
        Table(glyph(name), matrix) for name, matrix in (("A", problem.for_sums), ("B", b), ("C", c))
    )
    return [Heading("The matrices"), text, *tables]


def _widths(answer: Answer) -> list[Block]:
    problem = answer.problem
    tables = [Table(glyph("B + C"), problem.for_widths), *_inverse("(B + C)", problem.for_widths)]
    if not problem.is_triangular:
        solve = say(
            "Algorithm 1. The widths ",
            [glyph("d")],
            " solve ",
            [glyph("(B + C) d = r", r"(B + C)\,d = r")],
            ", where ",
            [glyph("r = "), _WIDTH],
            ".",
        )
        return [
            Heading("The widths"),
            solve,
            *tables,
            *_vector("r", problem.target_widths),
            *_vector("d", answer.widths),
        ]
    factor: Math = [glyph("(1 - "), LEVEL, glyph(")")]
    solve = say(
        "Algorithm 2. The data are triangular: ",
        [_WIDTH, glyph(" = r' "), *factor],
        ". So the widths are ",
        [glyph("d = d' "), *factor],
        ", where ",
        [glyph("(B + C) d' = r'", r"(B + C)\,d' = r'")],
        ".",
    )
    vectors = (("r'", problem.target_widths), ("d'", answer.widths))
    lists = (_vector(letter, [curve.at(ZERO) for curve in curves]) for letter, curves in vectors)
    return [Heading("The widths"), solve, *tables, *(block for part in lists for block in part)]


def _sums(answer: Answer) -> list[Block]:
    problem = answer.problem
    solve = say(
        "The sums ",
        [glyph("g")],
        " solve ",
        [glyph("A g = s", r"A\,g = s")],
        ", where ",
        [glyph("s = "), _SUM],
        ".",
    )
    vectors = _vector("s", problem.target_sums) + _vector("g", [pair.total for pair in answer.x])
    return [Heading("The sums"), solve, *_inverse("A", problem.for_sums), *vectors]


def _bounds(answer: Answer, *how: str | Math, x: Sequence[Bounds] = ()) -> list[Block]:
    pairs = zip(answer.names[:MOST_LISTED], x or answer.x, strict=False)
    return [
        say(*how),
        *_listed([row for pair in pairs for row in bound_rows(*pair)], len(answer.x)),
    ]


_HALVES: tuple[str | Math, ...] = (
    "The bounds are ",
    [Glyph("lower = (g - d)/2", r"\underline{x} = (g - d)/2")],
    " and ",
    [Glyph("upper = (g + d)/2", r"\overline{x} = (g + d)/2")],
    ".",
)


def _mikaeilvand(answer: Answer) -> list[Block]:
    blocks = _split(answer.problem) + _widths(answer)
    if not answer.x:
        return [
            *blocks,
            say(
                "A width is negative, so the work stops here, before any solve with ",
                [glyph("A")],
                ".",
            ),
        ]
    return [*blocks, *_sums(answer), Heading("The candidate"), *_bounds(answer, *_HALVES)]


def _ezzati(answer: Answer) -> list[Block]:
    problem = answer.problem
    shifts = problem.split[1].apply([pair.total for pair in answer.x])
    right = [plus(w.lower, shift) for w, shift in zip(problem.targets, shifts, strict=True)]
    equation = Glyph("(B + C) lower = r", r"(B + C)\,\underline{x} = r")
    solve = say(
        "Ezzati's method solves ",
        [equation],
        ", where ",
        [Glyph("r = lower(w) + C g", r"r = \underline{w} + C\,g")],
        ".",
    )
    upper = Glyph("upper = g - lower", r"\overline{x} = g - \underline{x}")
    return [
        *_split(problem),
        *_sums(answer),
        Heading("The candidate"),
        solve,
        *_inverse("(B + C)", problem.for_widths),
        *_vector("r", right),
        *_bounds(answer, "That gives the lower bounds, and ", [upper], "."),
    ]


_EMBEDDING: tuple[str | Math, ...] = (
    [Glyph("X = (lower(x), -upper(x))", r"X = (\underline{x}, -\overline{x})")],
    ", ",
    [Glyph("Y = (lower(w), -upper(w))", r"Y = (\underline{w}, -\overline{w})")],
    " and ",
    [Glyph("S = [[B, C], [C, B]]", r"S = \begin{pmatrix} B & C \\ C & B \end{pmatrix}")],
    ".",
)


def _friedman(answer: Answer) -> list[Block]:
    problem = answer.problem
    return [
        *_split(problem),
        Heading("The embedding"),
        say(
            "Friedman's method solves the crisp system ",
            [glyph("S X = Y")],
            ", where ",
            *_EMBEDDING,
        ),
        Table(glyph("S"), problem.embedding),
        *_inverse("S", problem.embedding),
        *_vector("Y", stacked(problem.targets)),
        Heading("The candidate"),
        *_bounds(answer, "The bounds are read off ", [glyph("X")], "."),
    ]


def _farkas(problem: Problem, farkas: Farkas) -> list[Block]:
    p, q, levels = farkas
    (weights,) = problem.embedding.transposed().times([[*p, *(-a for a in q)]])
    n, r = len(problem.unknowns), problem.weighted(p, q)
    left = Glyph(
        "a . lower(x) + b . upper(x) = r", r"a \cdot \underline{x} + b \cdot \overline{x} = r"
    )
    add = say(
        "Weight the equations for the lower bounds by ",
        [glyph("p")],
        " and those for the upper bounds by ",
        [glyph("q")],
        " (a Farkas vector). Their sum is ",
        [left],
        ".",
    )
    tables = (("p", p), ("q", q), ("a", weights[:n]), ("b", [-a for a in weights[n:]]))
    rows = [Table(glyph(name), Matrix.from_lists([values], len(values))) for name, values in tables]
    if len(levels) == 1:
        why = say(
            "Since ",
            [Glyph("b = -a >= 0", r"b = -a \ge 0")],
            ", the left side is a sum of widths with nonnegative weights, and cannot be negative.",
        )
    else:
        why = say(
            "Since ",
            [Glyph("a >= 0 >= b", r"a \ge 0 \ge b")],
            ", the left side cannot fall as the level rises.",
        )
    values = listing(
        [[[expression(r.at(level))], " at ", at(expression(level))] for level in levels]
    )
    return [
        Heading("The contradiction"),
        add,
        *rows,
        Equations([([glyph("r")], [r])]),
        why,
        say("But ", [glyph("r")], " is ", *values, "."),
    ]


def _general(answer: Answer) -> list[Block]:
    problem = answer.problem
    method = say(
        "The system is not square, or one of ", [glyph("A")], " and ", [glyph("B + C")],
        " has no inverse. A solution needs sums with ", [glyph("A g = ", r"A\,g = "), _SUM],
        " and widths with ", [glyph("(B + C) d = ", r"(B + C)\,d = "), _WIDTH], ".",
    )  # fmt: skip
    blocks = [*_split(problem), Heading("The method"), method]
    if answer.farkas is not None:
        return blocks + _farkas(problem, answer.farkas)
    if not answer.has_solution or (answer.unique and not answer.pins):
        return blocks + _bounds(
            answer, "Both matrices have independent columns, so there is one candidate."
        )
    search = say(
        "Linear programmes find widths ", [Glyph("d >= 0", r"d \ge 0")], " at ", at(expression(1)),
        ", and for each piece and each jump rates ", [Glyph("X' >= 0", r"X' \ge 0")], " with ",
        [glyph("S X' = Y'")], ", where ", *_EMBEDDING,
    )  # fmt: skip
    blocks += [search, *_bounds(answer, "Together they give these bounds.")]
    if answer.other:
        blocks += _bounds(answer, "A second solution shows that there are many.", x=answer.other)
    elif answer.pins:
        blocks.append(say("Each programme has one feasible point only, so the solution is unique."))
    return blocks


def _hull(answer: Answer) -> list[Block]:
    problem = answer.problem
    formulas = say(
        "At each level the right-hand side ranges over a box. The exact range of each unknown has the sum ",
        [Glyph("g = A^-1 (", r"g = A^{-1}("), _SUM, glyph(")")], " and the width ",
        [Glyph("d = |A^-1| (", r"d = |A^{-1}|\,("), _WIDTH, glyph(")")], ".",
    )  # fmt: skip
    blocks: list[Block] = [Heading("The hull"), formulas]
    if not problem.is_plain:
        blocks.append(
            say(
                "Here ",
                [glyph("A")],
                " holds the left coefficients minus the right ones, and ",
                [glyph("w")],
                " is the right constant minus the left one.",
            )
        )
    blocks += [Table(glyph("A"), problem.for_sums), *_inverse("A", problem.for_sums)]
    if answer.positive_vector:
        reason = say(
            "No entry off the diagonal is positive, and this ", [glyph("v > 0")], " has ", [glyph("A v > 0")],
            ". So ", [glyph("A")], " is an M-matrix, its inverse is nonnegative, and one solve gives ", [glyph("d")], ".",
        )  # fmt: skip
        blocks += [reason, *_vector("v", answer.positive_vector)]
    blocks += _vector("g", [pair.total for pair in answer.x]) + _vector("d", answer.widths)
    fuzzy = say("They are nested like the cuts of ", [glyph("w")], ", so they are fuzzy numbers.")
    return [*blocks, *_bounds(answer, *_HALVES), fuzzy]


_METHODS = {
    "mikaeilvand": _mikaeilvand,
    "ezzati": _ezzati,
    "friedman": _friedman,
    "general": _general,
    "hull": _hull,
}


def steps(answer: Answer) -> list[Block]:
    if not (answer.widths or answer.farkas):
        return []
    blocks = _METHODS[answer.method](answer)
    if answer.proofs:
        order = say(
            "Bounds that are monotone, and in order at ",
            at(expression(1)),
            ", are in order at every level.",
        )
        blocks += [Heading("The proof"), order]
        for name, bounds, proof in zip(
            answer.names[:MOST_LISTED], answer.x, answer.proofs, strict=False
        ):
            blocks += proofs.number_proof(name, bounds, proof)
        if len(answer.x) > MOST_LISTED:
            blocks.append(
                say(
                    f"These are the first {MOST_LISTED} of {len(answer.x)} proofs; the JSON export has them all."
                )
            )
    return blocks
