"""Cuts that the equations force, and that belong to no solution."""

from fsle.methods.fully_fuzzy.theory.interval_system import IntervalSystem, joined
from fsle.records.answer import Answer
from fsle.records.kinds.forced_cuts import ForcedCuts
from fsle.render.document import (
    Block,
    Math,
    Name,
    Words,
    say,
)
from fsle.render.graphs.figures import Figure, Shape, marks, shapes_of
from fsle.render.report import products
from fsle.render.report.sentences import fault_words, side_of


def _failed_equation(answer: Answer, evidence: ForcedCuts) -> Words:
    for level, cut in zip(evidence.levels, evidence.chain, strict=True):
        for i in IntervalSystem(answer.problem, level).unsolved(cut):
            where = products.at_levels((level,))
            return ["at ", *where, f" equation {i + 1} fails for the intervals that others force"]
    return ["the equations force intervals"]


def verdict(answer: Answer, evidence: ForcedCuts) -> Words:
    if (fault := evidence.fault) is None:
        why = _failed_equation(answer, evidence)
    else:
        number = joined(evidence.chain, evidence.levels)[fault.unknown]
        name: Math = [Name(answer.names[fault.unknown])]
        why = [f"the {side_of(fault)} bound of ", name, *fault_words(fault, number, would=True)]
    return ["No solution: ", products.under(answer), *why, "."]


def outcome(answer: Answer, evidence: ForcedCuts, *, brief: bool) -> list[Block]:
    return products.ways_out(answer)


def steps(answer: Answer, evidence: ForcedCuts) -> list[Block]:
    blocks = products.method(answer)
    blocks += products.census(answer, evidence.contraction, 1, evidence.levels)
    blocks.append(say("That holds for reversed intervals too, with Kaucher's product."))
    for level, cut in zip(evidence.levels, evidence.chain, strict=True):
        blocks.append(
            say("At ", *products.at_levels((level,)), " those equations force these ends.")
        )
        blocks += products.intervals(answer.names, cut)
    return blocks


def figure(answer: Answer, evidence: ForcedCuts) -> Figure:
    shapes = shapes_of(answer.names, joined(evidence.chain, evidence.levels))
    if fault := evidence.fault:
        name, lower, upper, _ = shapes[fault.unknown]
        wrong = [lower] * (fault.condition != "upper") + [upper] * (fault.condition != "lower")
        points = tuple(point for curve in wrong if curve for point in marks(curve, fault.levels))
        shapes[fault.unknown] = Shape(name, lower, upper, points)
    title = products.title(answer, "No solution", "forced cuts, joined by lines")
    return Figure(title, shapes, answer.problem.level, False)
