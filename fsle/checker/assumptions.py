"""What the checker insists on, outright or under the stated conditions on the parameters."""

from collections.abc import Iterable, Sequence

import sympy as sp

from fsle.errors import VerificationError
from fsle.exact.scalar import Scalar, Symbolic, expression, signs
from fsle.linear.conditions import Condition, defined, excluded, implies
from fsle.symbolic.functions import FUNCTIONS, NONNEGATIVE, first_foreign
from fsle.symbolic.parameters import Signs


def insist(fact: object, otherwise: str) -> None:
    if not fact:
        raise VerificationError(otherwise)


class Assumptions:
    """The stated conditions must give every need, and the needs must give every condition.

    So a need must be truly necessary for `x` to be the answer. What only suffices is `relied` on.
    """

    def __init__(self, stated: Sequence[Condition] = ()):
        self._stated = stated
        self._needs: list[Condition] = []

    def relied(self) -> "Assumptions":
        """The same conditions, for a side claim whose needs do not justify any of them."""
        return Assumptions(self._stated)

    def check_real(self, values: Iterable[Scalar]) -> None:
        """The values are real and finite wherever the conditions hold."""
        symbolic = [value for value in values if isinstance(value, Symbolic)]
        for value in symbolic:
            foreign = first_foreign(value.expr, (*FUNCTIONS, sp.Abs))
            insist(foreign is None, "a value holds an unknown function")
        for condition in defined(symbolic):
            insist(implies(self._stated, condition), "a value may be undefined")

    def need(self, value: Scalar, otherwise: str, allowed: Signs = NONNEGATIVE) -> None:
        """The claim is true only if the value has one of these signs."""
        if not signs(value) <= allowed:
            self._needs.append(Condition(expression(value), allowed))
            insist(self._stated and implies(self._stated, self._needs[-1]), otherwise)

    def check_nothing_idle(self) -> None:
        Assumptions().check_real(Symbolic(condition.expr) for condition in self._stated)
        insist(not (self._stated and excluded(self._stated)), "the conditions never hold")
        for condition in self._stated:
            insist(implies(self._needs, condition), "a stated condition is not a necessary one")
