import bz2
import contextlib
import gzip
import io
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fsle
from fsle import z

TABLE = "x1,x2,left,peak,right\n0.5,-0.5,0,0.5,1\n1,,4,5,7\n"
SYSTEM = fsle.System([[0.5, -0.5], [1, 0]], [(0, 0.5, 1), (4, 5, 7)])
EUROPEAN = TABLE.replace(",", ";").replace(".", ",")
BANNER = "%%MatrixMarket matrix "


@pytest.fixture
def saved(tmp_path):
    def save(content, name="a.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        TABLE.encode("utf-16-le"),
        ("Süd 2026;;;;\r\n\r\n" + EUROPEAN + ";;;;\r\n").encode("cp1252"),
        "Unnamed: 0,x1,x2,load_low,load_mean,load_high\n0,0.5,-0.5,0,0.5,1\n1,1,0,4,5,7\n",
        "sep=;\n" + EUROPEAN,
        'Sector,x1,x2,Min,Most likely,MAX (kN)\n"Coal, hard","0.5",-1/2,0,.5,1\n\nGas,1,0,4,5,7',
        ",x1,x2,lower bound,upper bound,notes\n0,0.5,-0.5,r/2,1-r/2,\n1,1,0,4+r,7-2r,checked\n",
        "x1;x2;centre;left spread;right spread\n0,5;−0,5;0,5;0,5;0,5\n1;0;5;1;2\n",
        "x1,x2,load_l,load_m,load_u\n0.5,-0.5,0,0.5,1\n1,0,4,5,7\n",
        "x1,x2,LowDemand,MeanDemand,HighDemand\n0.5,-0.5,0,0.5,1\n1,0,4,5,7\n",
        "x1,x2,l_b (kN),m_b (kN),u_b (kN)\n0.5,-0.5,0,0.5,1\n1,0,4,5,7\n",
        "joint,min,mode,max,x1,x2,notes\nA,0,0.5,1,0.5,-0.5,\nB,4,5,7,1,0,checked\n",
        'x1,x2,rhs\n0.5,-0.5,"(0, 0.5, 1)"\n1,0,"spreads(5,1,2)"\n',
        "x1,x2,load\n0.5,-0.5,(0,0.5,1)\n[1,1],0,[4 + r, 7 - 2r]\n",
        "RHS;x1;x2\n(0; 0,5; 1);0,5;-0,5\n<4; 5; 7>;1;0\n",
        "area,trade,x1,x2,l,m,u\nnorth,farm,0.5,-0.5,0,0.5,1\n,mill,1,0,4,5,7\n",
        "item,x1,x2,load,,\n,,,low,mode,high\nfirst,0.5,-0.5,0,0.5,1\nsecond,1,0,4,5,7\n",
        ",x1,x2,l,m,u\nfirst,0.5,-0.5,0,0.5,1\nTotal,1,0,4,5,7\n",
        gzip.compress(TABLE.encode(), mtime=0),
        "x1,x2,a,b,c,d\n0.5,-0.5,0,0.5,0.5,1\n1,0,4,5,5,7\n",
    ],
)
def test_every_way_to_save_a_table_is_the_same_system(saved, content):
    assert fsle.read(saved(content)) == SYSTEM


