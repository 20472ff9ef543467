import csv
import io
import pickle
import sys

import numpy as np
import pytest
import sympy as sp

import fsle
from fsle import z
from tests.results import RESULTS
from tests.truth import EXAMPLE, REFUSED, STEP


def cells(table):
    return list(csv.reader(io.StringIO(table.to_csv())))[1:]


@pytest.mark.parametrize("name", ["solved", "curved", "transcendental", "hull"])
def test_rows_are_the_bounds_at_the_levels(name):
    result = RESULTS[name]()
    table = result.table([0, 0.3, "1/2", 1])
    assert [row.unknown for row in table.rows] == [n for n in result.unknowns for _ in range(4)]
    for row, line, floats in zip(table.rows, cells(table), table.to_pandas().values, strict=True):
        x = result[row.unknown]
        truth = [float(bound.subs(z, row.level).evalf(40)) for bound in (x.lower, x.upper)]
        assert [float(end.evalf(40)) for end in row[2:]] == truth
        assert list(map(float, line[2:])) == list(floats[2:]) == truth


def test_a_table_pads_only_true_digits_and_says_when_it_rounds():
    exact, near = (str(fsle.solve([[a]], [(1, 2, 400)]).table(3)) for a in (8, 7))
    assert "0.5     0.1875    25.1250" in exact
    assert "approximate" not in exact
    assert "0.5   0.214286  28.714286" in near
    assert "rounded to the places shown" in near
    assert "1/3" in str(fsle.solve(*EXAMPLE).table(4))
    assert "approximate" not in f"{fsle.solve([[7]], [(1, 2, 400)]).table(3):.9f}"


def test_a_table_carries_its_verdict():
    assert "exactly when" in RESULTS["conditional"]().table(2).to_latex()
    enclosure = fsle.hull(*EXAMPLE, tolerance=1e-3).table(2)
    for shown in (str(enclosure), enclosure._repr_markdown_(), enclosure.to_pandas().attrs):
        assert "Enclosure" in str(shown)


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", " =a", "\t=a"])
def test_a_name_is_no_formula_in_a_spreadsheet(name):
    assert cells(fsle.solve([[1]], [1], unknowns=[name]).table([1])) == [
        ["'" + name, "1", "1", "1"]
    ]


def test_csv_keeps_odd_names_and_numbers_beyond_floats(tmp_path):
    table = fsle.solve([[10**400]], [(-(10**800), 0, 1)], unknowns=['ö;=1,"\n']).table([0])
    assert cells(table) == [['ö;=1,"\n', "0", "-1e400", "1e-400"]]
    assert table.to_csv(tmp_path / "a.csv") == (tmp_path / "a.csv").read_text("utf-8-sig")
    with pytest.raises(fsle.InputError, match="too large for floats"):
        table.to_pandas()


@pytest.mark.parametrize("levels", [1, 0, True, 10**9, [], [2], [0, "t"], None])
def test_bad_levels_are_refused(levels):
    with pytest.raises(fsle.InputError, match="level"):
        fsle.solve(*EXAMPLE).table(levels)


def test_a_table_needs_numbers():
    with pytest.raises(fsle.NoSolutionError):
        fsle.solve(*REFUSED).table()
    with pytest.raises(fsle.InputError, match="subs"):
        RESULTS["conditional"]().table().to_csv()


def test_cuts_and_memberships_of_lists_and_arrays():
    x = fsle.FuzzyNumber(STEP, 3 - z)
    assert x.cut((0, "3/4")) == [(0, 3), (1, sp.Rational(9, 4))]
    assert x.cut(np.linspace(0, 1, 3))[:, 1].tolist() == [3, sp.Rational(5, 2), 2]
    assert x.membership(np.array([[-1, 0], [2, 2.75]])).tolist() == [
        [0, sp.S.Half],
        [1, sp.S.One / 4],
    ]


LONG = 10**5000 + 1


@pytest.mark.parametrize(
    "a", [LONG, sp.Rational(1, LONG), sp.sqrt(2) * LONG, 1 + sp.sqrt(2) / LONG], ids=range(4)
)
def test_a_long_cut_prints_and_is_still_the_number(a):
    limit, x = sys.get_int_max_str_digits(), fsle.solve([[a]], [(1, 2, 3)])[0]
    end, plain = x.core[0], x.lower.subs(z, 1)
    assert all(len(show(end)) > 4300 for show in (str, repr, sp.latex, sp.pretty, format))
    assert plain == end == pickle.loads(pickle.dumps(end))
    assert {plain: 1}[end]
    assert abs((end * a).evalf(30) - 2) < 1e-25
    assert sys.get_int_max_str_digits() == limit
