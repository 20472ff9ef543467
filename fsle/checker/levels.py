"""Check the levels of a witness."""

from itertools import pairwise

from fsle.checker.assumptions import insist
from fsle.exact.scalar import Scalar, sign
from fsle.symbolic.expression import ONE, ZERO


def check_levels(levels: tuple[Scalar, ...], count: int) -> None:
    chain = (ZERO, *levels, ONE)
    ascending = all(sign(b - a) >= 0 for a, b in pairwise(chain))
    insist(len(levels) == count and ascending, "the witness's levels do not ascend within [0, 1]")
