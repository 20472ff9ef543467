"""The three classical methods, for a square system in which `A` and `|A|` are nonsingular.

The system is `A x = w`, where `A` is crisp. Each fuzzy number is a pair of bounds `lower` and
`upper`, which are functions of the membership level `z` in [0, 1].

`B` and `C` are the positive and the negative part of `A`, so `A = B - C` and `|A| = B + C`. The
unknowns have the widths `d = upper - lower` and the sums `g = upper + lower`. All three methods
give the same candidate, and differ in the crisp systems that they solve.
"""

from collections.abc import Sequence

from fsle.exact.curve import Curve, line, minus, plus
from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar
from fsle.linear.elimination import Elimination, SingularMatrix
from fsle.methods.crisp.find.verdict import decide_candidate, refute_by_widths
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, stacked, unstacked
from fsle.records.problem import Problem
from fsle.symbolic.expression import ZERO


class CrispSolver:
    """A solver of nonsingular crisp systems that eliminates each matrix once.

    It records the determinants, which become conditions on the parameters.
    """

    def __init__(self) -> None:
        self.determinants: list[Scalar] = []
        self._eliminations: dict[int, Elimination] = {}

    def elimination(self, matrix: Matrix) -> Elimination:
        if id(matrix) not in self._eliminations:
            self._eliminations[id(matrix)] = Elimination(matrix)
        return self._eliminations[id(matrix)]

    def __call__(self, matrix: Matrix, curves: Sequence[Curve]) -> list[Curve]:
        """Solve `matrix x = curves`, or raise `SingularMatrix`."""
        if matrix.height != matrix.width:
            raise SingularMatrix
        elimination = self.elimination(matrix)
        solution = elimination.solve_curves(curves)  # first, since a dense solve shows the rank
        if not elimination.is_invertible:
            raise SingularMatrix
        self.determinants.append(elimination.minor())
        return solution


def solve_by_mikaeilvand(problem: Problem, crisp: CrispSolver, effort: int) -> Answer:
    """Solve by the three steps of Mikaeilvand et al. (2020), section 3."""
    # Step 1: (B + C) d = w_upper - w_lower. A negative width refutes before A is factored.
    widths = _solve_for_widths(problem, crisp)
    if refutation := refute_by_widths(problem, widths, crisp.determinants, effort):
        return refutation
    # Step 2: A g = w_upper + w_lower.
    sums = crisp(problem.for_sums, problem.target_sums)
    # Step 3: the bounds (g - d)/2 and (g + d)/2 are the solution if they are fuzzy numbers.
    candidate = tuple(map(Bounds.around, sums, widths))
    return decide_candidate(problem, "mikaeilvand", candidate, crisp.determinants, effort)


def _solve_for_widths(problem: Problem, crisp: CrispSolver) -> list[Curve]:
    """Solve `|A| d = w_upper - w_lower`, by one of the two algorithms of Mikaeilvand et al."""
    if not problem.is_triangular:  # Algorithm 1
        return crisp(problem.for_widths, problem.target_widths)
    # Algorithm 2: for triangles d = d' (1 - z) with a constant d', which one crisp solve gives.
    at_zero = (width.pieces[0].get(0, ZERO) for width in problem.target_widths)
    scales = crisp(problem.for_widths, [line(value, value) for value in at_zero])
    return [line(scale.pieces[0].get(0, ZERO), ZERO) for scale in scales]


def solve_by_ezzati(problem: Problem, crisp: CrispSolver, effort: int) -> Answer:
    """Solve for the sums and then for the lower bounds, as Ezzati (2011) does."""
    # A g = w_upper + w_lower
    sums = crisp(problem.for_sums, problem.target_sums)
    # (B + C) lower = w_lower + C g
    shifts = problem.split.negative.apply(sums)
    right = [plus(w.lower, shift) for w, shift in zip(problem.targets, shifts, strict=True)]
    lowers = crisp(problem.for_widths, right)
    candidate = tuple(map(Bounds, lowers, map(minus, sums, lowers)))
    return decide_candidate(problem, "ezzati", candidate, crisp.determinants, effort)


def solve_by_friedman(problem: Problem, crisp: CrispSolver, effort: int) -> Answer:
    """Solve one crisp system of twice the size, as Friedman, Ming and Kandel (1998) do."""
    # S (lower, -upper) = (w_lower, -w_upper), where S = [[B, C], [C, B]]
    solution = crisp(problem.embedding, stacked(problem.targets))
    return decide_candidate(problem, "friedman", unstacked(solution), crisp.determinants, effort)
