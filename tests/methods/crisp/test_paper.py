"""The three examples of Mikaeilvand et al. (2020), with every intermediate value."""

import pytest
from sympy import Rational as R

import fsle
from fsle import z
from tests.truth import EXAMPLE, REFUSED, at, verified

THIRD = [[1, 1], [1, 2]], [(4 * z, 6 - 2 * z), (5 * z, 8 - 3 * z)]


def assert_steps_show(result, *parts):
    steps = " ".join(str(result.steps()).replace("[ ", "[").split())
    for part in parts:
        assert part in steps


def test_example_1():
    result = fsle.solve(*EXAMPLE)
    assert result.widths == (R(3, 2) - 3 * z / 2, R(1, 2) - z / 2)
    assert result.sums == ((17 - z) / 4, (9 - z) / 4)
    assert [(n.lower, n.upper) for n in result.x] == [
        ((11 + 5 * z) / 8, (23 - 7 * z) / 8),
        ((7 + z) / 8, (11 - 3 * z) / 8),
    ]
    assert_steps_show(
        result,
        "B = [1 0] [1 3]",
        "C = [0 1] [0 0]",
        "(B + C)^-1 = [3/2 -1/2] [-1/2 1/2]",
        "r = [2, 3] d_0 = [3/2, 1/2]",
        "A^-1 = [3/4 1/4] [-1/4 1/4]",
        "s = [2, 11 - z]",
    )


def test_example_2_with_its_misprint_corrected():
    result = verified(fsle.solve(*REFUSED))
    assert result.widths == (7 - 7 * z, z - 1, 4 * z - 4)
    assert (result.witness.condition, result.witness.unknown) == ("width", 1)
    assert_steps_show(
        result,
        "B = [1 1 0] [1 0 1] [2 1 3]",
        "C = [0 0 1] [0 2 0] [0 0 0]",
        "(B + C)^-1 = [5 -2 -1] [-1 1 0] [-3 1 1]",
        "r = [2, 1, 1] d_0 = [7, -1, -4]",
    )
    assert at(result.weak()[1], 0) == (R(-21, 13), R(-8, 13))
    with pytest.raises(fsle.NoSolutionError, match="width of x2"):
        _ = result.x


def test_example_3():
    result = fsle.solve(*THIRD)
    assert (result.widths, result.sums) == ((4 - 4 * z, 2 - 2 * z), (4 + 2 * z, 2))
    assert result.candidate == ((3 * z, 4 - z), (z, 2 - z))
    assert_steps_show(result, "C = [0 0] [0 0]", "(B + C)^-1 = [2 -1] [-1 1]", "r = [6, 8]")
    assert_steps_show(result, "A^-1 = [2 -1] [-1 1]", "s = [2*z + 6, 2*z + 8]")


@pytest.mark.parametrize(
    ("method", "system", "solved_with"),
    [
        ("mikaeilvand", EXAMPLE, [[[1, 1], [1, 3]], [[1, -1], [1, 3]]]),
        ("mikaeilvand", REFUSED, [[[1, 1, 1], [1, 2, 1], [2, 1, 3]]]),  # A is never factored
        ("ezzati", EXAMPLE, [[[1, -1], [1, 3]], [[1, 1], [1, 3]]]),
        ("friedman", EXAMPLE, [[[1, 0, 0, 1], [1, 3, 0, 0], [0, 1, 1, 0], [0, 0, 1, 3]]]),
    ],
)
def test_each_method_solves_with_its_own_matrices(method, system, solved_with, monkeypatch):
    from fsle.linear import elimination

    seen, factor = [], elimination._factor
    monkeypatch.setattr(elimination, "_factor", lambda m: seen.append(m.lists()) or factor(m))
    fsle.solve(*system, method=method)
    assert seen == solved_with


def test_each_method_shows_its_own_steps():
    steps = {m: str(fsle.solve(*EXAMPLE, method=m).steps()) for m in ("ezzati", "friedman")}
    assert "lower(w) + C g" in steps["ezzati"]
    assert "S X = Y" in steps["friedman"]
    assert "Algorithm 1" in str(fsle.solve([[1]], [(z**2, 2)]).steps())
