"""Worst cases, influences and fixed values, against crisp systems that NumPy solves."""

import pickle
from functools import cache
from itertools import product

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy as sp

import fsle
from tests.methods.sensitivity.models import DIVIDER, LOADS, MODELS, B, K, table

every_hull = pytest.mark.parametrize(("name", "tolerance"), list(product(MODELS, [None, 1e-2])))


@cache
def stored(name, tolerance):
    result = MODELS[name].hull(tolerance=tolerance)
    return pickle.loads(pickle.dumps(fsle.from_json(result.to_json())))


def floats(values):
    return {name: float(value) for name, value in values.items()}


@every_hull
def test_the_worst_case_is_in_the_cuts_and_reaches_the_bound(name, tolerance):
    model, result = MODELS[name], stored(name, tolerance)
    assert result.verify()
    for level in (0, 0.25, 1):
        cuts = {key: tuple(map(float, x.cut(level))) for key, x in model.numbers.items()}
        for case, end in zip(result.worst_case(-1, level), result[-1].cut(level), strict=True):
            values = floats(case.parameters)
            assert values.keys() == cuts.keys()
            assert all(low <= values[key] <= high for key, (low, high) in cuts.items())
            assert case.value == end
            assert model.value(values) == pytest.approx(float(end), abs=float(case.error) + 1e-12)
        vertices = [model.value(dict(zip(cuts, v, strict=True))) for v in product(*cuts.values())]
        low, high = map(float, result[-1].cut(level))
        assert low - 1e-12 <= min(vertices) <= max(vertices) <= high + 1e-12


@every_hull
def test_subs_puts_the_worst_case_back(name, tolerance):
    case = stored(name, tolerance).worst_case(-1).upper
    fixed = stored(name, tolerance).subs(**case.parameters)
    assert fsle.from_json(fixed.to_json()).verify()
    assert not fixed.system.parameters
    expected = MODELS[name].value(floats(case.parameters))
    near = pytest.approx(expected, abs=float(fixed.error[-1]) + 1e-12)
    assert list(map(float, fixed[-1].support)) == [near, near]
    assert pickle.loads(pickle.dumps(case)) == case


@every_hull
def test_the_influence_is_the_width_when_one_number_varies(name, tolerance):
    model, expected = MODELS[name], {}
    middle = {key: float(sum(x.core) / 2) for key, x in model.numbers.items()}
    for key, number in model.numbers.items():
        values = np.linspace(*map(float, number.cut(0.25)), 101)
        expected[key] = np.ptp([model.value(middle | {key: value}) for value in values])
    influence = stored(name, tolerance).influence(-1, 0.25)
    assert influence == pytest.approx(expected, rel=1e-3 if name == "inside" else 1e-9)
    assert list(influence.values()) == sorted(influence.values(), reverse=True)


@pytest.mark.parametrize("tolerance", [None, 1e-2])
def test_fixing_some_elements_leaves_the_others(tolerance):
    fixed = stored("forces", tolerance).subs({"k2": 15, "w[0]": 3})
    assert list(fixed.system.parameters) == ["k1", "k3", "k4", "k5"]
    assert fsle.from_json(fixed.to_json()).verify()
    A = fsle.elements(B, [K[0], 15, *K[2:]])
    truth = fsle.hull(A, [3, *LOADS[1:]], outputs=A.forces)["y2"]
    for end, exact in zip(fixed["y2"].support, truth.support, strict=True):
        assert abs(end - exact) <= fixed.error[1]


def test_a_modulus_in_many_elements_and_their_own_areas():
    n, modulus = 14, sp.Symbol("E")
    areas = sp.symbols(f"a1:{n + 1}")
    A = fsle.elements(np.eye(n) - np.eye(n, k=-1), [modulus * a for a in areas])
    parameters = {modulus: (1, 2, 4)} | dict.fromkeys(areas, (4, 5, 6))
    result = fsle.hull(A, np.eye(n)[-1], parameters=parameters, only=[n - 1])
    expected = {"E": n / 5 * (1 - 1 / 4)} | {a.name: (1 / 4 - 1 / 6) / 2 for a in areas}
    assert result.influence(0) == pytest.approx(expected)


def test_a_sparse_enclosure_and_a_long_summary():
    n = 300
    A = scipy.sparse.diags_array([1.0, 2.5, 1.0], offsets=[-1, 0, 1], shape=(n, n))
    w = table(np.arange(1, n + 1))
    result = fsle.hull(A, w, only=[7], tolerance=1e-6)
    for case in result.worst_case("x8"):
        x = np.linalg.solve(A.toarray(), list(floats(case.parameters).values()))
        assert abs(x[7] - case.value) <= case.error
        assert len(str(case).splitlines()) < 15
        assert "All 300 are listed in .parameters: 150 at the lower endpoint, 150 at the" in str(
            case
        )
    weight = np.linalg.inv(A.toarray())[7, 8]
    assert result.influence("x8")["w[8]"] == pytest.approx(abs(weight) * np.ptp(w[8]))


def test_signs_that_floats_cannot_find():
    n = 32
    A = [[sp.Rational(1, i + j + 1) for j in range(n)] for i in range(n)]
    case = fsle.hull(A, [(0, 1, 2)] * n, only=[0], tolerance=1e-3).worst_case(0).upper
    signs = scipy.linalg.invhilbert(n, exact=True)[0] > 0
    assert list(case.parameters.values()) == [2 * int(sign) for sign in signs]


def test_a_pair_of_worst_cases_prints_as_sentences():
    assert str(fsle.hull(fsle.parse(DIVIDER)).worst_case("v", 0.5)).splitlines()[:6] == [
        "At level 0.5, the least v is 7.53782, where",
        "  R1 = 102.5  (upper)",
        "  R2 = 195    (lower)",
        "  V  = 11.5   (lower)",
        "",
        "At level 0.5, the greatest v is 8.80992, where",
    ]


t = sp.Symbol("t", positive=True)


@pytest.mark.parametrize("method", ["worst_case", "influence"])
def test_other_questions_are_refused(method):
    refused = [
        (fsle.solve([[2]], [(0, 1, 2)]), (0,), "needs a hull"),
        (fsle.nearest([[2]], [(0, 1, 2)]), (0,), "needs a hull"),
        (fsle.hull([[t]], [(0, 1, 2)]), (0,), "give a value for .t. with subs"),
        (fsle.hull([[2]], [(0, 1, 2)]), ("y",), "no unknown is named"),
        (fsle.hull([[2]], [(0, 1, 2)]), (0, 2), "not a number from 0 to 1"),
    ]
    for result, arguments, message in refused:
        with pytest.raises(fsle.InputError, match=message):
            getattr(result, method)(*arguments)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"R3": 1}, "which has R1, R2, V"),
        ({"R1": 94}, "outside its support, from 95 to 105"),
        ({"R1": t}, "without symbols"),
        ({"w[0]": 1}, "not a parameter"),
    ],
)
def test_values_that_cannot_be_fixed(values, message):
    with pytest.raises(fsle.InputError, match=message):
        stored("current", None).subs(values)
