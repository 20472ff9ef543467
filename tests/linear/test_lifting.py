"""Refinement in floats gives FLINT's exact solution, or else nothing."""

import numpy as np
import pytest
from flint import fmpq, fmpz_mat

import fsle
from fsle.exact.matrix import Matrix
from fsle.linear.lifting import solve_by_lifting


def lifted(A, right):
    matrix = Matrix.from_lists([list(map(fmpq, row)) for row in A.tolist()], len(A))
    return solve_by_lifting(matrix, matrix.to_flint(), fmpz_mat(right.tolist()))


@pytest.mark.parametrize("seed", range(10))
def test_the_solution_is_exact(seed):
    r, n = np.random.default_rng(seed), 5 + 6 * seed
    A, right = r.integers(-9, 10, (n, n)), r.integers(-999, 999, (n, 3))
    A[: n // 2, n // 2 :] *= seed % 2  # The entries of the solution then differ in denominator.
    right[:, 1], right[:, 2] = 0, A @ r.integers(-9, 9, n)
    assert lifted(A, right) == fmpz_mat(A.tolist()).solve(fmpz_mat(right.tolist()))


@pytest.mark.parametrize("seed", range(10))
def test_a_singular_matrix_has_no_only_solution(seed):
    A = np.random.default_rng(seed).integers(-9, 10, (30, 30))
    A[-1] = A[0] + 3 * A[1]
    assert lifted(A, A[:, :1]) is None


@pytest.mark.parametrize("diagonal", [200, 10**7, 200.5])
def test_solve_finds_a_planted_solution(diagonal, monkeypatch):
    monkeypatch.setattr("fsle.linear.elimination.SMALLEST_LIFTED", 0)
    r = np.random.default_rng(0)
    A, x = r.integers(-9, 10, (20, 20)) + diagonal * np.eye(20), np.sort(r.integers(-9, 9, (20, 3)))
    result = fsle.solve(A, A.clip(0) @ x + A.clip(None, 0) @ x[:, ::-1])
    assert list(result.x) == [fsle.triangular(*points) for points in x.tolist()]
