"""An edited certificate is rejected, however its parts were made to look alike."""

import json

import numpy as np
import pytest

import fsle


def test_the_forces_of_another_matrix_are_not_taken_for_its_own():
    """The dual matrix has the number 1 where the matrix has the index 1 into their table."""
    k = np.array([[4.0, 5, 6], [0.5, 1, 2]] + [[1.0, 1, 1]] * 38)
    A = fsle.elements([[1]] + [[0]] * 39, k, right=[[1]] * 40)
    record = json.loads(fsle.hull(A, [10], outputs=A.forces, tolerance=1e-3).to_json())
    coefficients = [*record["matrix"]["coefficients"]]
    assert coefficients[1] == 1
    coefficients[1] = "1"
    record["dual"] = [record["matrix"] | {"coefficients": coefficients, "left": [["0"]] * 40}]
    record["outputs"]["matrix"] = {"forces": "dual"}
    with pytest.raises(fsle.VerificationError):
        fsle.from_json(json.dumps(record)).verify()


def test_a_system_without_parameters_has_none_to_halve():
    record = json.loads(fsle.hull([[2]], [1]).to_json()) | {
        "version": 3,
        "question": "hull",
        "tolerance": "1/100",
        "kind": "parametric_enclosure",
        "error": ["1"],
        "references": [""],
        "partitions": [{"resolution": 1, "steps": [{"action": "halve"}]}] * 2,
    }
    with pytest.raises(fsle.VerificationError):
        fsle.from_json(json.dumps(record)).verify()
