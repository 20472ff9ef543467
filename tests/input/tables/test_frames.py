"""Data frames and sheets mean what a CSV file does."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import fsle
from fsle import z
from tests.input.tables import books

A = pd.DataFrame({"u": [0.1, 1], "z": [0, 2]}, index=["p", "q"])
LOADS = pd.DataFrame(
    {"centre": [1, 14], "left spread": [0.2, 3], "right spread": [1.234, 5]}, index=["p", "q"]
)
SYSTEM = fsle.System([[0.1, 0], [1, 2]], [(0.8, 1, 2.234), (11, 14, 19)], unknowns=["u", "z"])


def workbook(path, **sheets):
    path.write_bytes(books.workbook(sheets).getvalue())
    return path


@pytest.mark.parametrize(
    "table",
    [
        A.join(LOADS),
        LOADS.join(A).reset_index(drop=True),
        A.join(LOADS).astype("float32").replace(0, np.nan),
        A.assign(rhs=[(0.8, 1, 2.234), fsle.triangular(11, 14, 19)]),
        A.join(LOADS).set_axis(
            pd.MultiIndex.from_product([["n"], ["p", "q"]], names=["area", "trade"])
        ),
        pd.concat({"A": A, "load": LOADS}, axis=1).rename_axis("joint"),
    ],
)
def test_a_table_means_the_same_in_every_container(table, tmp_path):
    table.to_csv(tmp_path / "a.csv")
    assert fsle.read(table) == fsle.read(tmp_path / "a.csv") == SYSTEM
    table.astype(str if "float32" in set(map(str, table.dtypes)) else object).replace(
        "nan", None
    ).to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    assert fsle.read(tmp_path / "a.xlsx") == SYSTEM


def test_labels_name_the_unknowns_and_align_the_rows():
    assert fsle.System(A, LOADS[::-1]) == fsle.read(LOADS[::-1], matrix=A) == SYSTEM
    assert fsle.System(A, [LOADS.loc["p"], LOADS.loc["q"]]) == SYSTEM
    assert fsle.System(A[["z", "u"]], LOADS, unknowns=["u", "z"]) == SYSTEM
    assert fsle.System(A, pd.Series({"q": SYSTEM.rhs[1], "p": "(0.8, 1, 2.234)"})) == SYSTEM
    assert fsle.System(A, LOADS, dual=A.iloc[::-1, ::-1]) == fsle.System(A, LOADS, dual=A.values)
    assert fsle.System(A, LOADS.reset_index(drop=True)) == SYSTEM


def test_programs_that_count_the_unknowns_keep_working():
    result = fsle.hull(A, LOADS, only=["x2"])
    assert result.unknowns == ("z",) and result["x2"] == result["z"]
    assert result["z"].level == z
    with pytest.raises(fsle.InputError, match="no unknown"):
        result["x1"]


def test_outputs_take_their_labels():
    result = fsle.hull(A, LOADS, outputs=pd.DataFrame({"z": [0], "u": [3]}, index=["N"]))
    assert result["N"] == 3 * fsle.hull(A, LOADS)["u"]


@pytest.mark.parametrize(
    ("matrix", "w", "message"),
    [
        (A, LOADS.set_axis(["r", "p"]), "'q' has no match"),
        (A, LOADS.set_axis(["centre", "left", "right"], axis=1), "'centre'"),
        (A, pd.DataFrame({"mean": [1, 1], "std": [2, 2]}), "'mean'"),
        (A, LOADS * [1, -1, 1], "w, row 'p'.*a spread cannot be negative"),
    ],
)
def test_doubtful_labels_are_refused(matrix, w, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.System(matrix, w)


def test_an_error_names_the_row_and_the_column_of_a_frame():
    with pytest.raises(fsle.InputError, match="row 'q', column 'z': 'n/a' is not a number"):
        fsle.read(A.assign(z=[0, "n/a"]).join(LOADS))


def test_the_sheet_with_the_table_is_found(tmp_path):
    table = [["x", "lower", "upper"], ["1,5", 1.234, 2]]
    path = workbook(tmp_path / "a.xlsx", About=[["A feed mix"]], Empty=[], Data=table)
    assert fsle.read(path) == fsle.System([[1.5]], [(1.234, 2)], unknowns=["x"])
    with pytest.raises(fsle.InputError, match="sheets 'Low', 'High'"):
        fsle.read(workbook(path, Low=table, High=table))
    assert fsle.read_matrix(workbook(path, A=[[1, 2], [None, 0.5]])) == sp.Matrix(
        [[1, 2], [0, sp.S.Half]]
    )


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("=1+1", "no stored value"),
        ("#DIV/0!", "'#DIV/0!' is the error"),
        (pd.Timestamp("2026-01-02").to_pydatetime(), "date"),
        (True, "not a number"),
    ],
)
def test_a_bad_cell_is_named(value, message, tmp_path):
    rows = [["x", "y", "rhs"], [1, 2, 3], [1, value, 3]]
    with pytest.raises(fsle.InputError, match=f"sheet 'Data', cell B3: .*{message}"):
        fsle.read(workbook(tmp_path / "a.xlsx", Data=rows))


def test_the_limit_holds_for_the_unpacked_size(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("xl/workbook.xml", b" " * 2**26)
    with pytest.raises(fsle.InputError, match="unpacked, is larger"):
        fsle.read(tmp_path / "a.xlsx")
