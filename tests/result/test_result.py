"""The candidate satisfies the equations, whichever question was asked."""

from functools import partial

import pytest
import sympy as sp

import fsle
from fsle import z

A, W = [[1, 1], [1, 2]], [(0, 2, 5), (2, 3, 5)]


@pytest.mark.parametrize(
    "question",
    [fsle.hull, fsle.nearest, partial(fsle.hull, only=[1]), partial(fsle.hull, tolerance=1e-3)],
)
def test_the_candidate_of_another_question_satisfies_the_equations(question):
    result = question(A, W)
    products = (sp.Matrix(A) * sp.Matrix(result.candidate)).expand()
    assert products == sp.Matrix([[2 * z, 5 - 3 * z], [2 + z, 5 - 2 * z]])
    assert result.weak() == fsle.solve(A, W).weak()
    assert result.sums == tuple(sp.expand(x.lower + x.upper) for x in result)


def test_there_may_be_no_candidate():
    assert fsle.nearest([[1], [1]], [1, 2]).candidate is None
    assert fsle.hull([[(1, 2, 3)]], [1]).candidate is None
