"""Check a hull against its definition."""

from collections.abc import Sequence

from fsle.checker.claims import Assumptions, insist
from fsle.checker.equations import check_independent
from fsle.exact.algebra import reduces_to_zero
from fsle.exact.curve import Curve, minus
from fsle.exact.elimination import Elimination
from fsle.exact.matrix import Matrix, unit_column
from fsle.exact.piece import piece_expression
from fsle.exact.scalar import is_nonnegative, is_zero, signs
from fsle.records.answer import Answer


def _check_same(left: Sequence[Curve], right: Sequence[Curve]) -> None:
    """The bounds of a hull have no proofs of their own, so they must agree as formulas."""
    gaps = (piece for a, b in zip(left, right, strict=True) for piece in minus(a, b).pieces)
    same = all(reduces_to_zero(piece_expression(piece)) for piece in gaps if piece)
    insist(same, "the bounds are not those of the hull")


def _inverse_columns(matrix: Matrix, indices: list[int]) -> Matrix:
    """Columns of the inverse, as rows. They are multiplied back, so the solve is not trusted."""
    found = Elimination(matrix).inverse_columns(indices)
    for j, image in zip(indices, matrix.times(found.lists()), strict=True):
        gaps = (a - b for a, b in zip(image, unit_column(j, matrix.height), strict=True))
        insist(all(map(is_zero, gaps)), "the matrix has no inverse")
    return found


def check_hull(answer: Answer, given: Assumptions) -> None:
    """The sums are `A^-1` times those of `w`, and the widths are `|A^-1|` times those of `w`."""
    matrix, ranges = answer.problem.for_sums, answer.problem.ranges
    insist(matrix.height == matrix.width and answer.unique, "the matrix has no inverse")
    insist(len(answer.x) == len(answer.names), "an unknown has no bounds")
    check_independent(matrix, given)
    totals, spans = [w.total for w in ranges], [w.width for w in ranges]
    sums = [pair.total for pair in answer.x]
    if answer.only:
        rows = _inverse_columns(matrix.transposed(), list(answer.only))
        return _check_same([*sums, *answer.widths], [*rows.apply(totals), *abs(rows).apply(spans)])
    _check_same(matrix.apply(sums), totals)
    if vector := list(answer.positive_vector):  # an M-matrix, whose inverse is nonnegative
        beside = (a for i, row in enumerate(matrix.rows) for j, a in row.items() if i != j)
        insist(len(vector) == matrix.width, "the positive vector does not fit the system")
        positive = all(signs(v) == {1} for v in vector + matrix.times([vector])[0])
        insist(positive and all(is_nonnegative(-a) for a in beside), "A is not an M-matrix")
        return _check_same(matrix.apply(answer.widths), spans)
    fuzzy = [i for i, span in enumerate(spans) if any(span.pieces)]
    columns = abs(_inverse_columns(matrix, fuzzy)).transposed()
    return _check_same(answer.widths, columns.apply([spans[i] for i in fuzzy]))
