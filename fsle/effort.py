"""The budget that stops a search once it has done the work that `effort` allows.

Work is counted and never timed, so every machine gives the same answer. A method chooses its own
unit of work, opens a budget in proportion to `effort`, and pays for each costly step in advance::

    with Budget(1000 * effort, "searching", "the search stopped after {} cases") as budget:
        for case in cases:
            budget.spend(cost_of(case))

A budget that is overdrawn raises `Unsettled`, which makes the result undecided.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy as sp

from fsle.progress import track
from fsle.symbolic.expression import Unsettled

Spend = Callable[[float], None]  # either `Budget.spend` or `unlimited`


class Budget:
    """A limit on counted work, whose use shows as a progress bar once it has taken a while.

    The bar has the given `label`, and `ticks` steps, by default one for each unit of work.

    `reason` is the message for when the work runs out. Its `{}` stands for `subject`, or, if that
    is None, for the number of payments made. A method may change both as it goes from task to task.
    """

    def __init__(self, limit: float, label: str, reason: str, *, ticks: int | None = None):
        self.reason = reason
        self.subject: sp.Expr | None = None
        self._limit, self._spent, self._payments = limit, 0.0, 0
        self._ticks, self._ticks_shown = ticks or int(limit), 0
        self._bar: Iterator[int] = track(range(self._ticks), label)

    def __enter__(self) -> Budget:
        return self

    def __exit__(self, *exception: object) -> None:
        self._bar = iter(())  # Dropping the generator removes its bar.

    def spend(self, cost: float) -> None:
        """Pay for a step that is about to be taken, or raise `Unsettled` if it costs too much."""
        self._spent += cost
        if self._spent > self._limit:
            raise self.exhausted()
        self._payments += 1
        while self._ticks_shown < min(self._ticks, self._spent * self._ticks / self._limit):
            self._ticks_shown += 1
            next(self._bar, None)

    def exhausted(self) -> Unsettled:
        """Return the error which says that the work has run out."""
        subject = sp.Integer(self._payments) if self.subject is None else self.subject
        return Unsettled(self.reason, subject)


def unlimited(cost: float) -> None:
    """Accept any cost. Checkers use this, since the certificate already bounds their work."""
