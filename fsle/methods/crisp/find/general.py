"""Singular and rectangular systems, by exact linear programming.

A solution is a core (level 1) with widths `>= 0`, and below it bounds that spread outwards: at
rates `>= 0` along each piece, and by jumps `>= 0` at each knot. These parts are independent.
"""

from dataclasses import replace

from fsle.exact.curve import Column, Curve, common_knots, curve_of, curve_vanishes, minus, negated
from fsle.exact.piece import Piece, combine_pieces, degree, piece_value
from fsle.exact.scalar import Scalar, expression, in_order, is_zero, signs
from fsle.linear.conditions import IS_ZERO, Condition, exceptions
from fsle.linear.elimination import Elimination
from fsle.linear.programme import Infeasible, Programme, require_constant_rank
from fsle.methods.crisp.find.uniqueness import with_uniqueness
from fsle.proof.monotone import Demand, Falls, negative_level, prove_monotone
from fsle.records.answer import Answer, Status
from fsle.records.bounds import Bounds, stacked, unstacked
from fsle.records.kinds.farkas import Farkas
from fsle.records.problem import Problem
from fsle.records.question import SOLVE
from fsle.solvers.crisp import CrispSolver
from fsle.solvers.singular.rates import Refuted, Stage, feasible, rising_stages
from fsle.solvers.verdict import judge
from fsle.symbolic.expression import HALF, LEVEL, ONE, ZERO, Unsettled


def solve(problem: Problem, crisp: CrispSolver, effort: int) -> Answer:
    for_sums, for_widths = map(crisp.elimination, (problem.for_sums, problem.for_widths))
    for elimination in (for_sums, for_widths):
        require_constant_rank(elimination)
    totals = problem.target_sums
    sums = for_sums.solve_curves(totals)
    widths = for_widths.solve_curves(problem.target_widths)
    conditions: list[Condition] = []
    for elimination, solved, targets, side in (
        (for_sums, sums, totals, ONE),
        (for_widths, widths, problem.target_widths, -ONE),
    ):
        if found := _inconsistency(elimination, solved, targets, conditions, effort):
            weights, level = found
            return _refutation(
                problem, Farkas(tuple(side * y for y in weights), tuple(weights), (level,))
            )
    if not (for_sums.free or for_widths.free):
        candidate = tuple(map(Bounds.around, sums, widths))
        return judge(problem, "general", candidate, [], effort, conditions)
    if len(problem.parameters) == 1 and conditions:  # they leave at most a few values
        values = exceptions([conditions[0].negated()]) or []
        if (
            len(values) == 1
            and (case := solve(problem.at(values[0]), CrispSolver(), effort)).proofs
        ):
            return replace(judge(problem, "general", case.x, [], effort, conditions), unique=None)
    core = Programme(for_widths).solve([d.at(ONE) for d in problem.target_widths])
    if isinstance(core, Infeasible):
        lower = tuple(-y for y in core.weights)
        return _refutation(problem, Farkas(lower, tuple(core.weights), (ONE,)))
    middles = [g.at(ONE) for g in sums]
    top = [
        (side * g - d) * HALF for side in (1, -1) for g, d in zip(middles, core.point, strict=True)
    ]
    programme = Programme(Elimination(problem.embedding))
    try:
        x = unstacked(_descend(programme, stacked(problem.targets), top, effort))
    except Refuted as refuted:
        return _refutation(problem, _falling(problem, refuted.weights, effort))
    answer = judge(problem, "general", x, [], effort, conditions)
    if answer.status == Status.CONDITIONAL:
        return replace(answer, unique=None)
    if answer.status != Status.SOLVED:
        reason = "the system has many candidates, and fsle cannot prove one with bounds such as {}"
        raise Unsettled(reason, x[0].lower.expression(LEVEL))
    return with_uniqueness(replace(answer, unique=None), for_sums, for_widths, programme, effort)


def _refutation(problem: Problem, farkas: Farkas) -> Answer:
    return Answer(problem, SOLVE, "general", Status.NO_SOLUTION, farkas)


def _inconsistency(
    elimination: Elimination,
    x: list[Curve],
    targets: list[Curve],
    conditions: list[Condition],
    effort: int,
) -> tuple[Column, Scalar] | None:
    """Weights whose sum of equations is `0 = negative` at a level. Parameters add `conditions`."""
    spare, matrix, doubt = elimination.spare_rows, elimination.matrix, None
    for i, image in zip(spare, matrix.part(spare, range(matrix.width)).apply(x), strict=True):
        if curve_vanishes(gap := minus(targets[i], image)):
            continue
        for side, curve in ((ONE, gap), (-ONE, negated(gap))):
            if (level := negative_level(curve, effort)) is not None:
                return [side * y for y in elimination.dependence(i)], level
        if gap.parameters() and all(degree(piece) is not None for piece in gap.pieces):
            values = (c for piece in gap.pieces for c in piece.values() if not is_zero(c))
            conditions += [Condition(expression(c), IS_ZERO) for c in values]
        else:
            doubt = Unsettled("fsle cannot tell whether {} is zero", gap.expression(LEVEL))
    if doubt:
        raise doubt
    return None


def _descend(programme: Programme, targets: list[Curve], top: Column, effort: int) -> list[Curve]:
    """Build `X` from its values at level 1 downwards."""
    knots = common_knots(targets)
    spread = [curve.on(knots) for curve in targets]
    steps: list[tuple[Stage, Column | None]] = []
    doubt = None
    for k, (start, end) in enumerate(zip((ZERO, *knots), knots, strict=False)):
        try:
            jump = None
            if k:
                change = [
                    piece_value(own[k], start) - piece_value(own[k - 1], start) for own in spread
                ]
                jump = feasible(programme, change).point
            stages = rising_stages(programme, Stage(start, end, [own[k] for own in spread]), effort)
            stages.sort(key=lambda stage: in_order(stage.end))
            steps += [(stage, None if i else jump) for i, stage in enumerate(stages)]
        except Unsettled as error:  # a later piece may still refute the system
            doubt = doubt or error
    if doubt:
        raise doubt
    rows: list[list[Piece]] = []
    for (start, end, pieces), jump in reversed(steps):
        shifts = (value - piece_value(piece, end) for value, piece in zip(top, pieces, strict=True))
        rows.append(
            [combine_pieces([(ONE, p), (c, {0: ONE})]) for p, c in zip(pieces, shifts, strict=True)]
        )
        top = [piece_value(piece, start) for piece in rows[-1]]
        top = [a - b for a, b in zip(top, jump, strict=True)] if jump else top
    ends = tuple(stage.end for stage, _ in steps)
    return [curve_of(own, ends) for own in zip(*reversed(rows), strict=True)]


def _falling(problem: Problem, weights: Column, effort: int) -> Farkas:
    """Find two levels between which the weighted right-hand side falls."""
    m = len(problem.rhs)
    lower, upper = tuple(weights[:m]), tuple(-y for y in weights[m:])
    curve = problem.weighted(lower, upper)
    demands: list[Demand] = []
    try:
        prove_monotone(curve, 1, effort, demands)
    except Falls as falls:
        return Farkas(lower, upper, falls.levels)
    for value, levels in demands:
        if levels and signs(value) == {-1} and levels[0] != levels[1]:
            return Farkas(lower, upper, levels)
    raise Unsettled("no two levels show that {} falls", curve.expression(LEVEL))
