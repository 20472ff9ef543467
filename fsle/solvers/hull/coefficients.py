"""The hull where the matrix has fuzzy entries, or the system has shared parameters.

1. Prove that no matrix in the box of the parameters is singular.
2. For each bound, use the signs of the slopes to narrow the box down to a few corners and edges.
3. Solve exactly at those, with the level as a symbol, and take the envelope.
"""

from contextlib import closing

import sympy as sp

from fsle.effort import Budget
from fsle.exact.curve import Curve
from fsle.methods.parametric.evidence import Corners, Extreme
from fsle.methods.parametric.find.faces import Regularity
from fsle.parametric.outputs import Model, Output
from fsle.progress import track
from fsle.records.answer import Answer, Status
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.solvers.hull.cases import Search
from fsle.solvers.hull.envelope import Envelope
from fsle.solvers.verdict import conclude


def hull(problem: Problem, question: Question, effort: int) -> Answer:
    wanted = list(zip(question.names(problem), question.combinations(problem).rows, strict=True))
    x, extremes = [], []
    with closing(Budget(effort)) as budget:
        budget.task = "the proof that the determinant is never {}"
        model = Model(problem, budget.spend)
        regular = Regularity(problem, model, budget).tree()
        for name, weights in track(wanted, "bounding"):
            budget.task, budget.subject = "the range of {}", sp.Symbol(name)
            output = Output(model, weights)
            (lower, least), (upper, greatest) = (
                _bound(model, output, way, budget, effort) for way in (1, -1)
            )
            x.append(Bounds(lower, upper))
            extremes.append((least, greatest))
    evidence = Corners(regular, tuple(extremes))
    answer = Answer(problem, question, "hull", Status.SOLVED, evidence, tuple(x), unique=True)
    return conclude(answer, [], effort)


def _bound(
    model: Model, output: Output, way: int, budget: Budget, effort: int
) -> tuple[Curve, Extreme]:
    tree = Search(model.family, output, way, budget).tree()
    curve, reaches = Envelope(model, output, tree.leaves(), way, effort).bound()
    return curve, Extreme(tree, reaches)
