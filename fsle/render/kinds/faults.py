"""A forced candidate that fails."""

from fsle.exact.scalar import expression
from fsle.methods.crisp.evidence import Faults
from fsle.records.answer import Answer
from fsle.records.bounds import Fault
from fsle.render.document import EQUALS, Block, Math, Name, Words
from fsle.render.graphs.figures import Figure, Shape, marks, shapes_of
from fsle.render.kinds import teller
from fsle.render.report import derivation, outcomes
from fsle.render.report.sentences import at, fault_words, listing, negative, side_of

_WHICH = {
    (True, True): ", where the matrices for the sums and for the widths are singular, ",
    (True, False): ", where the matrix of the coefficients is singular, ",
    (False, True): ", where the matrix for the widths, of absolute values, is singular, ",
    (False, False): ", ",
}


def _witness(answer: Answer, fault: Fault) -> Words:
    name: Math = [Name(answer.names[fault.unknown])]
    if answer.x:
        wrong = fault_words(fault, answer.x[fault.unknown], would=True)
        return [f"the {side_of(fault)} bound of ", name, *wrong]
    width = negative(answer.widths[fault.unknown].at(fault.levels[0]))
    level = at(expression(fault.levels[0]))
    return ["the width of ", name, ", upper minus lower, would be ", *width, " at ", level]


def verdict(answer: Answer, evidence: Faults) -> Words:
    words: Words = ["No solution: "]
    if len(evidence.faults) > 1:
        words.append("whatever the parameters, at least one of these faults is real: ")
    words += [*listing([_witness(answer, fault) for fault in evidence.faults], " or "), "."]
    for value, case in evidence.special:
        where: Math = [*answer.problem.parameters, EQUALS, value]
        _no_solution, *reason = teller(case).verdict(case, case.evidence)
        words += [" For ", where, _WHICH[derivation.singular_matrices(case.problem)], *reason]
    return words


def outcome(answer: Answer, evidence: Faults, *, brief: bool) -> list[Block]:
    return outcomes.ways_out(answer)


def steps(answer: Answer, evidence: Faults) -> list[Block]:
    return derivation.candidate(answer)


def figure(answer: Answer, evidence: Faults) -> Figure:
    if answer.candidate:
        title = "No solution: the candidate and where it fails"
        shapes = shapes_of(answer.names, answer.candidate)
    else:
        title = "No solution: a width is negative"
        shapes = [Shape(name, d, None) for name, d in zip(answer.names, answer.widths, strict=True)]
    for condition, levels, j in evidence.faults:
        shape = shapes[j]
        points = marks(shape.lower, levels) if condition != "upper" else ()
        if shape.upper and condition != "lower":
            points += marks(shape.upper, levels)
        shapes[j] = shape._replace(marks=points)
    return Figure(title, shapes, answer.problem.level, False)