@pytest.mark.parametrize(
    ("other", "value"), [("0,5", sp.Rational("1.234")), ("0.5", 1234), ("1,000,000", 1234)]
)
def test_other_cells_settle_a_separator(saved, other, value):
    system = fsle.read(saved(f"x;lower;upper\n{other};1,234;9999\n"))
    assert (
        fsle.solve(system).x[0].lower * sp.Rational(other.replace(",000", "000").replace(",", "."))
        == value
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,-1,0,1,2\n1,3,4,5,7\n", "without a known header"),
        ("x;lower;upper\n1;1,234;9\n", "line 2, column 3: '1,234' could be"),
        ("x,lower,upper\n1,,2\n", "'lower' is missing"),
        ("x,lower,upper\n1,0,5,2,5\n", "more cells"),
        ("x,centre,left,right\n1,3,3,5\n", "could be an unknown"),
        ("x,left,peak,right\n1,5,1,2\n", "spreads"),
        ("x1,x2,lower,upper\nn/a,1,1,2\n", "not a number"),
        ("x,lower,upper\n1/2/2026,1,2\n", "date"),
        ("x,lower,upper\n1,1,2\n#N/A,#N/A,#N/A\n", "line 3"),
        ("x,lower,upper\n1,5k,9000\n", "not a number"),
        ("x,x,lower,upper\n1,1,1,2\n", "same unknown"),
        ("1,0,1\nx,lower,upper\n1,1,2\n", "above the header"),
        (b"PK\x03\x04", "damaged.*save the sheet as CSV"),
        ("x,y,lower,upper\n#DIV/0!,1,1,2\n#DIV/0!,1,1,2\n", "line 2.*'#DIV/0!' is the error"),
        ("x;lower;upper\n#WERT!;#WERT!;#WERT!\n1;1;2\n", "line 2.*'#WERT!' is the error"),
        ("x,rhs\n1,10-12\n", "range or a difference"),
        ("x;rhs\n0,5;(1,2,3)\n", "decimal commas"),
        ('x,rhs\n"(1, 2, k)",1\n', "line 2.*'k' is not a number"),
        ('x,rhs\n"(3, 2, 1)",1\n', "line 2, column 2.*do not ascend"),
        ("x,lower,upper,weight\n1,1,2,5\n", "'weight' could be an unknown"),
        ("a,b,c,x\n1,2,3,1\n", "without a known header"),
        ("y,x_a,x_b,x_c\n1,1,2,3\n", "without a known header"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_doubtful_table_is_refused(saved, content, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.read(saved(content))


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (
            BANNER + "coordinate real general\n% note\n2 2 2\n1 2 0.1\n2 1 -3D+2\n",
            [[0, "1/10"], [-300, 0]],
        ),
        (BANNER + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", [[1, 1], [1, 0]]),
        (BANNER + "coordinate integer skew-symmetric\n2 2 1\n2 1 5\n", [[0, -5], [5, 0]]),
        (BANNER + "array real general\n2 2\n1\n2\n3\n4\n", [[1, 3], [2, 4]]),
        (BANNER + "array integer symmetric\n2 2\n1\n2\n3\n", [[1, 2], [2, 3]]),
        (BANNER + "array real skew-symmetric\n2 2\n7\n", [[0, -7], [7, 0]]),
        (BANNER + "coordinate real symmetric\n2 2 2\n2 1 3\n2 1 4\n", [[0, 7], [7, 0]]),
        (BANNER[1:] + "coordinate real general\n1 2 3\n1 1 3\n1 2 1\n1 1 -3\n", [[0, 1]]),
        (bz2.compress(f"{BANNER}array real general\n1 1\n7\n".encode()), [[7]]),
        (",,north,south\n,,farm,farm\nnorth,farm,1,2\nsouth,farm,3,1\n", [[1, 2], [3, 1]]),
        ("a,,n,n\nb,,f,m\na,b,,\nn,f,1,2\nn,m,3,1\n", [[1, 2], [3, 1]]),
        (",u,v\nfirst,,\nsecond,3,1\n", [[0, 0], [3, 1]]),
        ("north,farm,1,2\nnorth,mill,3,1\n", [[1, 2], [3, 1]]),
        (" 2  -1 \n3.0e+00 200", [[2, -1], [3, 200]]),
        ("1,2,\n3,4,\n", [[1, 2], [3, 4]]),
        ("1,2\n,0.5\n", [[1, 2], [0, "1/2"]]),
        ("Stiffness;;\n;u;v\nfirst;1,5;2\nsecond;3;4\n", [["3/2", 2], [3, 4]]),
        (",0,1\n0,5,6\n1,7,8\n", [[5, 6], [7, 8]]),
    ],
)
def test_matrices(saved, content, rows):
    assert fsle.read_matrix(saved(content)).tolist() == [
        list(map(sp.Rational, row)) for row in rows
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("coordinate real general\n1000000000 1000000000 1\n1 1 1\n", "limit"),
        ("array real general\n100000 100000\n1\n", "promises 10000000000"),
        ("coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "one more"),
        ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "twice"),
        ("coordinate real general\n2 2 1\n0 1 1\n", "line 3.*outside"),
        ("coordinate real general\n2 2 1\n1 1 nan\n", "finite"),
        ("coordinate complex general\n1 1 1\n1 1 1 0\n", "complex"),
    ],
)
def test_a_damaged_matrix_is_refused(saved, content, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.read_matrix(saved(BANNER + content, "a.mtx"))


def test_an_empty_last_column_is_dropped_only_from_a_square_matrix(saved):
    with pytest.raises(fsle.InputError, match=r"line 1, column 5.*zeros or a stray separator"):
        fsle.read_matrix(saved("1,2,\n3,4,\n5,6,\n"))


def test_a_matrix_with_a_table_of_right_hand_sides(saved):
    matrix = saved(BANNER + "array real general\n2 1\n2\n3\n", "a.mtx")
    system = fsle.read(saved("lower,upper\nz,2\n0,1\n"), matrix=matrix)
    assert system == fsle.System([[2], [3]], [(z, 2), (0, 1)])


def test_a_real_equation_may_be_called_total(saved):
    system = fsle.read(saved(",x,y,lower,upper\na,1,0,1,2\nb,0,1,1,2\nTotal,1,1,2,5\n"))
    assert system.shape == (3, 2)


def test_two_rows_of_headings_name_the_unknowns(saved):
    text = ",north,,south,load,\n,farm,mill,farm,low,high\na,1,2,3,1,2\n"
    assert fsle.read(saved(text)).unknowns == ("north farm", "north mill", "south farm")


def test_labelled_rows_of_two_files_are_aligned_or_refused(saved):
    matrix = saved(',u,v\np,"[1, 2]",0\nq,0,2\n', "m.csv")
    want = fsle.System([[(1, 2), 0], [0, 2]], [(1, 3), (5, 6)], unknowns=["u", "v"])
    assert fsle.read(saved(",lower,upper\nq,5,6\np,1,3\n"), matrix=matrix) == want
    with pytest.warns(fsle.FsleWarning, match="paired by order"):
        assert fsle.read(saved(",lower,upper\nF,1,3\nG,5,6\n"), matrix=matrix) == want
    with pytest.raises(fsle.InputError, match="'p' has no match"):
        fsle.read(saved(",lower,upper\nq,5,6\nr,1,3\n"), matrix=matrix)
    with pytest.raises(fsle.InputError, match=r"m\.csv, line 2.*fuzzy"):
        fsle.read_matrix(matrix)


def test_open_files_are_read_and_left_open(saved):
    with saved(TABLE).open() as file:
        assert fsle.read(file) == SYSTEM and not file.closed
    assert fsle.read(io.StringIO(TABLE)) == fsle.read(io.BytesIO(TABLE.encode("utf-16"))) == SYSTEM


def test_the_limit_holds_for_the_unpacked_size(saved):
    packed = gzip.compress(b" " * 2**26, 1)
    with pytest.raises(fsle.InputError, match="unpacked, is larger"):
        fsle.read_matrix(saved(packed, "a.mtx.gz"))
    with pytest.raises(fsle.InputError, match="damaged"):
        fsle.read_matrix(saved(packed[:50], "a.mtx.gz"))


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("2 łosoś + dorsz = (0, 2, 4)\ndorsz = 0", "cp1250"),
        ("2łan = 4", "cp1250"),
        ("2 ł + y = 4", "cp1250"),
        ("mąka + sól = 4", "cp1250"),
        ("3 ľan = 4", "cp1250"),
        ("2χ + 3ψ = 4", "cp1253"),
        ("3Ч - у = 4", "cp1251"),
    ],
)
def test_a_code_page_that_changes_numbers_is_refused(saved, text, code_page):
    with pytest.raises(fsle.InputError, match="UTF-8"):
        fsle.read(saved(text.encode(code_page), "a.txt"))


