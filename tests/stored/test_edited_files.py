"""Files whose fields are each well formed, but do not fit together."""

import json

import pytest

import fsle


@pytest.mark.parametrize(
    "coefficient, keywords", [((1, 2, 3), {}), (2, {}), (2, {"tolerance": 1e-6})]
)
def test_a_hull_needs_a_square_matrix(coefficient, keywords):
    record = json.loads(fsle.hull([[coefficient]], [(1, 2, 3)], **keywords).to_json())
    record["matrix"].append(["1"])
    for field in ("rhs", "rhs_proofs"):
        record[field] *= 2
    with pytest.raises(fsle.InputError, match="matrix: a hull needs a square matrix"):
        fsle.from_json(json.dumps(record))


def test_the_tangent_product_needs_ordered_cores():
    result = fsle.solve([[(1, 2, 3), (1, 1, 2)]], [(1, 6, 17)], product="tangent")
    record = json.loads(result.to_json())
    record["fuzzy"][1]["bounds"]["upper"] = "z - 2"
    with pytest.raises(fsle.InputError, match=r"fuzzy: .* endpoints reversed"):
        fsle.from_json(json.dumps(record))
