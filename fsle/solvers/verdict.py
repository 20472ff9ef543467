"""From a unique candidate to a verdict: proved, refuted, conditional or undecided."""

from collections.abc import Sequence
from dataclasses import replace

from fsle.errors import InputError
from fsle.exact.curve import Curve
from fsle.exact.scalar import Scalar, expression
from fsle.linear.conditions import Condition, essential, excluded, nonzero
from fsle.methods.crisp.evidence import Faults
from fsle.progress import track
from fsle.proof.fuzzy_number import Finding, examine
from fsle.proof.monotone import negative_level
from fsle.proof.plain_faults import plain_fault
from fsle.records.answer import Answer, Status
from fsle.records.bounds import Bounds, Fault
from fsle.records.domain import domain
from fsle.records.kinds.doubt import Doubt
from fsle.records.kinds.solution import Solution
from fsle.records.problem import Problem
from fsle.records.question import SOLVE
from fsle.symbolic.functions import NONNEGATIVE

NO_ONE_WITNESS = (
    "the candidate fails for all values of the parameters, as conditions such as one on {} show, "
    "but no one witness covers them all; use subs for chosen values"
)


def _invertibility(determinants: Sequence[Scalar]) -> list[Condition]:
    return [condition for value in determinants for condition in nonzero(value)]


def _needs(findings: Sequence[Finding]) -> list[Condition]:
    return [Condition(expression(value), NONNEGATIVE) for f in findings for value, _ in f.demands]


def early_stop(
    problem: Problem, widths: Sequence[Curve], determinants: Sequence[Scalar], effort: int
) -> Answer | None:
    if not _invertibility(determinants):
        for j, width in enumerate(widths):
            if (level := negative_level(width, effort)) is not None:
                evidence = Faults((Fault("width", (level,), j),), early_widths=tuple(widths))
                return Answer(problem, SOLVE, "mikaeilvand", Status.NO_SOLUTION, evidence)
    return None


def judge(
    problem: Problem,
    method: str,
    candidate: tuple[Bounds, ...],
    determinants: Sequence[Scalar],
    effort: int,
    consistency: Sequence[Condition] = (),
) -> Answer:
    """`consistency` is what the parameters must meet for the candidate to solve the equations.

    One undecided unknown does not hide another's refutation.
    """
    answer = Answer(problem, SOLVE, method, Status.SOLVED, Solution(), candidate)
    invertible = _invertibility(determinants)
    for j, fault in enumerate(map(plain_fault, candidate)):
        if fault is not None:
            return _refuted(answer, [fault._replace(unknown=j)], invertible)
    findings = []
    for j, bounds in enumerate(track(candidate, "proving")):
        findings.append(finding := examine(bounds, effort))
        if finding.fault is not None:
            return _refuted(answer, [finding.fault._replace(unknown=j)], invertible)
    if faults := _unavoidable(findings, invertible + domain(problem)):
        return _refuted(answer, faults, invertible)
    for j, finding in enumerate(findings):
        if finding.doubt is not None:
            return Doubt.of(finding.doubt, j).instead_of(answer)
    proofs = tuple(finding.proof for finding in findings if finding.proof)
    answer = replace(answer, proofs=proofs, unique=True, conditions=tuple(consistency))
    return conclude(answer, determinants, effort, findings)


def _unavoidable(findings: Sequence[Finding], assumed: list[Condition]) -> list[Fault]:
    """A few faults of which, whatever the parameters, at least one is real."""
    cases = {
        Condition(expression(value), NONNEGATIVE): fault._replace(unknown=j)
        for j, finding in enumerate(findings)
        for value, fault in finding.demands
        if fault is not None
    }
    if not cases or not excluded([*cases, *assumed]):
        return []
    for condition in list(cases):
        if excluded([*(other for other in cases if other != condition), *assumed]):
            del cases[condition]
    return list(cases.values())


def _refuted(answer: Answer, faults: list[Fault], invertible: list[Condition]) -> Answer:
    """With conditions the refutation is not complete: see `singular/zero_determinants.py`."""
    conditions = tuple(dict.fromkeys(invertible))
    evidence = Faults(tuple(faults))
    return replace(answer, status=Status.NO_SOLUTION, evidence=evidence, conditions=conditions)


def conclude(
    answer: Answer, determinants: Sequence[Scalar], effort: int, findings: Sequence[Finding] = ()
) -> Answer:
    """Add the proofs for `w`, and the conditions on the parameters."""
    problem = answer.problem
    given = [examine(bounds, effort) for bounds in track(problem.given, "proving")]
    for finding in given:
        if finding.doubt is not None:
            return Doubt.of(finding.doubt).instead_of(answer)
    if any(finding.fault for finding in given) or (_needs(given) and excluded(_needs(given))):
        raise InputError("no values of the parameters make the right-hand sides all fuzzy numbers")
    wanted = [*domain(problem), *answer.conditions, *_invertibility(determinants)]
    wanted += _needs([*given, *findings])
    conditions = None if wanted and excluded(wanted) else tuple(essential(wanted))
    if conditions is None or (conditions and excluded(conditions)):
        return Doubt(NO_ONE_WITNESS, wanted[-1].expr).instead_of(answer)
    return replace(
        answer,
        status=Status.CONDITIONAL if conditions else Status.SOLVED,
        conditions=conditions,
        given_proofs=tuple(finding.proof for finding in given if finding.proof),
    )