@pytest.mark.parametrize(
    "text",
    [
        "½ × größe = (z², 3 - z)",
        "2×flow = (z³, 2 - z³)",
        "¼x + ¾y = 2×3\n½größe = 6÷2",
        "½flour + 2·sugar = (z², 2) # façade × 2",
        "2³ × x = -1 × (1, 2, 3)",
    ],
)
def test_western_signs_still_read(saved, text):
    assert fsle.read(saved(text.encode("cp1252"), "a.txt")) == fsle.parse(text)


def test_advice_fits_what_was_given():
    for call, advice in [
        (lambda: fsle.solve("system.txt"), r"read\(path\)"),
        (lambda: fsle.solve("x = 1"), r"parse\(text\)"),
        (lambda: fsle.parse("system.txt"), "use read"),
        (lambda: fsle.read("x = (1, 2, 3)"), "use parse"),
        (lambda: fsle.read("n=5.txt"), "directory$"),
    ]:
        with pytest.raises(fsle.InputError, match=advice):
            call()


@pytest.mark.filterwarnings("ignore::fsle.FsleWarning")
@settings(max_examples=200)
@given(
    st.sampled_from([TABLE, EUROPEAN, BANNER + "coordinate real general\n2 2 1\n1 2 0.1\n"]),
    st.integers(0, 70),
    st.integers(0, 5),
    st.text('01,;."\n\t ex-#', max_size=4).map(str.encode) | st.binary(max_size=3),
)
def test_any_file_gives_a_value_or_an_input_error(tmp_path_factory, text, start, length, noise):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes(text.encode()[:start] + noise + text.encode()[start + length :])
    for read in (fsle.read, fsle.read_matrix):
        with contextlib.suppress(fsle.InputError):
            assert min(read(path).shape) > 0


def test_a_table_in_a_markdown_fence(tmp_path):
    (path := tmp_path / "note.md").write_text("```csv\nx,lower,upper\n2,3,4\n```\n")
    assert fsle.read(path) == fsle.parse("2x = [3, 4]")


@pytest.mark.filterwarnings("error::fsle.FsleWarning")
@pytest.mark.parametrize(
    ("name", "equations"),
    [
        ("table.csv", "x1 - x2 = (0, 1, 2); x1 + 3x2 = (4, 5, 7)"),
        ("fuzzy.csv", "[2, 3] u + v = (3, 5, 8); (1, 1.5, 2) v = (1, 2, 4)"),
        ("pasted.txt", "2x1 - x2/2 = (z^2, 3 - sqrt(z)); x1 + 3x2 = (4, 5, 9)"),
        ("system.tex", "x1 - x2/2 = (0, 1, 2); x1 + 3x2 = (4 + sqrt(z), 9 - 4z)"),
        (
            "shapes.txt",
            "flow + leak/10 = gaussian(10, 1, 0.01); "
            "leak = (1.5, 2, 3); stock = (z if z <= 1/2 else z + 1, 3)",
        ),
    ],
)
def test_the_example_files_are_clean(name, equations):
    assert fsle.read(Path(fsle.__file__).parents[1] / "examples" / name) == fsle.parse(equations)
