"""What a graph shows, in floats. matplotlib and pgfplots both draw from this."""

from collections.abc import Sequence
from math import cos, isfinite, pi
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from fsle.errors import InputError
from fsle.exact.curve import Curve
from fsle.exact.piece import Piece, piece_expression, piece_value, rational_polynomial
from fsle.exact.scalar import Scalar, expression
from fsle.records.bounds import Bounds
from fsle.symbolic.ball_arithmetic import enclose
from fsle.symbolic.expression import ONE, Unsettled, height, to_rational
from fsle.symbolic.polynomial import rational_ends

Point = tuple[float, float]  # a value and a level
SAMPLES = 80  # on a curved piece


class Shape(NamedTuple):
    """One fuzzy number, or with no `upper` one curve. `marks` show a failure."""

    name: str | None
    lower: Curve
    upper: Curve | None
    marks: tuple[Point, ...] = ()


class Figure(NamedTuple):
    title: str
    shapes: list[Shape]
    level: sp.Symbol
    proved: bool = True  # whether the shapes are fuzzy numbers
    against: Sequence[Shape] = ()  # `w`, where each of the shapes is `A x` in one equation


def real(value: Scalar) -> float:
    exact = expression(value)
    try:
        near = rational_ends(exact, 64 + 2 * height(exact))[0]
        return int(near.p) / int(near.q)
    except OverflowError:
        raise InputError("these numbers are too large to plot") from None
    except Unsettled:
        raise InputError("a bound holds a function that fsle cannot evaluate") from None


def _sampled(piece: Piece, start: Scalar, end: Scalar) -> list[Point]:
    """Closer together near the ends, where slopes are often infinite."""
    low, high, inner = real(start), real(end), []
    if not piece.keys() <= {0, 1}:
        polynomial, f = rational_polynomial(piece), piece_expression(piece)
        for k in range(1, SAMPLES):
            level = low + (high - low) * (1 - cos(pi * k / SAMPLES)) / 2
            exact = fmpq(*level.as_integer_ratio())
            if polynomial is not None:
                inner.append((real(polynomial(exact)), level))
            elif (span := enclose(f, 128, to_rational(exact))) and isfinite(float(span[0])):
                inner.append((float(span[0]), level))
    return [(real(piece_value(piece, start)), low), *inner, (real(piece_value(piece, end)), high)]


def points(curve: Curve) -> list[Point]:
    """Upwards from level 0. A jump becomes a flat stretch of the membership function."""
    try:
        return [
            point
            for start, end, piece in curve.stretches()
            for point in _sampled(piece, start, end)
        ]
    except Unsettled:
        raise InputError("a bound holds a function that fsle cannot evaluate") from None


def outline(shape: Shape) -> list[Point]:
    return points(shape.lower) + (points(shape.upper)[::-1] if shape.upper else [])


def tops(shape: Shape) -> list[Point]:
    """Where a bound is constant the membership jumps, and its value is the top of the jump."""
    curves = [shape.lower, shape.upper] if shape.upper else []
    flat = (row for curve in curves for row in curve.merged().stretches() if row[2].keys() <= {0})
    return [(real(piece_value(piece, ONE)), real(end)) for _, end, piece in flat]


def label_of(figure: Figure, index: int) -> str | None:
    return f"equation {index + 1}" if figure.against else figure.shapes[index].name


def line_meanings(figure: Figure) -> tuple[str, ...]:
    """What solid and what dashed lines stand for, where there are both."""
    if figure.against:
        return "left side", "right side"
    return () if figure.proved or not figure.shapes[0].upper else ("lower bounds", "upper bounds")


def require_numbers(parameters: frozenset[sp.Symbol]) -> None:
    if parameters:
        raise InputError("a graph needs values for the parameters; choose them with subs first")


def number_figure(bounds: Bounds, level: sp.Symbol, label: str | None) -> Figure:
    require_numbers(bounds.parameters())
    return Figure("", [Shape(label, *bounds)], level)


def marks(curve: Curve, levels: tuple[Scalar, ...]) -> tuple[Point, ...]:
    return tuple((real(curve.at(level)), real(level)) for level in levels)


def shapes_of(names: Sequence[str], pairs: Sequence[Bounds]) -> list[Shape]:
    return [Shape(name, *pair) for name, pair in zip(names, pairs, strict=True)]
