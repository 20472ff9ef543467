"""Forged and damaged enclosures, and faults planted in the theory."""

import json
import pickle

import numpy as np
import pytest

import fsle
from fsle.methods.parametric_enclosure import check
from fsle.methods.parametric_enclosure.theory import estimates
from tests.methods.parametric_enclosure.models import enclosed, mesh
from tests.truth import assert_rejected

HANSEN = [[(2, 3), (0, 1)], [(1, 2), (2, 3)]], [(0, 120), (60, 240)]


@pytest.fixture(scope="module")
def stored():
    B, k, w = mesh(3, 0.05)
    A = fsle.elements(B, k)
    return fsle.hull(A, w, outputs=A.forces, only=[0], tolerance=1e-2).to_json()


def changed(text, path, value):
    record = place = json.loads(text)
    for step in path[:-1]:
        place = place[step]
    place[path[-1]] = value(place[path[-1]]) if callable(value) else value
    return record


@pytest.mark.parametrize(
    "path, value, says",
    [
        (("x", 0, "upper"), lambda old: f"({old}) - 1/10", "upper bound of 'y1' .* the hull"),
        (("x", 0, "lower"), lambda old: f"({old}) - 1", "lower bound of 'y1' .* their error"),
        (("x", 0, "upper"), "1000 + z", "between the levels 0 and 1, .* monotone"),
        (("x", 0, "upper"), "1000 - sqrt(z)", "polynomial"),
        (("error", 0), "0", "within their error"),
        (("shared", 0, "points", 0, 2), 9.0, "contain the hull|nonsingular"),
        (("references", 0), lambda old: old[1:], "does not fit"),
        (("references", 0), lambda old: "m" * len(old), "contain the hull|within their error"),
        (
            ("partitions", 0, "steps"),
            lambda old: [{"action": "levels"}, *old],
            "'y1', .* not cover",
        ),
        (("partitions", 0, "steps"), lambda old: old + old, "does not fit"),
        (("partitions", 0, "steps", 0), {"action": "halve", "parameter": 999}, "does not fit"),
    ],
)
def test_a_forged_enclosure_is_rejected(stored, path, value, says):
    assert_rejected(changed(stored, path, value), says)


@pytest.mark.parametrize(
    "path, value",
    [
        (("version",), 2),
        (("tolerance",), None),
        (("shared", 0, "points", 0), [3.0, 2.0, 1.0]),
        (("shared", 0, "points", 0), [1.0, 2.0]),
        (("shared", 0, "points", 0, 0), "1"),
        (("shared", 0, "names", 0), "k2"),
        (("shared", 0, "names", 1), "x1"),
        (("matrix", "coefficients", 0), 999),
        (("matrix", "coefficients"), lambda old: old[1:]),
        (("matrix", "table"), "k2"),
        (("outputs", "matrix", "forces"), "dual"),
        (("partitions", 0, "steps", 0, "references"), [99]),
        (("partitions", 0, "resolution"), 0),
        (("error", 0), "-1"),
    ],
)
def test_a_damaged_enclosure_is_refused(stored, path, value):
    with pytest.raises(fsle.InputError, match="damaged"):
        fsle.from_json(json.dumps(changed(stored, path, value)))


def test_a_parameter_of_higher_rank_cannot_be_fixed_at_its_endpoints():
    result = fsle.hull([["p", 1], [-1, "p"]], [1, 0], parameters={"p": (3, 4)}, tolerance=0.1)
    leaf = {"action": "bound", "references": [0]}
    steps = [{"action": "faces"}, leaf, leaf]
    assert_rejected(changed(result.to_json(), ("partitions", 0, "steps"), steps), "does not fit")


def test_the_second_opinion_finds_a_fault_that_the_replay_shares(monkeypatch):
    """Without its gap, the theory takes the first vertex that it finds for the best."""
    monkeypatch.setattr(
        estimates, "greatest_increases", lambda part, coordinates, slopes, wanted: 0 * slopes.low
    )
    monkeypatch.setattr(
        estimates.Subdomain, "coordinates", lambda part, reference: (part.low + part.high) / 2
    )
    result = enclosed(monkeypatch, *HANSEN, tolerance=1e-2)
    check.check_enclosure(result._answer, result._answer.evidence, None)
    with pytest.raises(fsle.VerificationError, match=r"'x1' at the level 0, .* outside the bounds"):
        result.verify()


def test_the_second_opinion_finds_an_error_that_is_too_small(stored):
    forged = changed(stored, ("x", 0, "upper"), lambda old: f"({old}) + 1")
    answer = fsle.from_json(json.dumps(forged))._answer
    with pytest.raises(fsle.VerificationError, match=r"upper bound of 'y1' at .* not reached"):
        check.second_opinion(answer, answer.evidence)


def test_tables_and_elements_stay_factored_when_stored(stored):
    entries = np.multiply.outer([[4, 1], [0, 3]], [0.9, 1, 1.2])
    for result in fsle.from_json(stored), fsle.hull(entries, [1, 2], tolerance=1e-2):
        assert json.loads(result.to_json())["version"] == 3
        for again in pickle.loads(pickle.dumps(result)), fsle.from_json(result.to_json()):
            assert again._answer.problem.is_factored and again.verify()
            assert (again.x, again.error, again.system) == (result.x, result.error, result.system)
        assert pickle.loads(pickle.dumps(result.system)) == result.system
