"""Parameter values at which the general candidate does not apply, solved one by one."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from fsle.errors import InputError
from fsle.linear.conditions import IS_ZERO, Condition, exceptions
from fsle.methods.crisp.evidence import Faults
from fsle.records.answer import Answer, Status
from fsle.records.kinds.doubt import Doubt
from fsle.solvers.verdict import judge
from fsle.symbolic.expression import Unsettled


def with_special_values(
    answer: Answer, faults: Faults, solve: Callable[..., Answer], effort: int
) -> Answer:
    """Complete a refutation that leaves out the values where one of `answer.conditions` fails.

    With one parameter they are finitely many. If just one of them has a solution, that is the
    answer, on the condition that the parameter has this value.
    """
    problem, provisos = answer.problem, answer.conditions
    reason = "a solution can exist only where {} is zero; use subs to try such values"
    doubt = Doubt(reason, sp.Mul(*(condition.expr for condition in provisos)))
    undecided = doubt.instead_of(answer)
    if len(problem.parameters) != 1 or (values := exceptions(provisos)) is None:
        return undecided
    try:
        cases = tuple((value, solve(problem.at(value))) for value in values)
    except (Unsettled, InputError, ZeroDivisionError):
        return undecided
    rest = [(value, case) for value, case in cases if case.status != Status.NO_SOLUTION]
    if not rest:
        return replace(answer, conditions=(), evidence=replace(faults, special=cases))
    if len(rest) > 1 or rest[0][1].status != Status.SOLVED:
        return undecided
    (value, case), (symbol,) = rest[0], problem.parameters
    found = judge(problem, "general", case.x, [], effort, [Condition(symbol - value, IS_ZERO)])
    return replace(found, unique=None) if found.has_solution else undecided
