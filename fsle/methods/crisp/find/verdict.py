"""Turn the only candidate into a verdict: solved, refuted, conditional or undecided.

A determinant with parameters may vanish for some values, at which the candidate does not apply. A
refutation is complete only once those values are decided too.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp

from fsle.errors import InputError
from fsle.exact.curve import Curve, curve_vanishes, minus
from fsle.exact.piece import degree
from fsle.exact.scalar import Scalar, expression
from fsle.linear.conditions import IS_ZERO, Condition, are_inconsistent, exceptional_values
from fsle.methods.conclusion import conclude, nonsingularity_conditions
from fsle.methods.crisp.evidence import Faults, Solution
from fsle.progress import track
from fsle.proof.fuzzy_number import NumberVerdict, decide_fuzzy_number
from fsle.proof.monotone import negative_level, sampled_fault
from fsle.records.answer import Answer, Status, Undecided
from fsle.records.bounds import Bounds, Fault, stacked
from fsle.records.problem import SOLVE, Problem, problem_domain
from fsle.symbolic.expression import Unsettled
from fsle.symbolic.functions import NONNEGATIVE


def refute_by_widths(
    problem: Problem, widths: Sequence[Curve], determinants: Sequence[Scalar], effort: int
) -> Answer | None:
    """Return a refutation if a width is negative and no parameter can make `|A|` singular."""
    if not nonsingularity_conditions(determinants):
        for j, width in enumerate(widths):
            if (level := negative_level(width, effort)) is not None:
                evidence = Faults((Fault("width", (level,), j),), early_widths=tuple(widths))
                return Answer(problem, SOLVE, "mikaeilvand", Status.NO_SOLUTION, evidence)
    return None


def decide_candidate(
    problem: Problem,
    method: str,
    candidate: tuple[Bounds, ...],
    determinants: Sequence[Scalar],
    effort: int,
    consistency: Sequence[Condition] = (),
) -> Answer:
    """Decide whether the candidate consists of fuzzy numbers, and so is the solution.

    `consistency` has the conditions on the parameters under which the candidate satisfies the
    equations. One undecided unknown does not hide the refutation of another.
    """
    answer = Answer(problem, SOLVE, method, Status.SOLVED, Solution(), candidate)
    nonsingular = nonsingularity_conditions(determinants)
    for j, fault in enumerate(map(sampled_fault, candidate)):
        if fault is not None:
            return _refutation(answer, [fault._replace(unknown=j)], nonsingular)
    verdicts = []
    for j, bounds in enumerate(track(candidate, "proving")):
        verdicts.append(verdict := decide_fuzzy_number(bounds, effort))
        if verdict.fault is not None:
            return _refutation(answer, [verdict.fault._replace(unknown=j)], nonsingular)
    if faults := _unavoidable_faults(verdicts, nonsingular + problem_domain(problem)):
        return _refutation(answer, faults, nonsingular)
    for j, verdict in enumerate(verdicts):
        if verdict.unsettled is not None:
            return Undecided.of(verdict.unsettled, j).instead_of(answer)
    proofs = tuple(verdict.proof for verdict in verdicts if verdict.proof)
    answer = replace(answer, proofs=proofs, unique=True, conditions=tuple(consistency))
    return conclude(answer, determinants, effort, verdicts)


def _unavoidable_faults(verdicts: Sequence[NumberVerdict], assumed: list[Condition]) -> list[Fault]:
    """Return a few faults of which one occurs wherever `assumed` holds, or an empty list."""
    faults = {  # Each is keyed by the condition on the parameters that avoids it.
        Condition(expression(value), NONNEGATIVE): fault._replace(unknown=j)
        for j, verdict in enumerate(verdicts)
        for value, fault in verdict.requirements
        if fault is not None
    }
    if not faults or not are_inconsistent([*faults, *assumed]):
        return []
    for condition in list(faults):  # Drop each fault without which one still always occurs.
        if are_inconsistent([*(other for other in faults if other != condition), *assumed]):
            del faults[condition]
    return list(faults.values())


def _refutation(answer: Answer, faults: list[Fault], nonsingular: list[Condition]) -> Answer:
    """Return a refutation. If it has conditions, `with_special_values` must still complete it."""
    conditions = tuple(dict.fromkeys(nonsingular))
    evidence = Faults(tuple(faults))
    return replace(answer, status=Status.NO_SOLUTION, evidence=evidence, conditions=conditions)


def with_special_values(
    answer: Answer, faults: Faults, solve: Callable[..., Answer], effort: int
) -> Answer:
    """Complete a refutation that leaves out the values where one of `answer.conditions` fails.

    With one parameter there are finitely many, and `solve` decides each. If just one of them has a
    solution, that is the answer, on the condition that the parameter has this value.
    """
    problem, nonsingular = answer.problem, answer.conditions
    reason = "a solution can exist only where {} is zero; use subs to try such values"
    determinants = sp.Mul(*(condition.expr for condition in nonsingular))
    undecided = Undecided(reason, determinants).instead_of(answer)
    if len(problem.parameters) != 1 or (values := exceptional_values(nonsingular)) is None:
        return undecided
    try:
        cases = tuple((value, solve(problem.at(value))) for value in values)
    except (Unsettled, InputError, ZeroDivisionError):
        return undecided
    unrefuted = [(value, case) for value, case in cases if case.status != Status.NO_SOLUTION]
    if not unrefuted:
        return replace(answer, conditions=(), evidence=replace(faults, special=cases))
    (value, case), (symbol,) = unrefuted[0], problem.parameters
    if len(unrefuted) > 1 or case.status != Status.SOLVED:
        return undecided
    # The residuals of this solution contain the parameter, and must vanish where it is `value`.
    gaps = map(minus, problem.embedding.apply(stacked(case.x)), stacked(problem.targets))
    pieces = (piece for gap in gaps if not curve_vanishes(gap) for piece in gap.pieces)
    if any(degree(piece) is None for piece in pieces):
        return undecided  # Only a polynomial vanishes exactly where all its coefficients do.
    at_value = Condition(symbol - value, IS_ZERO)
    conditional = decide_candidate(problem, "general", case.x, [], effort, [at_value])
    return replace(conditional, unique=None) if conditional.has_solution else undecided
