"""A verdict does not depend on how a bound is spelled or scaled, and every digit is right."""

import json
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import mpmath
import pytest
import sympy as sp
from sympy import Rational

import fsle
from fsle import z
from fsle.methods import dispatch
from tests.generated import case, result_for
from tests.generated_systems import SYSTEMS, system_case
from tests.truth import EXAMPLE, HALF, REFUSED, STEP, verified

k, t = sp.Symbol("k", positive=True), sp.Symbol("t", real=True)
ZEROS = [
    sp.sin(z) ** 2 + sp.cos(z) ** 2 - 1,
    sp.cosh(z) ** 2 - sp.sinh(z) ** 2 - 1,
    sp.asin(z / 2) + sp.acos(z / 2) - sp.pi / 2,
    sp.erf(z) + sp.erfc(z) - 1,
    sp.log((1 + z) * (2 + z)) - sp.log(1 + z) - sp.log(2 + z),
    sp.sqrt(z**2 + 3 * z + 2) - sp.sqrt(1 + z) * sp.sqrt(2 + z),
    sp.sin(2 * z) - 2 * sp.sin(z) * sp.cos(z),
    z * (sp.log(6) - sp.log(2) - sp.log(3)),
]


def with_lower_bound(f, scale):
    """The candidate has the lower bound `scale * f`."""
    return fsle.solve(
        [[1, 1], [0, 1]], [(scale * (f + z - 1), scale * 10**30), (scale * (z - 1), 0)]
    )


@pytest.mark.parametrize("scale", [1, k, Rational(1, 10**30)], ids=str)
@pytest.mark.parametrize("zero", ZEROS, ids=str)
def test_a_disguised_or_scaled_bound_keeps_its_verdict(zero, scale):
    r = random.Random(f"{zero} {scale}")
    f, rises = case(r.choice(["polynomial", "rational", "flat_end"]), r.randrange(10**6))
    for plain, truth in [(f, rises), (sp.S.Zero, True)]:
        result = with_lower_bound(plain + r.choice([-1, 1]) * zero, scale)
        assert "worth reporting" not in str(result)
        if result.status != "undecided":
            assert verified(result).status == ("solved" if truth else "no_solution")


@pytest.mark.parametrize("seed", range(12))
def test_conditions_agree_with_subs_on_both_sides_of_each_boundary(seed):
    r = random.Random(seed)
    A = [[r.randint(3, 6) + k * r.randint(0, 1), r.randint(-2, 2)], [r.choice([-1, 1]), 3]]
    shape = r.choice([1 - z, 1 - z**2, sp.sqrt(1 - z)])
    w = [(-r.randint(1, 4) * shape, k * shape), (1 - r.randint(1, 3) * shape, 1 + 2 * shape)]
    result = verified(fsle.solve(A, w))
    relations = result.conditions.atoms(sp.core.relational.Relational)
    roots = ([own.rhs] if own.lhs == k else sp.real_roots(own.lhs - own.rhs) for own in relations)
    edges = {root for some in roots for root in some if root > 0}
    near = [edge.n(15) for edge in edges]
    values = [Rational(str(edge)) + Rational(way, 10**9) for edge in near for way in (-1, 1)]
    for value in (*values, *(edge for edge in edges if edge.is_Rational), HALF, 50):
        assert (result.subs(k=value).status == "solved") == result.conditions.subs(k, value)


@pytest.mark.filterwarnings("ignore::fsle.FsleWarning")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", SYSTEMS)
def test_no_wrong_answer_for_a_generated_system(kind, seed):
    call, is_true = system_case(kind, seed)
    try:
        result = call()
    except fsle.InputError as error:
        assert is_true(error)
    else:
        assert result.status == "undecided" or is_true(verified(result))


def test_a_slope_that_is_zero_by_an_identity_has_no_strict_sign():
    result = fsle.solve([[k, k], [0, k]], [(-(sp.cos(z) ** 2), 10), (sp.sin(z) ** 2, 2)])
    assert verified(result).x[0] == fsle.interval(-1 / k, 8 / k)
    flat = fsle.solve([[1]], [(t * (sp.asin(z) + sp.acos(z)), t * sp.pi / 2 + 1)])
    assert flat.status in ("solved", "undecided")


@pytest.mark.parametrize(
    "value", ["tan(pi/2)", "cot(0)", "atanh(1)", sp.atanh(2), sp.CRootOf(z**3 + z + 1, 1)], ids=str
)
def test_an_infinite_or_complex_constant_is_refused_wherever_it_stands(value):
    for call in (
        lambda: fsle.solve([[1]], [value]),
        lambda: fsle.solve([[value]], [1]),
        lambda: fsle.solve([[1]], [(f"z + {value}", 9)]),
        lambda: fsle.hull([[1]], [1], outputs=[[value]]),
        lambda: fsle.crisp(1) * value,
    ):
        with pytest.raises(fsle.InputError):
            call()


