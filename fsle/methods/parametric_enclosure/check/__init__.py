"""Check an enclosure, by a `replay` of its certificate and by independent `crisp_solutions`."""

from typing import Any

from fsle.checker.answers import Checker
from fsle.methods.parametric_enclosure.check.crisp_solutions import second_opinion
from fsle.methods.parametric_enclosure.check.replay import check_enclosure
from fsle.methods.parametric_enclosure.evidence import ParametricEnclosure

CHECKERS: dict[str, Checker[Any]] = {
    ParametricEnclosure.kind: Checker(check_enclosure, second_opinion)
}
