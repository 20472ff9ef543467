"""Public signatures can be evaluated, name their types, and list the choices that are accepted."""

import inspect
import re
from typing import get_args, get_type_hints

import pytest

import fsle
from fsle import aliases
from fsle.records.answer import CLASSICAL
from fsle.records.problem import PRODUCTS, SHAPES
from fsle.result import Cut, CutTable

FUNCTIONS = [fsle.solve, fsle.hull, fsle.nearest, fsle.check, fsle.from_json]
FUNCTIONS += [fsle.System.__init__, fsle.FuzzyNumber.__init__]
for kind in (fsle.System, fsle.FuzzyNumber, fsle.Result, CutTable):
    public = (member for name, member in vars(kind).items() if not name.startswith("_"))
    FUNCTIONS += [getattr(member, "fget", getattr(member, "func", member)) for member in public]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_a_public_signature_evaluates_and_names_its_types(function):
    signature = inspect.signature(function)
    assert set(signature.parameters) - {"self"} <= set(get_type_hints(function))
    assert not re.search(r"\b(Any|object)\b", str(signature))


@pytest.mark.parametrize("record", [fsle.Outcome, fsle.Witness, Cut])
def test_a_public_record_explains_each_field(record):
    assert all(re.search(rf"\b{name}\b.* : ", record.__doc__) for name in get_type_hints(record))


def test_the_literals_are_the_accepted_choices():
    assert get_args(aliases.MethodName) == ("auto", *CLASSICAL)
    assert get_args(aliases.ProductName) == PRODUCTS
    assert get_args(aliases.NearestShape) == SHAPES
