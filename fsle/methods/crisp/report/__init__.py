"""The verdict, the steps and the graph of a solution or a refutation for a crisp matrix."""

from collections.abc import Sequence
from typing import Any

from sympy import Expr

from fsle.exact.scalar import expression
from fsle.methods.crisp.evidence import Farkas, Faults, Solution, merely_sufficient_conditions
from fsle.methods.crisp.report.steps import (
    EMBEDDING,
    candidate_steps,
    contradiction,
    farkas_steps,
    general_method,
    singular_matrices,
    why_no_inverse,
)
from fsle.records.answer import Answer
from fsle.records.bounds import Fault, stacked
from fsle.render.document import (
    EQUALS,
    Block,
    Heading,
    Math,
    Name,
    Words,
    say,
)
from fsle.render.graphs.figures import Figure, Profile, marks, profiles_of
from fsle.render.report import derivation
from fsle.render.report.documents import Report
from fsle.render.report.mathematics import paragraph
from fsle.render.report.sentences import (
    amount,
    at,
    conditions_words,
    fault_words,
    listing,
    negative,
    side_of,
)
from fsle.symbolic.expression import ONE, ZERO

MOST_SINGULAR = 3  # The refutations of so many singular cases are written out.
_COUNTS = {
    True: "exactly one fuzzy solution",
    False: "many fuzzy solutions; this is one of them",
    None: "this fuzzy solution; whether it has others is not known",
}
_SINGULAR_MATRICES = {
    (True, True): ", where the matrices for the sums and for the widths are singular, ",
    (True, False): ", where the matrix of the coefficients is singular, ",
    (False, True): ", where the matrix of the absolute values of the coefficients is singular, ",
    (False, False): ", ",
}


def solution_verdict(answer: Answer, evidence: Solution) -> Words:
    if not answer.conditions:
        at_zero = ", at distance 0" * (answer.question.name == "nearest")
        return [f"Solved{at_zero}: the system has {_COUNTS[answer.unique]}."]
    opening = f"Conditional: these bounds are {'the' if answer.unique else 'a'} solution"
    conditions = conditions_words(answer.conditions)
    if not (sufficient := merely_sufficient_conditions(answer)):
        return [opening, " exactly when ", *conditions, "."]
    zeros = listing([conditions_words([c.negated()]) for c in sufficient], " or ")
    singular = _SINGULAR_MATRICES[False, True]
    return [opening, " when ", *conditions, ". For ", *zeros, singular, "they may be so too."]


def _feasible_points(answer: Answer) -> list[Block]:
    """Show the points of the linear programmes, if one constant derivative serves all levels."""
    shown = answer.x[: derivation.MOST_LISTED + 1]
    if len(shown) > derivation.MOST_LISTED or not all(
        curve.is_linear and len(curve.pieces) == 1 for pair in shown for curve in pair
    ):
        return []
    return [
        paragraph("A feasible choice, with the sums and the widths taken at $z = 1$, is"),
        *derivation.vector("g", [pair.total.at(ONE) for pair in shown]),
        *derivation.vector("d", [pair.width.at(ONE) for pair in shown]),
        *derivation.vector("X'", [curve.at(ONE) - curve.at(ZERO) for curve in stacked(shown)]),
    ]


def _linear_programming_steps(answer: Answer, evidence: Solution) -> list[Block]:
    how = (
        "The bounds are therefore found by linear programming. The widths at $z = 1$ must be a "
        "solution $d >= 0$ of their equations. Below that level, the derivative $X'$ of $X$ must "
        "satisfy $S X' = Y'$ and $X' >= 0$, and each jump must satisfy $S Delta X = Delta Y$ and "
        f"$Delta X >= 0$. Here {EMBEDDING} Integrating a feasible $X'$ from $z = 1$, with any "
        "jumps, gives the bounds."
    )
    blocks = general_method(answer.problem) + derivation.bounds(answer, how)
    blocks += _feasible_points(answer)
    if answer.conditions:
        blocks.append(say("These programmes are feasible only under the conditions stated below."))
    elif evidence.uniqueness_certificates and not evidence.other:
        blocks.append(
            say("Each programme has exactly one feasible point, so the solution is unique.")
        )
    return blocks


def solution_steps(answer: Answer, evidence: Solution) -> list[Block]:
    has_full_rank = answer.unique and not evidence.uniqueness_certificates
    is_forced = answer.method != "general" or has_full_rank
    steps = candidate_steps(answer) if is_forced else _linear_programming_steps(answer, evidence)
    blocks = steps + derivation.proof_section(answer)
    if evidence.other and not answer.conditions:
        blocks.append(
            say(
                "The following is a second solution. Every convex combination of the two is also a "
                "solution, so there are infinitely many."
            )
        )
        blocks += derivation.fuzzy_vector(answer.names, evidence.other, brief=True)
    return blocks