def test_a_bound_without_a_pole_is_not_refused():
    assert verified(fsle.solve([[1]], [(0, sp.acot(z))])).x[0].support == (0, sp.pi / 2)
    assert fsle.solve([[1]], [(z ** (1 + z), 2)]).status in ("solved", "undecided")


def test_a_pole_that_a_number_brings_is_a_condition():
    (number,) = fsle.solve([[k]], [(0, 1, 2)], dual=[[1]]).x
    assert verified(fsle.solve([[1]], [number])).conditions == (k > 1)


@pytest.mark.parametrize(
    ("w", "edits"),
    [
        (
            (0, 1, 2),
            {"unique": None}
            | {
                "x": [
                    {"lower": "z + atanh(2)", "upper": "2 - z + atanh(2)"},
                    dict.fromkeys(("lower", "upper"), "-atanh(2)"),
                ]
            },
        ),
        (
            (0, k),
            {"status": "conditional", "conditions": [["k - 5", ">="]]}
            | {"other": [{"lower": "1", "upper": "k - 4"}, {"lower": "-1", "upper": "4"}]},
        ),
    ],
    ids=["complex-solution", "needless-condition"],
)
def test_a_false_claim_does_not_verify(w, edits):
    record = json.loads(fsle.solve([[1, 1]], [w], level=z).to_json()) | edits
    with pytest.raises(fsle.FsleError):
        fsle.from_json(json.dumps(record)).verify()


def test_an_unproved_gap_is_not_inequality():
    a, b = (
        fsle.FuzzyNumber(-k * root, 5)
        for root in (sp.sqrt(1 - z**2), sp.sqrt(1 - z) * sp.sqrt(1 + z))
    )
    assert a == b


def test_a_jump_with_a_parameter_is_judged():
    w = [(z, 10 + sp.sqrt(k)), (sp.sqrt(k) * STEP, sp.sqrt(k))]
    assert verified(fsle.solve([[1, 1], [0, 1]], w)).witness.levels[0] == HALF


def test_a_fault_beside_a_vanishing_term_is_found():
    assert (
        verified(result_for(z - sp.exp(-(10**6) * (z - HALF) ** 2) / 500)).status == "no_solution"
    )


@pytest.mark.parametrize("scale", [1, k])
def test_a_faulty_solver_gives_undecided(scale, monkeypatch):
    """The witness blames a width that is positive."""
    right = fsle.solve(REFUSED[0], [(scale * a, scale * b) for a, b in REFUSED[1]])._answer
    faults = tuple(fault._replace(unknown=0) for fault in right.evidence.faults)
    wrong = replace(right, evidence=replace(right.evidence, faults=faults))
    monkeypatch.setattr(dispatch, "_answer_solve", lambda *_: wrong)
    result = fsle.solve(*EXAMPLE)
    assert result.status == "undecided"
    assert "worth reporting" in str(result)


def test_the_digits_of_tiny_values():
    tiny = Rational(1, 10**20)
    centroid = fsle.FuzzyNumber(z**8 * tiny, (3 - z) * tiny).centroid(digits=15)
    assert str(centroid) == "1.31326949384405e-20"
    level = fsle.FuzzyNumber(z - sp.log(1 + tiny), 3).membership(0, digits=10)
    assert str(level) == "1.000000000e-20"
    assert f"{fsle.crisp(sp.erfc(10)):.3e}" == "(2.088e-45, 2.088e-45)"
    assert f"{fsle.crisp(sp.log(6) - sp.log(2) - sp.log(3)):.4g}" == "(0, 0)"


def test_threads_keep_their_digits():
    number, before = fsle.FuzzyNumber(sp.sin(z), 3 - z), mpmath.mp.prec
    digits, interval = [5, 40] * 6, sys.getswitchinterval()
    want = [number.centroid(digits=count) for count in digits]
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(lambda count: number.centroid(digits=count), digits)) == want
    finally:
        sys.setswitchinterval(interval)
    assert mpmath.mp.prec == before


def test_the_centroid_of_an_arctangent():
    area, moment = (mpmath.quad(lambda u, n=n: 2**n - mpmath.atan(u) ** n, [0, 1]) for n in (1, 2))
    number = fsle.FuzzyNumber(sp.atan(z), 2)
    assert float(number.centroid(digits=15)) == pytest.approx(float(moment / area / 2), 1e-14)
    with pytest.raises(fsle.UndecidedError, match="digits="):
        number.centroid()


def test_a_plain_stream_for_errors_is_enough(monkeypatch):
    monkeypatch.setattr(sys, "stderr", type("Log", (), {"write": len, "flush": tuple})())
    assert fsle.solve(*EXAMPLE).status == "solved"
