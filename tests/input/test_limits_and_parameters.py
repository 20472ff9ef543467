"""A limit on an unknown is never lost in silence, and errors about parameters say what to write."""

import io

import pytest

import fsle

pytestmark = pytest.mark.filterwarnings("error::fsle.FsleWarning")

DESIGN = "[1.9, 2.1] a + b = [9, 11]"


@pytest.mark.parametrize("limit", ["0 <= b <= 1", "b ∈ [0, 1]", "unknowns: a, b; 1 >= b >= 0"])
def test_unit_range_of_an_unknown_is_an_equation(limit):
    with pytest.warns(fsle.FsleWarning, match=r"limits an unknown; write 'b = \[0, 1\]'"):
        system = fsle.parse(f"{DESIGN}; {limit}")
    assert str(system) == str(fsle.parse(f"{DESIGN}; b = [0, 1]"))
    assert 0 <= fsle.tolerable(system)["b"].core[0] <= 1


@pytest.mark.parametrize("name", ["t", "z"])
def test_usual_level_stays_the_level_with_a_warning(name):
    with pytest.warns(fsle.FsleWarning, match=rf"does not limit.*'{name} = \[0, 1\]'"):
        system = fsle.parse(f"2a + {name} = [9, 11]; 0 <= {name} <= 1")
    assert (system.shape, system.level.name) == ((1, 2), name)


@pytest.mark.parametrize(
    "text", [f"level: b; {DESIGN}; 0 <= b <= 1", "unknowns: a, b; a + b = (b, 2 - b); 0 <= b <= 1"]
)
def test_declared_or_used_level_gives_no_warning(text):
    system = fsle.parse(text)
    assert (system.shape, system.level.name) == ((1, 2), "b")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{DESIGN}; a >= 0; b >= 0", r"parameter, here 'a' and 'b'.*'a = \[0, 1000\]'"),
        (f"{DESIGN}; b >= 0", "if it is an unknown, limit it by an equation"),
        ("2a + b = [9, 11]; b >= 0", r"'b = \[0, 1000\]'"),
    ],
)
def test_one_sided_limit_is_explained(text, message):
    with pytest.raises(fsle.InputError, match=message):
        fsle.tolerable(fsle.parse(text))


@pytest.mark.parametrize("rows", ["R1+R2,-R2,12\n-R2,R2+R3,0", "R1+R2,-2,12\n-2,4,0"])
def test_table_with_parameters_names_the_cell_and_the_way(rows):
    with pytest.raises(fsle.InputError, match=r"line 2.*'R1\+R2' is not a number.*parameters="):
        fsle.read(io.StringIO(f"i1,i2,rhs\n{rows}\n"))


@pytest.mark.parametrize("ask", [fsle.solve, fsle.tolerable, lambda s: fsle.check(s, [1])])
def test_parameter_that_occurs_once_is_not_called_shared(ask):
    with pytest.raises(fsle.InputError, match="write its fuzzy number in") as caught:
        ask(fsle.parse("k ~ (1, 2, 3); k x = (1, 4, 9)"))
    assert "shared" not in str(caught.value)