def solution_figure(answer: Answer, evidence: Solution) -> Figure:
    return Figure("Solution", profiles_of(answer.names, answer.x), answer.problem.level)


def _witness(answer: Answer, fault: Fault) -> Words:
    """Describe one fault of the candidate, or of its widths if the method stopped there."""
    name: Math = [Name(answer.names[fault.unknown])]
    if answer.x:
        wrong = fault_words(fault, answer.x[fault.unknown], would=True)
        return [f"the {side_of(fault)} bound of ", name, *wrong]
    width = negative(answer.widths[fault.unknown].at(fault.levels[0]))
    level = at(expression(fault.levels[0]))
    return ["the width of ", name, ", upper minus lower, would be ", *width, " at ", level]


def faults_verdict(answer: Answer, evidence: Faults) -> Words:
    words: Words = ["No solution: "]
    if len(evidence.faults) > 1:
        words.append("for all values of the parameters, at least one of the following holds: ")
    words += [*listing([_witness(answer, fault) for fault in evidence.faults], " or "), "."]
    for value, case in evidence.special:
        where: Math = [*answer.problem.parameters, EQUALS, value]
        _no_solution, *reason = REPORTS[case.evidence.kind].verdict(case, case.evidence)
        words += [" For ", where, _SINGULAR_MATRICES[singular_matrices(case.problem)], *reason]
    return words


def singular_steps(answer: Answer, cases: Sequence[tuple[Expr, Answer]]) -> list[Block]:
    """Refute the system at the values of its only parameter at which a matrix is singular."""
    blocks: list[Block] = [Heading("The singular cases")] if cases else []
    for value, case in cases[:MOST_SINGULAR]:
        where: Math = [*answer.problem.parameters, EQUALS, value]
        blocks.append(paragraph("Let ", where, f". {why_no_inverse(case.problem)}"))
        if isinstance(case.evidence, Farkas):
            blocks += contradiction(case.problem, case.evidence)
        else:
            report = REPORTS[case.evidence.kind]
            blocks += [b for b in report.steps(case, case.evidence) if not isinstance(b, Heading)]
            _no_solution, *reason = report.verdict(case, case.evidence)
            blocks.append(say("There is no solution, since ", *reason))
    others = say("The other singular cases are refuted in the same way.")
    return blocks + [others] * (len(cases) > MOST_SINGULAR)


def faults_steps(answer: Answer, evidence: Faults) -> list[Block]:
    return candidate_steps(answer) + singular_steps(answer, evidence.special)


def faults_figure(answer: Answer, evidence: Faults) -> Figure:
    if answer.candidate:
        title = "No solution: the candidate and where it fails"
        shapes = profiles_of(answer.names, answer.candidate)
    else:
        title = "No solution: a width is negative"
        shapes = [
            Profile(name, d, None) for name, d in zip(answer.names, answer.widths, strict=True)
        ]
    for condition, levels, j in evidence.faults:
        shape = shapes[j]
        points = marks(shape.lower, levels) if condition != "upper" else ()
        if shape.upper and condition != "lower":
            points += marks(shape.upper, levels)
        shapes[j] = shape._replace(marks=points)
    return Figure(title, shapes, answer.problem.level, False)


def farkas_verdict(answer: Answer, farkas: Farkas) -> Words:
    r, levels = farkas.right_side(answer.problem), farkas.levels
    first, last = at(expression(levels[0])), at(expression(levels[-1]))
    words: Words = ["No solution: ", "a weighted sum of the equations for the bounds "]
    if len(levels) == 1:
        cannot = "has a nonnegative left side, but its right side is "
        return [*words, cannot, *negative(r.at(levels[0])), " at ", first, "."]
    drop = amount(r.at(levels[0]) - r.at(levels[1]))
    cannot = "has a nondecreasing left side, but its right side decreases by "
    return [*words, cannot, *drop, " from ", first, " to ", last, "."]


def farkas_figure(answer: Answer, farkas: Farkas) -> Figure:
    curve = farkas.right_side(answer.problem)
    wrong = "is negative" if len(farkas.levels) == 1 else "decreases"
    title = f"No solution: a weighted sum of the right-hand sides {wrong}"
    shape = Profile(None, curve, None, marks(curve, farkas.levels))
    return Figure(title, [shape], answer.problem.level, False)


REPORTS: dict[str, Report[Any]] = {
    Solution.kind: Report(solution_verdict, derivation.show_x, solution_steps, solution_figure),
    Faults.kind: Report(faults_verdict, derivation.show_alternatives, faults_steps, faults_figure),
    Farkas.kind: Report(farkas_verdict, derivation.show_alternatives, farkas_steps, farkas_figure),
}
