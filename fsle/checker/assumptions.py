"""The checker's assertions, which hold outright or under the conditions that an answer states."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import sympy as sp

from fsle.errors import VerificationError
from fsle.exact.box_signs import Ranges, signs_within
from fsle.exact.scalar import Scalar, Symbolic, expression, sign, signs
from fsle.grammar.source import quote
from fsle.linear.conditions import Condition, are_inconsistent, domain_conditions, implies
from fsle.symbolic.expression import ONE, ZERO
from fsle.symbolic.functions import FUNCTIONS, NONNEGATIVE, first_unsupported
from fsle.symbolic.parameters import Signs


def insist(fact: object, otherwise: str) -> None:
    """Raise `VerificationError` with the message `otherwise` unless the fact is true."""
    if not fact:
        raise VerificationError(otherwise)


@contextmanager
def concerning(name: str, *levels: Scalar, side: str = "") -> Iterator[None]:
    """Say in a `VerificationError` which unknown or output failed, and at which one or two levels.

    `side` is "lower" or "upper" if only one of its bounds is being checked.
    """
    try:
        yield
    except VerificationError as error:
        subject = f"the {side} bound of {quote(name)}" if side else quote(name)
        template = ("", " at the level {}", " between the levels {} and {}")[len(levels)]
        where = template.format(*map(expression, levels))
        raise VerificationError(f"for {subject}{where}, {error}") from None


class Assumptions:
    """The conditions that an answer states on its parameters, and those that its proof needs.

    The two sets must be equivalent. So a condition that is passed to `need` must be necessary for
    `x` to be the answer, and one that is merely sufficient goes through `for_side_claim`. A shared
    parameter takes only the values in its support.
    """

    def __init__(self, stated: Sequence[Condition] = (), supports: Ranges | None = None):
        self._stated, self._supports = stated, supports or {}
        self._needs: list[Condition] = []

    def for_side_claim(self) -> "Assumptions":
        """Return a copy for a side claim, whose needs do not count as necessary conditions."""
        return Assumptions(self._stated, self._supports)

    def check_real(self, values: Iterable[Scalar]) -> None:
        """Check that the values are real and finite wherever the stated conditions hold."""
        symbolic = [value for value in values if isinstance(value, Symbolic)]
        for value in symbolic:
            foreign = first_unsupported(value.expr, (*FUNCTIONS, sp.Abs))
            insist(foreign is None, "a value contains an unknown function")
        for condition in domain_conditions(symbolic):
            if not signs_within(condition.expr, self._supports) <= condition.signs:
                insist(implies(self._stated, condition), "a value may be undefined")

    def need(self, value: Scalar, otherwise: str, allowed: Signs = NONNEGATIVE) -> None:
        """Check that the value has an allowed sign under the conditions, and record that need."""
        if not signs(value) <= allowed:
            self._needs.append(Condition(expression(value), allowed))
            insist(self._stated and implies(self._stated, self._needs[-1]), otherwise)

    def check_all_necessary(self) -> None:
        """Check that the stated conditions are consistent, and that the needs imply them."""
        Assumptions().check_real(Symbolic(condition.expr) for condition in self._stated)
        insist(
            not (self._stated and are_inconsistent(self._stated)),
            "no values of the parameters satisfy the stated conditions",
        )
        for condition in self._stated:
            insist(implies(self._needs, condition), "a stated condition is not a necessary one")


def check_levels(levels: tuple[Scalar, ...], count: int) -> None:
    """Check that a witness has `count` levels, in nondecreasing order within [0, 1]."""
    chain = (ZERO, *levels, ONE)
    ascending = all(sign(b - a) >= 0 for a, b in pairwise(chain))
    insist(len(levels) == count and ascending, "the witness's levels do not ascend within [0, 1]")
