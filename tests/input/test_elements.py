"""`elements`, and arrays of points, against the same systems written out by hand."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy as sp

import fsle
from fsle.records import factored
from tests.truth import verified

B, LOADS = [[1, 0], [-1, 1]], [0, (8, 10, 13)]
POINTS = [(9, 10, 12), (18, 20, 22.5)]
BY_HAND = fsle.System(
    [["k1 + k2", "-k2"], ["-k2", "k2"]], LOADS, parameters={"k1": POINTS[0], "k2": POINTS[1]}
)
FORMS = {
    "tuples": POINTS,
    "array": np.array(POINTS),
    "numbers": [fsle.triangular(*points) for points in POINTS],
    "text": ["(9, 10, 12)", "triangular(18, 20, 22.5)"],
    "frame": pd.DataFrame({"mode": [10, 20], "low": [9, 18], "high": [12, 22.5]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_elements_are_their_assembled_matrix(form):
    A = fsle.elements(scipy.sparse.csr_array(B), FORMS[form])
    assert fsle.System(A, LOADS) == BY_HAND and str(fsle.System(A, LOADS)) == str(BY_HAND)
    forces = verified(fsle.hull(A, LOADS, outputs=A.forces))
    assert forces.x == (fsle.triangular(8, 10, 13),) * 2
    assert json.loads(forces.to_json())["version"] == 2
    assert fsle.hull(BY_HAND, outputs=A.forces).x == forces.x


def test_crisp_elements_make_a_crisp_matrix():
    A = fsle.elements(
        [[1, 0], [-1, 1]], np.array([[2, 2], [0.5, 0.5]]), constant=[[0, 0], [0, sp.sqrt(2)]]
    )
    assert fsle.System(A, [1, 1]).matrix == sp.Matrix([["5/2", "-1/2"], ["-1/2", "1/2 + sqrt(2)"]])
    t = sp.Symbol("t", positive=True)
    assert fsle.solve(fsle.elements([[2]], [t]), [8]).x[0].lower == 2 / t


@pytest.mark.parametrize("tolerance", [None, 1e-3])
def test_every_argument_at_once(tolerance):
    """In `(10 - 4 - 3 a - 2 E - 1) x = 1 + a`, the forces are `3 a x`, `2 E x` and `x`."""
    k, names = [(0, 0.5), "2*E", (1, 1, 1)], ["a", "b", "c"]
    D = fsle.elements([[1]] * 3, k, right=[[3], [1], [1]], constant=[[4]], names=names)
    options = {"dual": D, "parameters": {"E": (0.5, 1)}, "tolerance": tolerance}
    result = verified(fsle.hull([[10]], ["1 + a"], outputs=D.forces, **options))
    exact = [(0, "3/2"), ("1/4", 2), ("1/4", 1)]
    for x, error, (low, high) in zip(
        result.x, result.error, sp.Matrix(exact).tolist(), strict=True
    ):
        assert 0 <= low - x.support[0] <= error and 0 <= x.support[1] - high <= error


def test_other_entries_may_name_a_parameter_of_an_array():
    A = fsle.elements([[1]], np.array([[1.0, 2.0]]))
    for w, outputs, low, high in (["3*k1"], None, 3, 3), ([4], {"N": "k1**2*x1"}, 4, 8):
        result = verified(fsle.hull(A, w, outputs=outputs, tolerance=1e-2))
        assert (
            0
            <= low - result.x[0].support[0]
            <= result.error[0]
            >= result.x[0].support[1] - high
            >= 0
        )


def test_an_array_of_points_is_never_written_out_for_an_enclosure(monkeypatch):
    for name in ("bounds_through", "signed_symbol"):
        monkeypatch.setattr(factored, name, None)
    monkeypatch.setattr("fsle.records.problem.bounds_through", None)
    A, entries = (
        fsle.elements(B, np.array(POINTS)),
        np.multiply.outer([[4, 1], [0, 3]], [0.9, 1, 1.2]),
    )
    assert verified(fsle.hull(A, LOADS, outputs=A.forces, tolerance=1e-2))
    assert verified(fsle.hull(entries, LOADS, tolerance=1e-2))


def test_an_array_of_points_means_what_its_list_does():
    entries = np.array([[[3, 4, 4.1], [0.1, 0.1, 0.1]], [[0, 0, 0], [1e-7, 2, 3e22]]])
    assert str(fsle.System(entries, LOADS)) == str(fsle.System(entries.tolist(), LOADS))
    assert fsle.hull(entries, LOADS).x == fsle.hull(entries.tolist(), LOADS).x


@pytest.mark.parametrize(
    "call, says",
    [
        (lambda: fsle.elements(B, [1]), "B has 2 rows, but k has 1"),
        (lambda: fsle.elements([[1, 2, 3]], [1, 2, 3]), r"pass B\.T"),
        (lambda: fsle.elements(B, 5), "k must be a list"),
        (lambda: fsle.elements([[(1, 2, 3)]], [1]), r"B\[0\]\[0\]: a crisp number"),
        (lambda: fsle.elements([["t"]], [1]), r"B\[0\]\[0\]: this contains a symbol"),
        (lambda: fsle.elements(B, POINTS, right=[[1, 0]]), "right has 1"),
        (lambda: fsle.elements(B, POINTS, constant=[[1]]), "constant is 1 x 1"),
        (lambda: fsle.elements(B, POINTS, names=["a"]), "2 names"),
        (lambda: fsle.elements(B, POINTS, names=["a1", "a_1"]), "the same element"),
        (lambda: fsle.hull(fsle.elements(B, np.array([[1, 2], [3, 1]])), LOADS), "k2"),
        (lambda: fsle.hull(fsle.elements(B, np.array([[1, 2], [3, np.nan]])), LOADS), r"k\[1\]"),
        (lambda: fsle.hull(fsle.elements(B, POINTS), [1]), "w has 1"),
        (lambda: fsle.hull(fsle.elements(B, POINTS), LOADS, parameters={"k1": (1, 2)}), "names="),
        (
            lambda: fsle.hull(fsle.elements(B, np.array(POINTS), names=["a", "x1"]), LOADS),
            "an unknown",
        ),
        (lambda: fsle.hull(fsle.elements(B, [(1, 2), "t"]), LOADS), "symbolic parameter"),
        (
            lambda: fsle.hull(BY_HAND, outputs=fsle.elements(B, [(1, 2), 3]).forces),
            "no such parameter",
        ),
        (lambda: fsle.hull(BY_HAND, outputs=fsle.elements(B, ["t", 3]).forces), "not a parameter"),
        (lambda: fsle.hull(BY_HAND, outputs=fsle.elements([[1]], [3]).forces), "2 unknowns"),
        (lambda: fsle.hull(fsle.elements(B, POINTS).forces, LOADS), "outputs="),
        (lambda: fsle.hull(BY_HAND, outputs=fsle.elements(B, POINTS)), "forces"),
        (lambda: fsle.solve(fsle.elements(B, np.array(POINTS)), LOADS), "hull gives the range"),
    ],
)
def test_bad_input_names_its_place(call, says):
    with pytest.raises(fsle.InputError, match=says):
        call()


LABELLED_B = pd.DataFrame(B, index=["first", "second"], columns=["u", "v"])


def test_labelled_parts_are_aligned_with_b():
    right = pd.DataFrame([[0, 1], [2, -1]], index=LABELLED_B.index, columns=["v", "u"])
    constant = pd.DataFrame([[1, 2], [3, 4]], index=["u", "v"], columns=["v", "u"])
    k = pd.Series([fsle.triangular(9, 10, 12), 20], index=LABELLED_B.index)
    loads = pd.Series([1, 5], index=["u", "v"])
    names = pd.Series(["a", "b"], index=LABELLED_B.index)
    A = fsle.elements(
        LABELLED_B,
        k[::-1],
        right=right[::-1],
        constant=constant.iloc[::-1, ::-1],
        names=names[::-1],
    )
    result = fsle.hull(pickle.loads(pickle.dumps(A)), loads[::-1])
    matrix = constant.to_numpy() + np.array(B).T @ np.diag([10, 20]) @ right.to_numpy()
    truth = np.linalg.solve(matrix, loads)
    assert result.unknowns == ("v", "u") and list(result.system.parameters) == ["a"]
    assert result.to_numpy([1])[:, 0, 0] == pytest.approx(truth)
    forces = fsle.hull(A, loads[::-1], outputs=A.forces).to_numpy([1])[:, 0, 0]
    assert forces == pytest.approx([10, 20] * (right.to_numpy() @ truth))


def test_labels_that_elements_cannot_follow_are_refused():
    with pytest.raises(fsle.InputError, match="the rows of B and k are labelled differently"):
        fsle.elements(LABELLED_B, pd.Series([1, 2], index=["second", "third"]))
    with pytest.raises(fsle.InputError, match="unknowns in another order"):
        fsle.hull(fsle.elements(LABELLED_B, POINTS), LOADS, unknowns=["v", "u"])
