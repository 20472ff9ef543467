"""Check that a forced candidate fails."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.equations import (
    SINGULAR,
    check_equal,
    check_forced,
)
from fsle.checker.kinds import check_evidence
from fsle.checker.levels import check_levels
from fsle.checker.spot_checks import check_one_negative
from fsle.exact.curve import Curve, negated
from fsle.exact.piece import piece_expression
from fsle.exact.scalar import expression, signs
from fsle.linear.conditions import Condition, exceptions, excluded
from fsle.methods.crisp.evidence import Faults
from fsle.records.answer import Answer
from fsle.records.bounds import Bounds, Fault, Margin
from fsle.records.domain import domain
from fsle.records.problem import Problem
from fsle.symbolic.constants import sign_of
from fsle.symbolic.functions import FUNCTIONS, NONNEGATIVE, first_foreign

NO_VIOLATION = "the witness shows no violation"


def check(answer: Answer, evidence: Faults, given: Assumptions) -> None:
    """The candidate is the only one, and whatever the parameters are it has one of the faults."""
    problem, levels = answer.problem, [t for fault in evidence.faults for t in fault.levels]
    regular = check_forced(problem.for_widths, answer.widths, problem.target_widths, levels)
    if answer.x:
        check_equal(answer.widths, [pair.width for pair in answer.x], Assumptions())
        regular += check_forced(
            problem.for_sums, [pair.total for pair in answer.x], problem.target_sums, levels
        )
    check_witness(answer, evidence, regular + domain(problem))
    if regular or evidence.special:
        _check_special(problem, evidence, regular)


def check_witness(answer: Answer, evidence: Faults, assumed: Sequence[Condition] = ()) -> None:
    """Wherever the conditions hold, one of the faults is real."""
    changes = []
    for fault in evidence.faults:
        check_levels(fault.levels, 1 if fault.condition == "width" else 2)
        changes.append(Margin(_faulty_curve(answer, fault), fault.levels))
        if len(set(fault.levels)) < len(fault.levels):
            _check_limits_exist([*answer.problem.given, answer.x[fault.unknown]])
    margins = [change.value() for change in changes]
    Assumptions(assumed).check_real(margins)
    sound = [Condition(expression(margin), NONNEGATIVE) for margin in margins]
    insist(signs(margins[0]) == {-1} or excluded([*sound, *assumed]), NO_VIOLATION)
    check_one_negative(changes, assumed)


def _faulty_curve(answer: Answer, fault: Fault) -> Curve:
    """The curve that is negative, or that falls."""
    if fault.condition == "width":
        return answer.widths[fault.unknown]
    lower, upper = answer.x[fault.unknown]
    return lower if fault.condition == "lower" else negated(upper)


def _check_limits_exist(pairs: Sequence[Bounds]) -> None:
    """A jump is read off the piece above it, which must then hold no jump of its own."""
    formulas = (piece_expression(p) for pair in pairs for curve in pair for p in curve.pieces)
    insist(all(first_foreign(f, (*FUNCTIONS, sp.Abs)) is None for f in formulas), NO_VIOLATION)


def _check_special(problem: Problem, evidence: Faults, regular: list[Condition]) -> None:
    """Each value of the parameter at which a matrix is singular has a refutation of its own."""
    values = exceptions(regular) if len(problem.parameters) == 1 else None
    insist(values is not None and len(values) == len(evidence.special), SINGULAR)
    for value, (stated, case) in zip(values or (), evidence.special, strict=True):
        insist(not sign_of(value - stated), SINGULAR)
        check_evidence(replace(case, problem=problem.at(value)))
