import random

import numpy as np
import pytest
from flint import fmpq

import fsle
from fsle.exact.matrix import Matrix
from fsle.linear.elimination import Elimination
from fsle.linear.programme import Infeasible, Programme, ratio_test


def test_a_programme_that_sympy_takes_for_feasible():
    matrix = Matrix.from_lists([[fmpq(1), fmpq(1)], [fmpq(1), fmpq(2)]], 2)
    assert Programme(Elimination(matrix)).solve([fmpq(1), fmpq(0)]) == Infeasible([-1, 1])


def wide_programme(seed):
    """Some have dependent rows, a degenerate point, columns of far apart sizes, or no point."""
    r = random.Random(seed)
    sizes = [fmpq(10) ** r.randint(-40, 40) if seed % 4 == 3 else fmpq(1) for _ in range(20)]
    rows = [[r.randint(-2, 5) * size for size in sizes] for _ in range(10)]
    matrix = Matrix.from_lists(rows + rows[: seed % 2], 20)
    least = -fmpq(1, 10**30) if seed % 3 == 0 else fmpq(-3 * (seed % 3 - 1))
    point = [r.choice([least, fmpq(0), fmpq(0), fmpq(seed % 5)]) / size for size in sizes]
    return matrix, matrix.times([point])[0]


def test_guidance_changes_no_verdict(monkeypatch):
    """`solve` checks each point and each Farkas vector itself."""

    def verdicts(work):
        monkeypatch.setattr("fsle.linear.programme.UNGUIDED_WORK", work)
        cases = map(wide_programme, range(60))
        return [type(Programme(Elimination(matrix)).solve(b)) for matrix, b in cases]

    plain = verdicts(10**12)
    assert verdicts(0) == plain and 10 < plain.count(Infeasible) < 50


@pytest.mark.parametrize("status", ["solved", "no_solution"])
def test_a_wide_system_needs_no_exact_pivot(status, monkeypatch):
    monkeypatch.delattr("fsle.linear.programme._exchange")
    r = np.random.default_rng(1)
    A, x = r.integers(-5, 6, (60, 120)), np.sort(r.integers(-9, 9, (120, 3)))
    w = A.clip(0) @ x + A.clip(None, 0) @ x[:, ::-1]
    w[0] = w[0] if status == "solved" else w[0, 1] + np.array([-1, 0, 1])
    result = fsle.solve(A, w)
    assert result.status == status and result.verify()


def test_a_violation_too_small_for_floats_needs_no_exact_pivot(monkeypatch):
    """Most unknowns are zero, and `w` is rounded, so HiGHS first sees a solution that is none."""
    monkeypatch.delattr("fsle.linear.programme._exchange")
    r = np.random.default_rng(1)
    A, x = r.uniform(0, 5, (40, 80)), np.sort(r.integers(-9, 9, (80, 3)))
    with pytest.warns(fsle.FsleWarning, match="tiny margin"):
        result = fsle.solve(A, A[:, :5] @ x[:5])
    assert result.status == "no_solution" and result.verify()


def test_the_ratio_test_stops_at_the_first_variable_to_reach_zero():
    point = [fmpq(3), fmpq(1), fmpq(0)]
    assert ratio_test(point, [fmpq(-1), fmpq(-2), fmpq(5)]) == fmpq(1, 2)
    assert ratio_test(point, [fmpq(-1), fmpq(0), fmpq(-1)]) == 0
    assert ratio_test(point, [fmpq(1), fmpq(0), fmpq(2)]) is None
