"""The hull: `A^-1 w` in fuzzy arithmetic, with as little of the inverse as will do."""

from collections.abc import Sequence

from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar, is_nonnegative, signs
from fsle.linear.elimination import Elimination
from fsle.methods.hull.evidence import Hull
from fsle.records.answer import Answer, Status, Vector
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.solvers.crisp import CrispSolver, Singular
from fsle.solvers.verdict import conclude
from fsle.symbolic.expression import ONE


def hull(problem: Problem, question: Question, effort: int) -> Answer:
    matrix, crisp = problem.for_sums, CrispSolver()
    totals, spans = [w.total for w in problem.ranges], [w.width for w in problem.ranges]
    vector: Vector = ()
    if question.only or question.outputs:
        rows, determinant = _responses(matrix, question.combinations(problem))
        sums, widths, determinants = rows.apply(totals), abs(rows).apply(spans), [determinant]
    else:
        sums, elimination = crisp(matrix, totals), crisp.elimination(matrix)
        vector, determinants = _positive_vector(elimination), crisp.determinants
        widths = crisp(matrix, spans) if vector else _spread(elimination, spans)
    x = tuple(map(Bounds.around, sums, widths))
    answer = Answer(problem, question, "hull", Status.SOLVED, Hull(vector), x, unique=True)
    return conclude(answer, determinants, effort)


def _responses(matrix: Matrix, combinations: Matrix) -> tuple[Matrix, Scalar]:
    """`C A^-1`, by one transposed solve for each row of `C`."""
    if matrix.height == matrix.width:
        elimination = Elimination(matrix.transposed())
        rows = Matrix.from_lists(elimination.solve(combinations.lists()), matrix.width)
        if elimination.is_invertible:
            return rows, elimination.minor()
    raise Singular


def _positive_vector(elimination: Elimination) -> Vector:
    """`v > 0` with `A v > 0` for an M-matrix, whose inverse is nonnegative; otherwise empty."""
    rows = elimination.matrix.rows
    if not all(is_nonnegative(-a) for i, row in enumerate(rows) for j, a in row.items() if i != j):
        return ()
    (vector,) = elimination.solve([[ONE] * len(rows)])
    return tuple(vector) if all(signs(v) == {1} for v in vector) else ()


def _spread(elimination: Elimination, spans: Sequence[Curve]) -> list[Curve]:
    """`|A^-1| d`. A crisp entry of `w` needs no column of the inverse."""
    fuzzy = [i for i, span in enumerate(spans) if any(span.pieces)]
    columns = abs(elimination.inverse_columns(fuzzy)).transposed()
    return columns.apply([spans[i] for i in fuzzy])
