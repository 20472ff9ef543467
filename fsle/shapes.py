"""The usual shapes of fuzzy number. Nothing is sorted or repaired: a wrong order is an error."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Expr

from fsle.errors import InputError
from fsle.exact.curve import curve_of, line
from fsle.exact.piece import Piece
from fsle.exact.rounding import blame
from fsle.exact.scalar import (
    Scalar,
    expression,
    in_order,
    is_nonnegative,
    is_zero,
    parameters_of,
    sign,
    signs,
)
from fsle.grammar.printer import text_of
from fsle.grammar.source import naming
from fsle.input.values.exact_values import Reader, checked, items_of, require_proved, z
from fsle.number import FuzzyNumber
from fsle.records.bounds import Bounds
from fsle.symbolic.expression import ONE, ZERO

# How far a cut reaches from the core, in spreads: the inverse of the shape function in the comment.
BOUNDED_SHAPES: dict[str, Callable[[Expr], Expr]] = {
    "linear": lambda t: 1 - t,  # 1 - u
    "parabolic": lambda t: sp.sqrt(1 - t),  # 1 - u**2
    "elliptic": lambda t: sp.sqrt(1 - t**2),  # sqrt(1 - u**2)
    "cusp": lambda t: (1 - t) ** 2,  # 1 - sqrt(u)
    "cosine": lambda t: 2 * sp.acos(t) / sp.pi,  # cos(pi*u/2)
    "raised_cosine": lambda t: sp.acos(2 * t - 1) / sp.pi,  # (1 + cos(pi*u))/2
}
UNBOUNDED_SHAPES: dict[str, Callable[[Expr], Expr]] = {
    "gaussian": lambda t: sp.sqrt(-sp.log(t)),  # exp(-u**2)
    "exponential": lambda t: -sp.log(t),  # exp(-u)
    "cauchy": lambda t: sp.sqrt(1 / t - 1),  # 1/(1 + u**2)
}


def _values(maker: str, **entries: object) -> list[Scalar]:
    reader, values = Reader(), {}
    for name, entry in entries.items():
        with naming(f"{name} of {maker}"):
            values[name] = reader.value(entry)
    constants = []
    for name, value in values.items():
        with naming(f"{name} of {maker}"):
            constants.append(reader.constant(value, z))
    return constants


def _number(bounds: Bounds) -> FuzzyNumber:
    require_proved(checked(bounds, z, 1), z)
    return FuzzyNumber._of(bounds, z)


def through(points: Sequence[Scalar]) -> Bounds:
    """The straight bounds through two, three or four ascending points."""
    for drop in (b - a for a, b in pairwise(points) if signs(b - a) == {-1}):
        listed = ", ".join(text_of(expression(point)) for point in points)
        hint = f"; for a centre and two spreads, write spreads({listed})" * (len(points) == 3)
        if rounding := blame(drop, points, points):
            hint = f"; {rounding}"
        raise InputError(f"the points ({listed}) do not ascend{hint}")
    inner = points[1:-1] or points
    return Bounds(line(points[0], inner[0]), line(points[-1], inner[-1]))


def _require_spreads(maker: str, *sizes: Scalar) -> None:
    for size in sizes:
        if signs(size) == {-1}:
            raise InputError(f"a spread of {maker} cannot be negative: {text_of(expression(size))}")


def triangular(left: object, peak: object, right: object) -> FuzzyNumber:
    """The triangle with these three ascending points.

    >>> triangular(0.1, "1/5", 0.4)
    FuzzyNumber(0.1*z + 0.1, 0.4 - 0.2*z)
    """
    return _number(through(_values("triangular", left=left, peak=peak, right=right)))


def trapezoidal(a: object, b: object, c: object, d: object) -> FuzzyNumber:
    """The trapezoid with support [a, d] and core [b, c]."""
    return _number(through(_values("trapezoidal", a=a, b=b, c=c, d=d)))


def interval(a: object, b: object) -> FuzzyNumber:
    """The number whose cut is [a, b] at every level."""
    return _number(through(_values("interval", a=a, b=b)))


def crisp(c: object) -> FuzzyNumber:
    """The ordinary number `c`."""
    return _number(through(_values("crisp", c=c)))


def spreads(centre: object, left: object, right: object) -> FuzzyNumber:
    """The triangle with this peak, reaching so far to the left and to the right.

    >>> spreads(5, 1, 2) == triangular(4, 5, 7)
    True
    """
    peak, down, up = _values("spreads", centre=centre, left=left, right=right)
    _require_spreads("spreads", down, up)
    return _number(through([peak - down, peak, peak + up]))


def _level_value(maker: str, name: str, entry: object) -> Scalar:
    (level,) = _values(maker, **{name: entry})
    if parameters_of([level]) or not (is_nonnegative(level) and is_nonnegative(ONE - level)):
        raise InputError(f"{name} of {maker} must be from 0 to 1, not {text_of(expression(level))}")
    return level


def from_cuts(cuts: Mapping[Any, Any]) -> FuzzyNumber:
    """Straight lines between the cuts `{level: (lower, upper)}`, which include levels 0 and 1.

    >>> from_cuts({0: (0, 9), 0.5: (2, 5), 1: (3, 3)}).cut(0.75)
    (5/2, 4)
    """
    if not isinstance(cuts, Mapping):
        raise InputError("from_cuts needs a dictionary such as {0: (1, 5), 1: (2, 3)}")
    rows = []
    for entry, cut in cuts.items():
        level = _level_value("from_cuts", "a level", entry)
        place = f"the cut at level {text_of(expression(level))}"
        if len(ends := items_of(cut) or []) != 2:
            raise InputError(f"{place} must be a pair (lower, upper)")
        rows.append((level, *_values(place, lower=ends[0], upper=ends[1])))
    rows.sort(key=lambda row: in_order(row[0]))
    if not rows or sign(rows[0][0]) or sign(ONE - rows[-1][0]):
        raise InputError("from_cuts needs the cuts at level 0 and at level 1")
    sides: tuple[list[Piece], list[Piece]] = [], []
    for (start, *below), (end, *above) in pairwise(rows):
        if is_zero(end - start):
            raise InputError(f"from_cuts has two cuts at level {text_of(expression(end))}")
        for pieces, a, b in zip(sides, below, above, strict=True):
            rate = (b - a) / (end - start)
            pieces += line(a - rate * start, a + rate * (ONE - start)).pieces
    knots = (*(row[0] for row in rows[1:-1]), ONE)
    return _number(Bounds(*(curve_of(pieces, knots) for pieces in sides)))


def _reach(shape: object, cutoff: Scalar) -> Expr:
    shapes = BOUNDED_SHAPES | UNBOUNDED_SHAPES
    if not isinstance(shape, str) or shape not in shapes:
        raise InputError(f"the shape must be one of {', '.join(shapes)}")
    if shape in UNBOUNDED_SHAPES and not sign(cutoff):
        raise InputError(f"the {shape} shape is unbounded; give a cutoff above 0, such as 0.01")
    return shapes[shape](sp.Max(z, expression(cutoff), evaluate=False) if cutoff else z)


def lr(
    core: object, left: object, right: object, shape: object = "linear", cutoff: object = 0
) -> FuzzyNumber:
    """The LR number with this core (a number or a pair) and these spreads.

    `shape` is a name, or a pair of names for the two sides: linear, parabolic, elliptic, cusp,
    cosine or raised_cosine; or gaussian, exponential or cauchy, which are unbounded and need a
    `cutoff`. Below the level `cutoff` the bounds are constant.

    >>> lr(5, 1, 2, "parabolic")
    FuzzyNumber(5 - sqrt(1 - z), 2*sqrt(1 - z) + 5)
    """
    ends, shapes = items_of(core) or [core, core], items_of(shape) or [shape, shape]
    if len(ends) != 2 or len(shapes) != 2:
        raise InputError("the core and the shape of lr are each one value or a pair")
    low, high, down, up = _values("lr", core=ends[0], end=ends[1], left=left, right=right)
    _require_spreads("lr", down, up)
    floor = _level_value("lr", "the cutoff", cutoff) if cutoff != 0 else ZERO
    lower = expression(low) - expression(down) * _reach(shapes[0], floor)
    return FuzzyNumber(lower, expression(high) + expression(up) * _reach(shapes[1], floor), level=z)


def gaussian(mean: object, sigma: object, cutoff: object) -> FuzzyNumber:
    """Membership `exp(-(x - mean)**2 / (2 sigma**2))`, with constant bounds below level `cutoff`.

    >>> gaussian(10, 2, 0.01).membership(12)
    exp(-1/2)
    """
    centre, size = _values("gaussian", mean=mean, sigma=sigma)
    _require_spreads("gaussian", size)
    reach = sp.sqrt(2) * expression(size)
    floor = expression(_level_value("gaussian", "the cutoff", cutoff))
    return lr(expression(centre), reach, reach, "gaussian", floor)
