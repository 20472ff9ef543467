"""What a `System` understands of fuzzy coefficients, shared parameters and outputs."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy as sp

import fsle
from fsle import InputError, System, z
from fsle.input.values.linear_forms import read_outputs

k = sp.Symbol("k")
SPRINGS = [[2 * k, -k], [-k, k]], [0, (8, 10, 13)]
TRIANGLE = fsle.triangular(1, 2, 4)


@pytest.mark.parametrize(
    "entry",
    [(1, 2, 4), [1, 2, 2, 4], "(1, 2, 4)", "triangular(1, 2, 4)", (1 + z, "4 - 2z"), TRIANGLE],
    ids=str,
)
def test_a_coefficient_may_be_anything_that_a_right_side_may_be(entry):
    system = System([[entry, 3]], [entry])
    assert system.matrix == ((TRIANGLE, 3),)
    assert system.rhs == (TRIANGLE,)


def test_an_array_of_points_is_a_fuzzy_matrix():
    points = np.array([[[1, 2, 4], [3, 3, 3]]], np.float32)
    assert System(points, [1]) == System([[TRIANGLE, 3]], [1])


def test_a_number_without_width_is_a_crisp_coefficient():
    assert System([[(2, 2, 2), (0, 0)]], [1]).matrix == sp.Matrix([[2, 0]])


def test_systems_differ_by_their_fuzzy_terms_and_parameters():
    systems = [
        System([[1, 0]], [1]),
        System([[1, TRIANGLE]], [1]),
        System([[1, (1, 2, 3)]], [1]),
        System([[1, 0]], [1], dual=[[0, TRIANGLE]]),
        System([[1, k]], [1], parameters={k: TRIANGLE}),
        System([[1, k]], [1], parameters={k: (1, 2, 3)}),
    ]
    for a in systems:
        assert [a == b for b in systems] == [a is b for b in systems]
        assert pickle.loads(pickle.dumps(a)) == a


def test_a_system_shows_what_is_fuzzy():
    system = System([[(1, 2, 3), k - 2]], [k], dual=[[0, (1, 2)]], parameters={"k": (1, 2, 4)})
    assert str(system).splitlines() == [
        "(z + 1, 3 - z)*x1 + (k - 2)*x2 = (1, 2)*x2 + (k, k)",
        "",
        "k ~ (z + 1, 4 - 2*z)",
    ]


def test_a_parameter_takes_the_sign_of_its_support_and_may_be_named_e():
    system = System([["E/R"]], [1], parameters={"E": (1, 2), "R": (3, 4)})
    E, R = sp.symbols("E R", positive=True)
    assert system.matrix == sp.Matrix([[E / R]])


@pytest.mark.parametrize(
    ("A", "w", "parameters", "message"),
    [
        ([[(3, 2, 1)]], [1], None, r"A\[0\]\[0\]: the points .* do not ascend"),
        ([[(1, 2)]], [k], None, "'k' is a symbolic parameter"),
        ([["k + q"]], [1], {k: (1, 2)}, "'q' is a symbolic parameter"),
        ([[1]], [1], {k: (1, 2)}, "'k' is declared but not used"),
        ([[k]], [1], {k: (1, 2), "k": (1, 3)}, "name the same parameter"),
        ([[k]], [1], {k: (2, 1)}, "the parameter 'k': this is not a fuzzy number"),
        ([[k]], [1], {k: ("q", "q + 1", "q + 2")}, "cannot contain the symbol 'q'"),
        ([[k]], [1], [(k, (1, 2))], "must map names"),
        ([["x1"]], [1], {"x1": (1, 2)}, "also an unknown"),
        ([[z]], [1], {z: (1, 2)}, "name of the level"),
        ([[1 / k]], [1], {k: (-1, 2)}, "may be undefined"),
        ([[1]], [(k, 2 * k, 3 * k)], {k: (1, 2)}, "stands inside a fuzzy number"),
        ([[sp.Symbol("k", positive=True)]], [1], {"k": (-1, 2)}, "from -1 to 2, which does not"),
        ([[sp.Symbol("k", integer=True)]], [1], {"k": (1, 2)}, "from 1 to 2, which does not"),
        ([[sp.Symbol("k", positive=True) - 1]], [1], None, "changes with the values"),
    ],
    ids=range(15),
)
def test_bad_uncertainty_is_refused(A, w, parameters, message):
    with pytest.raises(InputError, match=message):
        System(A, w, parameters=parameters)


def test_solve_points_to_the_hull_for_a_shared_parameter():
    with pytest.raises(InputError, match="hull gives"):
        fsle.solve(System(*SPRINGS, parameters={k: (1, 2, 4)}))


def test_repeated_terms_have_no_single_matrix():
    with pytest.raises(InputError, match="no single matrix"):
        _ = fsle.parse("3x - x = (0, 1, 2)").matrix


def outputs_of(outputs):
    system = System(*SPRINGS, unknowns=["u", "e"], parameters={k: (1, 2, 4)})
    return read_outputs(outputs, system._problem)


def test_outputs_read_alike_in_every_form():
    u, e = sp.symbols("u e")
    forms = [{"N": "k*(e - u)"}, {sp.Symbol("N"): k * e - k * u}, [["-k", k]]]
    assert len({str(outputs_of(form).matrix) for form in forms}) == 1
    assert outputs_of(scipy.sparse.csr_array([[0, 1.5]])) == outputs_of({"y1": "3e/2"})


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ({"N": "u*e"}, "the output 'N': this is not linear"),
        ({"N": "1/u"}, "not linear in 'u'"),
        ({"N": "u + z"}, "contains the level"),
        ({"N": "u - v"}, "'v' is neither an unknown nor a parameter"),
        ({"N": "z*u"}, "contains the level"),
        ({}, "at least one"),
        ([[1, 2, 3]], "3 columns, but there are 2 unknowns"),
        ([[1, (1, 2)]], r"outputs\[0\]\[1\]: a crisp number is needed"),
    ],
    ids=range(8),
)
def test_bad_outputs_are_refused(outputs, message):
    with pytest.raises(InputError, match=message):
        outputs_of(outputs)


@pytest.mark.parametrize("tolerance", [0, 1, -1e-3, "k", float("nan"), True])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        fsle.hull([[1]], [1], tolerance=tolerance)


def test_counts_for_a_crisp_matrix():
    one = fsle.solve([[2]], [(0, 2, 4)])
    assert (one.count, one.solutions, one.error, one.question) == (1, (one.x,), (0,), "solve")
    none = fsle.solve([[1, 1], [1, 2]], [(0, 1, 9), (0, 1, 2)])
    assert (none.count, none.solutions) == (0, ())
    many = fsle.solve([[1, 1]], [1])
    assert (many.count, many.solutions) == (float("inf"), None)
    assert fsle.hull([[2]], [1]).count is None


def test_the_columns_of_outputs_follow_those_of_a_labelled_dual():
    dual = pd.DataFrame([[0.5, 0], [0, 0.75]], index=["farm", "mill"], columns=["farm", "mill"])
    outputs = pd.DataFrame({"mill": [1], "farm": [0]})
    assert fsle.hull([[1, 0], [0, 1]], [1, (1, 2)], dual=dual, outputs=outputs)[0].support == (4, 8)


@pytest.mark.parametrize("outputs", ["x2 - x1", ["x2 - x1"], [-1, 1], {"d": [-1, 1]}])
def test_outputs_in_a_wrong_form_are_shown_both_right_ones(outputs):
    with pytest.raises(fsle.InputError, match=r"a dict such as .* or a matrix"):
        fsle.hull([[1, 0], [0, 1]], [1, (1, 2)], outputs=outputs)


def test_outputs_may_be_generated():
    rows = (iter([1, k]) for k in range(2))
    assert fsle.hull([[1, 0], [0, 1]], [1, (1, 2)], outputs=rows)[1].support == (2, 3)


def test_a_name_that_a_hull_lacks_is_explained():
    result = fsle.hull([[1, 0], [0, 1]], [1, (1, 2)], outputs={"d": "x2 - x1"})
    with pytest.raises(fsle.InputError, match=r"the unknown 'x1' is not among .* outputs="):
        result["x1"]
    with pytest.raises(fsle.InputError, match="no output is named 'e'"):
        result["e"]


def test_labelled_outputs_are_not_paired_by_order_in_silence_beside_a_dual_matrix():
    dual = pd.DataFrame([[0.5, 0], [0, 0.75]], columns=["farm", "mill"])
    system = fsle.System([[1, 0], [0, 1]], [1, 1], dual=dual)
    with pytest.warns(fsle.FsleWarning, match="paired by order"):
        result = fsle.hull(system, outputs=pd.DataFrame([[1, 0]], columns=["mill", "farm"]))
    assert result[0].support == (2, 2)
