"""Check a hull against its definition."""

from collections.abc import Sequence

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import check_independent
from fsle.exact.curve import Column, Curve, common_knots, minus
from fsle.exact.matrix import Matrix, unit_column
from fsle.exact.scalar import is_nonnegative, is_zero, signs
from fsle.linear.elimination import Elimination
from fsle.methods.hull.evidence import Hull
from fsle.records.answer import Answer


def _check_same(left: Sequence[Curve], right: Sequence[Curve]) -> None:
    gaps = (piece for a, b in zip(left, right, strict=True) for piece in minus(a, b).pieces)
    insist(all(is_zero(c) for piece in gaps for c in piece.values()), "this is not the hull")


def _check_defined(answer: Answer, given: Assumptions) -> None:
    """The hull has no proofs of its own, so it may use only the functions that `w` uses."""
    ours, theirs = (
        [c for pair in pairs for c in pair] for pairs in (answer.x, answer.problem.given)
    )
    knots = common_knots(ours + theirs)
    used, proved = (
        {(k, basis) for c in curves for k, piece in enumerate(c.on(knots)) for basis in piece}
        for curves in (ours, theirs)
    )
    insist(all(isinstance(basis, int) for _, basis in used - proved), "this is not the hull")
    given.check_real(c for curve in ours for piece in curve.pieces for c in piece.values())


def _solutions(matrix: Matrix, columns: list[Column]) -> Matrix:
    """One row for each column. They are multiplied back, so the solve is not trusted."""
    found = Elimination(matrix).solve(columns)
    for column, image in zip(columns, matrix.times(found), strict=True):
        gaps = (a - b for a, b in zip(image, column, strict=True))
        insist(all(map(is_zero, gaps)), "the matrix has no inverse")
    return Matrix.from_lists(found, matrix.width)


def check(answer: Answer, evidence: Hull, given: Assumptions) -> None:
    """The sums are `A^-1` times those of `w`, and the widths are `|A^-1|` times those of `w`.

    For the outputs `C x`, the matrix `C A^-1` takes the place of the inverse.
    """
    matrix, ranges = answer.problem.for_sums, answer.problem.ranges
    insist(matrix.height == matrix.width and answer.unique, "the matrix has no inverse")
    insist(len(answer.x) == len(answer.names), "an unknown has no bounds")
    check_independent(matrix, given)
    _check_defined(answer, given)
    given.check_real(evidence.positive_vector)
    totals, spans = [w.total for w in ranges], [w.width for w in ranges]
    sums = [pair.total for pair in answer.x]
    if answer.question.only or answer.question.outputs:
        combinations = answer.question.combinations(answer.problem)
        given.check_real(combinations.entries())
        rows = _solutions(matrix.transposed(), combinations.lists())
        return _check_same([*sums, *answer.widths], [*rows.apply(totals), *abs(rows).apply(spans)])
    _check_same(matrix.apply(sums), totals)
    if vector := list(evidence.positive_vector):  # an M-matrix, whose inverse is nonnegative
        beside = (a for i, row in enumerate(matrix.rows) for j, a in row.items() if i != j)
        insist(len(vector) == matrix.width, "the positive vector does not fit the system")
        positive = all(signs(v) == {1} for v in vector + matrix.times([vector])[0])
        insist(positive and all(is_nonnegative(-a) for a in beside), "A is not an M-matrix")
        return _check_same(matrix.apply(answer.widths), spans)
    fuzzy = [i for i, span in enumerate(spans) if any(span.pieces)]
    units = [unit_column(i, matrix.height) for i in fuzzy]
    columns = abs(_solutions(matrix, units)).transposed()
    return _check_same(answer.widths, columns.apply([spans[i] for i in fuzzy]))
