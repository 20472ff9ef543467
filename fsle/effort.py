"""The work that a hull may take. It is counted, not timed, so every machine gives one answer."""

from collections.abc import Iterator

import sympy as sp

from fsle.progress import track
from fsle.symbolic.expression import Unsettled

MOST_WORK = 60e6  # for each unit of effort, in estimated microseconds
_STEPS = 100


class Budget:
    """`task` has `{}` for `subject`, and says what the work is for at present."""

    def __init__(self, effort: int):
        self._step, self._spent, self._shown = MOST_WORK * effort / _STEPS, 0.0, 0
        self._bar: Iterator[int] = track(range(_STEPS + 1), "per cent of the effort")
        self.task, self.subject = "", sp.S.Zero

    def exhausted(self) -> Unsettled:
        advice = "ask for fewer unknowns with only= (--only), or allow more with effort= (--effort)"
        return Unsettled(f"the effort ran out on {self.task}; {advice}", self.subject)

    def spend(self, cost: float) -> None:
        self._spent += cost
        if self._spent > self._step * _STEPS:
            raise self.exhausted()
        while self._shown * self._step <= self._spent:
            self._shown = next(self._bar) + 1

    def close(self) -> None:
        """Take the progress bar away."""
        self._bar = iter(())
