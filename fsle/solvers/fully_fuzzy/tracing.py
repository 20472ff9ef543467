"""Follow a solution under the exact product down from level 1, one stretch at a time."""

from collections.abc import Sequence
from contextlib import suppress

from fsle.exact.curve import Curve, common_knots
from fsle.exact.piece import Piece, piece_expression, piece_value
from fsle.exact.scalar import Scalar, between, in_order, sign
from fsle.methods.fully_fuzzy.find.tracing import Below, Formulas
from fsle.methods.fully_fuzzy.theory.interval_system import Chain, Levels, joined
from fsle.proof.fuzzy_number import examine
from fsle.proof.plain_faults import plain_fault
from fsle.records.bounds import Bounds, Fault
from fsle.records.problem import Problem
from fsle.symbolic.expression import LEVEL, ONE, ZERO, Undefined, Unsettled

Stretches = list[tuple[Scalar, Formulas]]  # each with the level up to which it holds, ascending


class Stuck(Exception):
    """No way on was found. The cuts at these levels may show another, or that there is none."""

    def __init__(self, levels: Levels, doubt: Unsettled | None = None):
        super().__init__(levels)
        self.levels, self.doubt = levels, doubt


def _is_rational(piece: Piece) -> bool:
    return bool(piece_expression(piece).is_rational_function(LEVEL))


def _numbers(stretches: Stretches, start: Scalar) -> tuple[Bounds, ...]:
    """The bounds that are known from `start` up, and stand still below it."""
    if sign(start):
        values = (piece_value(piece, start) for piece in stretches[0][1])
        stretches = [(start, [{0: value} if value else {} for value in values]), *stretches]
    knots, rows = zip(*stretches, strict=True)
    curves = [Curve(pieces, knots).merged(_is_rational) for pieces in zip(*rows, strict=True)]
    return tuple(map(Bounds, curves[::2], curves[1::2]))


def _fault(numbers: Sequence[Bounds], effort: int) -> Fault | None:
    """One number's doubt does not hide another's fault."""
    for fault in filter(None, map(plain_fault, numbers)):
        return fault
    doubt = None
    for number in numbers:
        finding = examine(number, effort)
        if finding.fault:
            return finding.fault
        doubt = doubt or finding.doubt
    if doubt:
        raise doubt
    return None


def _near(level: Scalar, other: Scalar) -> Scalar:
    """About an eighth of the way to the other level."""
    return between(level, between(level, between(level, other)))


class _Tracer:
    def __init__(self, problem: Problem, levels: Levels, chain: Chain, effort: int):
        self._problem, self._levels, self._effort = problem, levels, effort
        self._guides = [curve for number in joined(chain, levels) for curve in number]
        given = [curve for number in problem.given for curve in number]
        self._knots = sorted({*levels, *common_knots(given)}, key=in_order)
        self.done: Stretches = []

    def _attempt(self, below: Below, seed: Formulas, guide: Formulas) -> Stretches:
        doubt, fault = None, None
        try:
            if (formulas := below.solve(seed, guide)) is not None:
                stretches = [(below.end, formulas), *self.done]
                if (fault := _fault(_numbers(stretches, below.start), self._effort)) is None:
                    return stretches
        except Undefined:  # a pole at one end
            pass
        except Unsettled as error:
            doubt = error
        if fault and not set(fault.levels) <= set(self._levels):
            raise Stuck(fault.levels)
        raise Stuck((_near(below.start, below.end), _near(below.end, below.start)), doubt)

    def extend(self, top: Scalar) -> Scalar:
        """Add the stretch below `top`, and give its start. Go on as above, or as in the guide."""
        floor = [knot for knot in self._knots if sign(top - knot) > 0][-1]
        below = Below(self._problem, floor, top, self._effort)
        guide = [curve.piece_at(top) for curve in self._guides]
        if self.done:
            with suppress(Stuck):
                self.done = self._attempt(below, self.done[0][1], guide)
                return below.start
        self.done = self._attempt(below, guide, guide)
        return below.start


def trace(problem: Problem, levels: Levels, chain: Chain, effort: int) -> tuple[Bounds, ...]:
    """Fuzzy numbers that seem to solve the system, guided by nested cuts. Raises `Stuck`."""
    tracer = _Tracer(problem, levels, chain, effort)
    top: Scalar = ONE
    while sign(top):
        top = tracer.extend(top)
    return _numbers(tracer.done, ZERO)
