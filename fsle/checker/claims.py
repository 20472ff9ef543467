"""What the checker insists on, outright or under the stated conditions on the parameters."""

from collections.abc import Sequence

from fsle.errors import VerificationError
from fsle.exact.conditions import Condition, implies
from fsle.exact.functions import NONNEGATIVE
from fsle.exact.parameters import Signs, possible_signs
from fsle.exact.scalar import Scalar, expression, signs


def insist(fact: object, otherwise: str) -> None:
    if not fact:
        raise VerificationError(otherwise)


class Assumptions:
    """The stated conditions must give every need, and the needs must give every condition."""

    def __init__(self, stated: Sequence[Condition] = ()):
        self._stated = stated
        self._needs: list[Condition] = []

    def gives(self, need: Condition) -> bool:
        return possible_signs(need.expr) <= need.signs or implies(self._stated, need)

    def need(self, value: Scalar, otherwise: str, allowed: Signs = NONNEGATIVE) -> None:
        """The claim is true only if the value has one of these signs."""
        if not signs(value) <= allowed:
            self._needs.append(Condition(expression(value), allowed))
            insist(self._stated and self.gives(self._needs[-1]), otherwise)

    def check_nothing_idle(self) -> None:
        for condition in self._stated:
            insist(implies(self._needs, condition), "a stated condition is not a necessary one")
