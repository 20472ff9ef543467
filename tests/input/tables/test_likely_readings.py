"""A table is read in silence if it is certain, with a warning if it is likely, or is refused."""

import bz2
import gzip
import io
import lzma
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fsle
from tests.input.tables.books import workbook

M, W = [[4, 1], [1, 5]], [(7, 9), (10, 14)]
CRISP = M, W
TRIANGLES = M, [(7, 8, 9), (10, 11, 14)]
ROUGH = M, [(28, 30, 32), (36, 40, 44)]
INTERVALS = [[(3, 5), (0, 1)], [(-1, 1), (6, 7)]], W
HEAD = ["p", "q", "lower", "upper"]
PLAIN = "p,q,lower,upper|4,1,7,9|1,5,10,14"
NAMES = ["farm", "mill"]


def check(action, want, warning=None):
    """The system is `want`, whatever its names, with a warning that has these words or none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        system = action()
    said = " ".join(str(w.message) for w in caught if w.category is fsle.FsleWarning)
    assert system == fsle.System(*want, unknowns=system.unknowns)
    assert re.search(warning, said) if warning else said == ""
    return system


def csv(table):
    return io.StringIO(table.replace("|", "\n"))


TABLES = [
    # Fuzzy coefficients over several columns.
    ("p_l,p_u,q_l,q_u,b_l,b_u|3,5,0,1,7,9|-1,1,6,7,10,14", INTERVALS, None),
    ("b_l,b_u,p_l,p_u,q_l,q_u|7,9,3,5,0,1|10,14,-1,1,6,7", INTERVALS, None),
    ("low p,low u,high p,high u,low,high|3,0,5,1,7,9|-1,6,1,7,10,14", INTERVALS, None),
    (
        "p,p_tol,q,nominal,tol|4,10%,1,30,2|,,5,40,4",
        ([[(3.6, 4, 4.4), 1], [0, 5]], ROUGH[1]),
        None,
    ),
    ("load_l,load_u,p_l,p_u|3,5,7,9", ([[(3, 5)]], W[:1]), "'p' is read as the right-hand side"),
    ("x_min,x_max,rhs|1,4,7|1,5,10", ([[1, 4], [1, 5]], [7, 10]), "separate unknowns"),
    ("p_l,p_m,p_u,rhs|3,4,5,1", ([[(3, 4, 5)]], [1]), "one fuzzy coefficient"),
    ("T_min,T_max,rhs|1,4,7|1,5,9|2,3,8", ([[1, 4], [1, 5], [2, 3]], [7, 9, 8]), "separate"),
    ("T_min,T_max,q,rhs|1,4,2,7|1,5,3,9", ([[(1, 4), 2], [(1, 5), 3]], [7, 9]), "one fuzzy"),
    ("T_left,T_right,rhs|1,4,7|1,5,10", ([[1, 4], [1, 5]], [7, 10]), None),
    ("T_left,T_mid,T_right,rhs|1,1,1,4", ([[1, 1, 1]], [4]), "separate unknowns"),
    ("x,T_mid,T_min,T_max|4,1,7,9|1,5,10,14", CRISP, "'T_mid' is read as an unknown"),
    ("pmin,pmax,qmin,qmax,bmin,bmax|3,5,0,1,7,9|-1,1,6,7,10,14", INTERVALS, None),
    ("x1l,x1u,x2l,x2u,b-,b+|3,5,0,1,7,9|-1,1,6,7,10,14", INTERVALS, None),
    ("p,p_min,p_max,b_l,b,b_u|4,3,5,7,8,9", ([[(3, 4, 5)]], [(7, 8, 9)]), "one fuzzy"),
    (
        "p_nom,p_tol,q,q_err,rhs|4,1,1,0,7|1,0,5,2,9",
        ([[(3, 4, 5), 1], [1, (3, 5, 7)]], [7, 9]),
        None,
    ),
    ("p_1,p_2,q_1,q_2,rhs|3,5,0,1,7|0,1,6,7,9", ([[3, 5, 0, 1], [0, 1, 6, 7]], [7, 9]), "separate"),
    (
        ",u_l,u_r,v,rhs|Total cost,1,2,0,7|b,0,5,5,9|c,1,1,1,8",
        ([[1, 2, 0], [0, 5, 5], [1, 1, 1]], [7, 9, 8]),
        "separate unknowns",
    ),
    ("pmin,pmax,min,max|1,4,7,9|1,5,10,14", ([[1, 4], [1, 5]], W), None),
    ("x,pmin,pmax,min,max|1,1,2,7,9", ([[1, 1, 2]], W[:1]), "separate unknowns"),
    ("xl,xr,yl,yr,rhs|3,5,0,1,7|0,1,6,7,9", ([[3, 5, 0, 1], [0, 1, 6, 7]], [7, 9]), "separate"),
    (
        "x+,x-,y+,y-,rhs|2,-2,1,-1,7|1,-1,3,-3,9",
        ([[2, -2, 1, -1], [1, -1, 3, -3]], [7, 9]),
        "separate unknowns",
    ),
    ("p,year,rhs|4,2pi,7|1,3pi,9", ([[4, "2*pi"], [1, "3*pi"]], [7, 9]), None),
    ("p,rhs|5 (1-3),2 (3-1)", ([[-10]], [4]), None),
    ("p,rhs|2(1-3),1", ([[-4]], [1]), "as a product"),
    # The headings of the right-hand side.
    ("lower,upper,value,error|7,9,4,1|10,14,1,5", CRISP, None),
    ("lower,upper,bl,bu|7,9,4,1|10,14,1,5", CRISP, None),
    ("v,w,min,max|4,8,7,9", ([[4, 8]], W[:1]), "could be the peaks"),
    ("p,nominal (Hz),tolerance (ppm)|1,2000000,50", ([[1]], [(1999900, 2e6, 2000100)]), "ppm of"),
    ("p,nominal (ppm),tolerance (ppm)|1,30,2", ([[1]], [(28, 30, 32)]), None),
    ("p,nominal (rel. units),tol (rel. units)|1,30,2", ([[1]], [(28, 30, 32)]), None),
    ("p,nominal,tol (percentage points)|1,30,2", ([[1]], [(28, 30, 32)]), None),
    ("p,q,nominal,tol,unit|4,1,30,2,kg|1,5,40,4,%", ROUGH, "unit % is taken for the centre"),
    ("p,q,lower,upper,unit|4,1,7,9,%|1,5,10,14,%", CRISP, None),
    ("p,q,load,load_min,load_max|4,1,8,7,9|1,5,11,10,14", TRIANGLES, None),
    ("p,q,min,typ,max|4,1,7,8,9|1,5,10,11,14", TRIANGLES, None),
    ("p,q,demand,min,max|4,1,8,7,9|1,5,11,10,14", TRIANGLES, "'demand' is read as the peaks"),
    ("oats,rye,min,max|4,8,7,9", ([[4, 8]], W[:1]), "could be the peaks"),
    ("min,max,base|7,9,4", ([[4]], W[:1]), None),
    ("x+,x-,y,rhs|2,-1,1,7|1,1,3,9", ([[2, -1, 1], [1, 1, 3]], [7, 9]), "separate unknowns"),
    ("top,base,min,max|4,1,7,9|1,5,10,14", CRISP, None),
    ("min,max,base,top|7,9,4,1|10,14,1,5", CRISP, None),
    ("p,value,min,max|4,1,7,9", ([[4, 1]], W[:1]), "'value' is read as an unknown"),
    ("p,value,min,max|4,8,7,9|1,11,10,14", ([[4, 8], [1, 11]], W), "'value' is read as an unknown"),
    ("constant,a,b,c|7,1,2,3", ([[1, 2, 3]], [7]), "if it stands last"),
    ("p,q,sign,lower,upper|4,1,=,7,9|1,5,=,10,14", CRISP, None),
    ("p,q,mean,uncertainty|4,1,30,+/- 2|1,5,40,4", ROUGH, None),
    ("p,nominal,tol_pct|1,200,5", ([[1]], [(190, 200, 210)]), "percentages of the centre"),
    ("p,nominal,rel. error|1,200,0.05", ([[1]], [(190, 200, 210)]), "fractions of the centre"),
    ("p,nominal (m),tol (mm)|1,30,2", ([[1]], [(28, 30, 32)]), "without conversion"),
    ("p,centre (m),left spread (α),right spread (β)|1,8,1,2", ([[1]], [(7, 8, 10)]), None),
    ("p,q,nominal,min,max|4,1,8,7,9|1,5,11,10,14", TRIANGLES, None),
    ("p,q,load (U),load (M),load (L)|4,1,9,8,7|1,5,14,11,10", TRIANGLES, None),
    ("p,q,optimistic,likely,pessimistic|4,1,7,8,9|1,5,10,11,14", TRIANGLES, None),
    ("p,q,optimistic,likely,pessimistic|4,1,9,8,7|1,5,14,11,10", TRIANGLES, None),
    ("p,q,inf,sup|4,1,7,9|1,5,10,14", CRISP, None),
    ("p,q,value,±|4,1,30,2|1,5,40,±10%", ROUGH, None),
    ("p,q,load|4,1,30 ± 2|1,5,40 ± 10%", ROUGH, None),
    ("p,centre,spread (%)|1,-200,5", ([[1]], [(-210, -200, -190)]), "percentages of the centre"),
    ("p,centre,spread|1,5%,1%", ([[1]], [(0.04, 0.05, 0.06)]), "percentage points"),
    # Columns that are no unknowns.
    ("i,p,q,lower,upper|1,4,1,7,9|2,1,5,10,14", CRISP, "'i' is read as row numbers"),
    ("year,oats,rye,lower,upper|2020,4,1,7,9|2025,1,5,10,14", CRISP, "row numbers"),
    ("p,q,id,lower,upper|4,1,1,7,9|1,5,2,10,14", CRISP, "'id' is read as row numbers"),
    ("x,y,z,rhs|1,4,1,7|2,1,5,10", ([[1, 4, 1], [2, 1, 5]], [7, 10]), None),
    ("oats,rye,corn,rhs|1,4,1,7|2,1,5,10", ([[1, 4, 1], [2, 1, 5]], [7, 10]), "could number"),
    ("n,p,rhs|1,4,7|2,1,9|3,5,8", ([[1, 4], [2, 1], [3, 5]], [7, 9, 8]), "could number"),
    ("year,x,rhs|1,4,7|2,1,9|3,5,8", ([[1, 4], [2, 1], [3, 5]], [7, 9, 8]), "could number"),
    ("k,p,q,rhs|3,4,1,7|7,1,5,10", ([[3, 4, 1], [7, 1, 5]], [7, 10]), "could number"),
    ("p,q,n,rhs|4,1,1,7|1,5,2,10", ([[4, 1, 1], [1, 5, 2]], [7, 10]), "could number"),
    ("i,used,p,q,lower,upper|1,TRUE,4,1,7,9|2,FALSE,1,5,10,14", CRISP, "left out.*row numbers"),
    ("member,p,q,lower,upper|,4,1,7,9|,1,5,10,14", CRISP, "empty column 'member' is left out"),
    ("used,p,q,lower,upper|TRUE,4,1,7,9|FALSE,1,5,10,14", CRISP, "left out"),
    ("oats,rye,rhs|TRUE,1,7|FALSE,5,10", ([[1, 1], [0, 5]], [7, 10]), "as 1 and 0"),
    ("case,p,q,lower,upper|15 °C,4,1,7,9|warm,1,5,10,14", CRISP, None),
    ("age,p,q,lower,upper|10-20,4,1,7,9|20-30,1,5,10,14", CRISP, "'age' is read as labels"),
    ("p,q,lower,upper,member|4,1,7,9,top|1,5,10,14,foot", CRISP, None),
    ("time,p,q,lower,upper|08:00,4,1,7,9|09:30,1,5,10,14", CRISP, None),
    ("day,p,q,lower,upper|01.02.2024,4,1,7,9|02.02.2024,1,5,10,14", CRISP, None),
    ("item,p,q,lower,upper|#1,4,1,7,9|#2,1,5,10,14", CRISP, None),
    ("rhs,p,member|7,4,top|9,1,foot", ([[4], [1]], [7, 9]), None),
    ("name,year,age,rhs|a,0.5,1,7", ([[0.5, 1]], [7]), None),
    # Rows that are no equations.
    (f"{PLAIN}||All loads in kN,,,|g = 9.81", CRISP, None),
    (f"{PLAIN}|Source: Smith, 2020", CRISP, None),
    (f"{PLAIN}||Safety factor,1.5", CRISP, "as a note"),
    ("p,q,lower,upper|kN/m,kN/m,kN,kN|4,1,7,9|1,5,10,14", CRISP, "units"),
    ("x,lower,upper|pi,z,e", ([["pi"]], [("z", "e")]), None),
    # Totals, and what only resembles them.
    (",p,q,lower,upper|a,4,1,7,9|b,1,5,10,14|Total,5,6,17,23", CRISP, "row 'Total'"),
    ("name,p,q,lower,upper|a,4,1,7,9|b,1,5,10,14|,5,6,,", CRISP, "last row.*left out"),
    ("name,p,rhs|a,4,7|b,1,9|,5,16", ([[4], [1], [5]], [7, 9, 16]), "read as an equation"),
    (",p,q,lower,upper|a,4,1,7,9|b,1,5,10,14|Average,2.5,3,8.5,11.5", CRISP, "the means"),
    (",p,rhs|a,1,7|b,1,9|c,2,9|Mean,1.33,8.33", ([[1], [1], [2]], [7, 9, 9]), "the means"),
    (",p,rhs|a,4,7|b,2,9|Mean,3,9", ([[4], [2], [3]], [7, 9, 9]), None),
    (",p,rhs|dry,4,7|mean,3,8|wet,2,9", ([[4], [3], [2]], [7, 8, 9]), None),
    (",p,q,lower,upper|a,4,1,7,9|b,1,5,10,14|Summe,5,6,,", CRISP, "row 'Summe'"),
    (
        ",p,q,Total,lower,upper|a,4,1,5,7,9|b,1,5,6,10,14|All,,,,17,23",
        CRISP,
        "column 'Total'.*'All'",
    ),
    (
        "m,x,rhs|a,1,1|b,2,2|Subtotal,3,3|c,4,4|d,5,5|Subtotal,9,9|Total,12,12",
        ([[1], [2], [4], [5]], [1, 2, 4, 5]),
        "'Subtotal'.*'Subtotal'.*'Total'",
    ),
    (",x,rhs|Grand total,0.7,4|a,0.33,3|b,0.33,1", ([[0.33], [0.33]], [3, 1]), "total"),
    (",x,y,rhs|feed,0.2,0.3,1|all,0.3,0.2,1", ([[0.2, 0.3], [0.3, 0.2]], [1, 1]), None),
    (",x,y,rhs|a,1,0,1|b,0,1,2|sum,1,,3", ([[1, 0], [0, 1], [1, 0]], [1, 2, 3]), None),
]


@pytest.mark.parametrize(("table", "want", "warning"), TABLES, ids=[row[0] for row in TABLES])
def test_a_table_is_read_alike_as_text_a_sheet_and_a_frame(table, want, warning):
    check(lambda: fsle.read(csv(table)), want, warning)
    rows = [line.split(",") for line in table.split("|")]
    typed = [[float(t) if re.fullmatch(r"-?\d*\.?\d+", t) else t or None for t in r] for r in rows]
    check(lambda: fsle.read(workbook({"S": typed})), want, warning)
    check(lambda: fsle.read(pd.read_csv(csv(table), skip_blank_lines=False)), want, warning)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("p,q,dead_l,dead_u,live_l,live_u|4,1,7,9,1,2|1,5,10,14,2,3", "each column in a loop"),
        ("p_l,p_u,q_l,q_u,b_l,b_u|3,5,0,1,7,9|2,1,6,7,10,14", "line 3.*not a fuzzy number"),
        ("p_l,p_u,b_l,b_u|3,,7,9", "'p_u' is missing"),
        ("eq,p,q,lower,upper|a,4,1,7,9||b,,5,,", "line 4.*missing"),
        ("p,lower,upper|4,30 ± 2,40", "whole fuzzy number"),
        ("p,rhs|4,3+4j", "imaginary"),
        ("p,rhs1,rhs2|4,7,8", "each column in a loop"),
        ("p,rhs 1,rhs|4,7,8", "each column in a loop"),
        *((f"p,rhs|4,{cell}", r"write \[7, 9\]") for cell in ("8 (7-9)", "7..9", "7 to 9")),
        ("p,sign,rhs|4,<=,7", "solves equations"),
        ("p,q,rhs|4,-,7", "write 0"),
        ("mix,p,rhs|50% oats,4,7|10% rye,1,9", "head it 'label'"),
    ],
)
def test_a_table_without_a_likely_reading_is_refused(table, cause):
    with pytest.raises(fsle.InputError, match=cause):
        fsle.read(csv(table))


MARKDOWN = "| p | q | **lower** | upper |\n|---|:-:|--:|---|\n| 4 | 1 | 7 | 9 |\n|1|5|10|14|\n"


@pytest.mark.parametrize(
    "text",
    [
        MARKDOWN,
        f"# Loads\n\nWe solve A x = w:\n\n{MARKDOWN}\nThat is all, with g = 9.81\n".replace(
            "\n", "\r\n"
        ),
        f"~~~\n{MARKDOWN}~~~\n",
        "We solve A x = w.\n\n~~~csv\np,q,lower,upper\n4,1,7,9\n1,5,10,14\n~~~\nThat is all.\n",
        "eq|p|q\n-|-|-\na|4|1\nb|1|5\n\neq|low|high\n-|-|-\nb|10|14\na|7|9\n",
    ],
)
def test_markdown(text):
    assert check(lambda: fsle.read(io.StringIO(text)), CRISP).unknowns == ("p", "q")


SHEET_A = [[None, "p", "q"], ["r1", 4, 1], ["r2", 1, 5]]
SHEET_W = [[None, "lower", "upper"], ["r2", 10, 14], ["r1", 7, 9]]
GROUPED = [["p_l", "p_u", "q_l", "q_u"], [3, 5, 0, 1], [-1, 1, 6, 7]]
WHOLE = [HEAD, [4, 1, 7, 9], [1, 5, 10, 14]]
SPARE = [["item", "last year", "low", "high"], ["r1", 8, 7, 9], ["r2", 11, 10, 14]]
TOLERANCES = [["p", "q", "nominal", "tolerance"], [4, 1, 30, 2]]
STACKED = [
    ["p", None, "q", None, "b"],
    ["lower", "upper"] * 3,
    [3, 5, 0, 1, 7, 9],
    [-1, 1, 6, 7, 10, 14],
]


@pytest.mark.parametrize(
    ("sheets", "options", "want", "warning"),
    [
        ({"About": [["A feed mix"]], "Loads": SHEET_W, "K": SHEET_A}, {}, CRISP, None),
        ({"A": GROUPED, "w": [["low", "high"], *W]}, {}, INTERVALS, None),
        ({"A": M, "b": [[7], [10]]}, {}, (M, [7, 10]), None),
        ({"A": SHEET_A, "Demand": [["item", "tons"], ["r2", 9], ["r1", 7]]}, {}, (M, [7, 9]), None),
        ({"A": [list("abc"), [1, 2, 3]], "w": [["rhs"], [7]]}, {}, ([[1, 2, 3]], [7]), None),
        ({"A": SHEET_A, "w": SPARE}, {}, CRISP, "'last year' is left out"),
        ({"Model": WHOLE, "Old": M}, {}, CRISP, "without the sheet 'Old'"),
        ({"S": WHOLE, "Blank": [[" "]], "Sums": [["=1+1"]]}, {}, CRISP, None),
        ({"S": [*TOLERANCES, [1, 5, 40, 0.1]]}, {"formats": [("D3", "0.0%")]}, ROUGH, None),
        ({"S": [*TOLERANCES, [1, 5, 40, 10]]}, {"formats": [("D3", '0"%"')]}, ROUGH, None),
        ({"S": [HEAD, [0.04, 1, 7, 9]]}, {"formats": [("A2", "0%")]}, ([[0.04, 1]], W[:1]), None),
        ({"S": WHOLE}, {"merged": ["A2:A3"]}, ([[4, 1], [4, 5]], W), "cell A3: the merged"),
        ({"S": STACKED}, {"merged": ["A1:B1", "C1:D1", "E1:F1"]}, INTERVALS, None),
        ({"S": [[2026], *WHOLE]}, {"merged": ["A1:D1"]}, CRISP, None),
    ],
)
def test_workbooks(sheets, options, want, warning):
    check(lambda: fsle.read(workbook(sheets, **options)), want, warning)


@pytest.mark.parametrize(("axis", "line"), [("row_dimensions", 3), ("column_dimensions", "B")])
def test_hidden_numbers_are_read_with_a_warning(axis, line):
    book = openpyxl.load_workbook(workbook({"Notes": [["Draft"]], "S": WHOLE}))
    getattr(book["S"], axis)[line].hidden = True
    book.save(file := io.BytesIO())
    check(lambda: fsle.read(io.BytesIO(file.getvalue())), CRISP, "hidden rows and columns")


def test_frames_of_endpoints_may_have_their_own_headings():
    lower = pd.DataFrame({"p_lo": [3, -1], "q_lo": [0, 6]})
    upper = pd.DataFrame({"p_hi": [5, 1], "q_hi": [1, 7]})
    check(lambda: fsle.System(fsle.interval(lower, upper), W), INTERVALS, "paired by order")
    check(lambda: fsle.System(M, fsle.plus_minus([30, 40], ["±2", "±10%"])), ROUGH)


def test_a_placeholder_for_a_formula_is_not_zero():
    written = zipfile.ZipFile(workbook({"S": [HEAD, [4, "=A2/4", 7, 9]]}))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in written.namelist():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", written.read(name)))
    with pytest.raises(fsle.InputError, match=r"cell B2.*placeholder"):
        fsle.read(io.BytesIO(file.getvalue()))


def test_the_limits_come_before_the_padding_of_a_sheet():
    with pytest.raises(fsle.InputError, match="far from the table"):
        fsle.read(workbook({"S": [{1: 1, 16384: 1}] * 600}))


def test_frames_given_to_system_are_tables_too():
    A = pd.read_csv(csv("item,p_l,p_u,q_l,q_u|a,3,5,0,1|b,-1,1,6,7"))
    w = pd.read_csv(csv("item,low,high|b,10,14|a,7,9|Total,17,23"))
    assert check(lambda: fsle.System(A, w), INTERVALS, "total").unknowns == ("p", "q")
    check(lambda: fsle.read(w, matrix=A), INTERVALS, "total")


def frame_w(index, rows=W, columns=("lower", "upper")):
    return pd.DataFrame(rows, index, list(columns))


@pytest.mark.parametrize(
    ("index", "w", "want", "warning"),
    [
        (NAMES, frame_w(NAMES)[::-1], CRISP, None),
        (NAMES, frame_w(["Farm", "Mill "]), CRISP, None),
        (NAMES, frame_w(["Farm", "Mill"])[::-1], CRISP, "differ in case"),
        (NAMES, frame_w(["c", "d"]), CRISP, "paired by order"),
        (NAMES, frame_w(["farm", "mil"]), CRISP, "paired by order"),
        (None, frame_w(None)[::-1], CRISP, "paired by their labels"),
        (None, frame_w(pd.Index([0, pd.NA], dtype="Int64")), CRISP, None),
        (None, frame_w(None, columns=[2023, 2024]), CRISP, "interval"),
        (None, frame_w(None, columns=[0, 1]), CRISP, None),
        (None, frame_w(None, TRIANGLES[1], ["low", "base", "high"]), TRIANGLES, None),
        (None, frame_w(None, TRIANGLES[1], ["high", "mid", "low"]), TRIANGLES, "triangular"),
        (
            None,
            frame_w(None, [(1, 3, 5), (2, 4, 6)], ["centre", "left", "right"]),
            (M, [(1, 3, 5), (2, 4, 6)]),
            "triangular",
        ),
        (None, frame_w(None, ROUGH[1], ["dry", "usual", "wet"]), ROUGH, "triangular"),
    ],
)
def test_read_and_system_pair_frames_alike(index, w, want, warning):
    A = pd.DataFrame(M, index, ["p", "q"])
    check(lambda: fsle.System(A, w), want, warning)
    check(lambda: fsle.read(w, matrix=A), want, warning)


def test_the_labels_of_dual_align_the_rows():
    shares = pd.DataFrame([[0.2, (0.2, 0.3)], [0.1, 0.4]], NAMES, NAMES)
    want = fsle.System(np.eye(2), W, dual=shares.to_numpy().tolist(), unknowns=NAMES)
    demand = frame_w(NAMES)
    assert fsle.System(np.eye(2), demand[::-1], dual=shares, unknowns=NAMES) == want
    with pytest.warns(fsle.FsleWarning, match="order of the unknowns"):
        assert fsle.System(np.eye(2), demand, dual=shares.iloc[::-1, ::-1], unknowns=NAMES) == want


def test_a_column_with_a_gap_keeps_its_digits():
    A = pd.DataFrame({"p": pd.array([2**53 + 1, None], dtype="Int64"), "q": [1, 1]})
    want = [[2**53 + 1, 1], [0, 1]], [1, 2]
    check(lambda: fsle.read(A.assign(rhs=[1, 2])), want)
    check(lambda: fsle.System(A, [1, 2]), want, "missing coefficient is read as 0")
    w = pd.DataFrame({"rhs": [1, 2]})
    check(lambda: fsle.read(w, matrix=A), want, "missing coefficient is read as 0")


@pytest.mark.parametrize("heading", ["node", "id", "index", "Unnamed: 0"])
def test_a_matrix_loses_no_column_of_numbers_in_silence(heading):
    A, w = pd.DataFrame({heading: [3, 7, 2], "y": [1, 5, 2]}), [1, 2, 3]
    whole = [[3, 1], [7, 5], [2, 2]], w
    check(lambda: fsle.System(A, w), whole, "read as an unknown")
    check(lambda: fsle.System(A, w, unknowns=["u", "v"]), whole)
    check(lambda: fsle.System(A.set_index(heading), w), ([[1], [5], [2]], w))
    check(lambda: fsle.System(A.assign(**{heading: [1, 2, 3]}), w), ([[1], [5], [2]], w), "labels")
    wide = pd.DataFrame({heading: [7, 3], "p": [4, 1], "q": [1, 5]})
    check(lambda: fsle.System(wide, W), CRISP, "read as labels")


def test_separate_arrays_of_endpoints_get_advice():
    lower, upper = np.array([7, 10]), np.array([9, 14])
    check(lambda: fsle.System(M, (lower, upper)), (M, [(7, 10), (9, 14)]), r"interval\(")
    check(lambda: fsle.System(M, np.array(W)), CRISP)
    with pytest.raises(fsle.InputError, match=r"interval\(lower, upper\)"):
        fsle.System(np.eye(3), (np.zeros(3), np.ones(3)))
    with pytest.warns(fsle.FsleWarning, match=r"in A .*interval\("):
        fsle.System((np.array([[1, 2], [3, 4]]), np.array([[2, 3], [4, 5]])), W)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_every_stream_of_a_packed_file_is_read(packer):
    first, second = packer.compress(b"4p + q = [7, 9]\n"), packer.compress(b"p + 5q = [10, 14]")
    check(lambda: fsle.read(io.BytesIO(first + bytes(4) + second)), CRISP)
    check(lambda: fsle.read(io.BytesIO(first + second + b"junk")), CRISP, "last 4 bytes")
    with pytest.raises(fsle.InputError, match="damaged"):
        fsle.read(io.BytesIO(first + second[:-9]))
    with (
        pytest.raises(fsle.InputError, match="cannot read"),
        packer.open(io.BytesIO(first[:-9])) as file,
    ):
        fsle.read(file)
