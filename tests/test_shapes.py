from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import fsle

SECTORS = ["farm", "mill"]


def supports(numbers):
    return [[number.support for number in row] for row in np.asarray(numbers)]


def test_a_percentage_is_an_exact_share_of_the_absolute_value():
    assert fsle.plus_minus(0.3, "10%") == fsle.triangular("0.27", "0.3", "0.33")
    assert fsle.plus_minus(-200, "±2.5 %") == fsle.triangular(-205, -200, -195)
    assert fsle.spreads(50, "2%", 3) == fsle.triangular(49, 50, 53)
    k = sp.Symbol("k", negative=True)
    assert fsle.plus_minus(k, "50%").support == (3 * k / 2, k / 2)


def test_arrays_are_broadcast():
    numbers = fsle.triangular([[0], [1]], [2, 3], 5)
    assert numbers.dtype == object
    assert numbers.tolist() == [[fsle.triangular(a, b, 5) for b in (2, 3)] for a in (0, 1)]
    assert fsle.trapezoidal(0, 1, (2, 3), 4)[1] == fsle.trapezoidal(0, 1, 3, 4)
    assert supports(fsle.plus_minus([[10, 20]], [1, "10%"])) == [[(9, 11), (18, 22)]]


def test_entries_keep_their_digits():
    lower = [2**53 + 1, 0.1, Fraction(1, 3), np.float32(0.7)]
    exact = [2**53 + 1, sp.Rational(1, 10), sp.Rational(1, 3), sp.Rational(7, 10)]
    assert [number.support[0] for number in fsle.interval(lower, 2**60)] == exact
    assert fsle.interval(np.array([0.1], "f4"), 1)[0] == fsle.interval("1/10", 1)


def test_labels_are_aligned_and_kept():
    lower = pd.DataFrame([[1, 2], [3, 4]], SECTORS, ["u", "v"])
    numbers = fsle.interval(lower, (lower + 1).iloc[::-1, ::-1])
    assert (list(numbers.index), list(numbers.columns)) == (SECTORS, ["u", "v"])
    assert supports(numbers) == [[(1, 2), (2, 3)], [(3, 4), (4, 5)]]
    by_column = fsle.plus_minus(lower, pd.Series({"v": 2, "u": 1}))
    assert supports(by_column) == [[(0, 2), (0, 4)], [(2, 4), (2, 6)]]
    by_row = fsle.plus_minus(lower, pd.Series({"mill": 2, "farm": 1}))
    assert supports(by_row) == [[(0, 2), (1, 3)], [(1, 5), (2, 6)]]
    assert fsle.plus_minus([5, 7], pd.Series([1, 2], SECTORS))["mill"].support == (5, 9)


def test_a_series_that_fits_rows_and_columns_gives_a_warning():
    square = pd.DataFrame([[1, 2], [3, 4]], SECTORS, SECTORS)
    with pytest.warns(fsle.FsleWarning, match="each column"):
        numbers = fsle.plus_minus(square, pd.Series([0, 1], SECTORS))
    assert supports(numbers) == [[(1, 1), (1, 3)], [(3, 3), (3, 5)]]


def test_the_results_stand_for_a_matrix_and_a_column():
    system = fsle.System(fsle.interval([[1, 0], [0, 2]], 3), fsle.spreads([[8], [9]], 1, 2))
    assert system == fsle.System([[(1, 3), (0, 3)], [(0, 3), (2, 3)]], [(7, 8, 10), (8, 9, 11)])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fsle.interval([[0, 5]], 2), r"\[0, 1\].*ascend"),
        (lambda: fsle.interval(pd.Series([0, None], SECTORS), 2), r"\[1\] \('mill'\).*finite"),
        (lambda: fsle.interval([0, 1], [1, 2, 3]), r"a is \(2,\), b is \(3,\)"),
        (lambda: fsle.interval([[0, 1], [1]], 2), "differ in length"),
        (lambda: fsle.interval([], 2), "empty"),
        (lambda: fsle.interval(pd.Series({"a": 0}), pd.Series({"b": 1})), "'b' has no match"),
        (lambda: fsle.plus_minus(0, "-5%"), "negative"),
        (lambda: fsle.plus_minus("k", "5%"), "sign of k"),
    ],
)
def test_an_error_names_the_entry_and_the_cause(make, message):
    with pytest.raises(fsle.InputError, match=message):
        make()
