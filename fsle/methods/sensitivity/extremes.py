"""The values of the uncertain data at which one bound of a hull is reached, at one level.

A point is given by its relative position in each cut, from 0 at the lower endpoint to 1 at the
upper one. With a crisp matrix the signs of the load weights decide it. The certificate of an exact
parametric hull names it, and that of an enclosure has points that come within the error.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from fsle.exact.piece import piece_of, piece_value
from fsle.exact.scalar import Scalar, is_zero, rational_near, sign
from fsle.methods.parametric.evidence import AT_UPPER, FREE, ParametricHull
from fsle.methods.parametric_enclosure.evidence import ParametricEnclosure
from fsle.methods.sensitivity.load_weights import load_weights
from fsle.records.answer import Answer
from fsle.records.uncertain_data import coefficient_cuts, coefficient_names, cut_of, fuzzy_constants
from fsle.symbolic.expression import ONE, ZERO

_Interval = tuple[Scalar, Scalar]


class Choice(NamedTuple):
    """The value of one uncertain number, and the cut from which it is chosen."""

    name: str
    value: Scalar
    cut: _Interval


class _DataPoint(NamedTuple):
    """The values of the coefficients, and by row the relative position of the right-hand side."""

    coefficients: list[Scalar]
    load_positions: dict[int, fmpq]


def _value_in_cut(cut: _Interval, position: fmpq) -> Scalar:
    low, high = cut
    return low if position == 0 else high if position == 1 else low + (high - low) * position


def _by_weights(answer: Answer, index: int) -> Iterator[_DataPoint]:
    """Yield the points of the lower and of the upper bound, where the matrix is crisp."""
    signs = list(map(sign, load_weights(answer, index)))
    for direction in (-1, 1):
        yield _DataPoint([], {row: ONE for row, s in enumerate(signs) if s == direction})


def _by_certificate(
    answer: Answer, evidence: ParametricHull, index: int, level: Scalar, cuts: Sequence[_Interval]
) -> Iterator[_DataPoint]:
    """Yield the points of the two bounds, as the certificate of an exact hull names them."""
    from fsle.methods.parametric.theory.parametric_matrix import parameters

    rows = [p.origin for p in parameters(answer.problem) if isinstance(p.origin, int)]
    for certificate in evidence.certificates[index]:
        face, free_value = certificate.point_at(level)
        values = [cut[letter == AT_UPPER] for letter, cut in zip(face, cuts, strict=False)]
        if free_value is not None:  # Only a fuzzy parameter can be extreme inside its cut.
            low, high = cuts[k := face.index(FREE)]
            values[k] = low if is_zero(high - low) else piece_value(piece_of(free_value), level)
        loads = zip(rows, face[len(cuts) :], strict=True)
        yield _DataPoint(values, {row: ONE for row, letter in loads if letter == AT_UPPER})


def _by_references(
    answer: Answer,
    evidence: ParametricEnclosure,
    index: int,
    level: Scalar,
    cuts: Sequence[_Interval],
) -> Iterator[_DataPoint]:
    """Yield points that come within the error of the two bounds of an enclosure."""
    from fsle.methods.parametric_enclosure.find.vertices import FloatModel  # imports NumPy

    model = FloatModel(answer.problem, answer.question)
    for upper in (False, True):
        floats = model.best_coordinates(index, rational_near(level), upper=upper, evidence=evidence)
        positions = [fmpq(*position.as_integer_ratio()) for position in floats.tolist()]
        loads = zip(model.load_rows, positions[len(cuts) :], strict=True)
        yield _DataPoint(list(map(_value_in_cut, cuts, positions)), dict(loads))


def extreme_points(answer: Answer, index: int, level: Scalar) -> list[list[Choice]]:
    """Return the choices that give the lower bound of an entry of `x`, and those for the upper."""
    problem, evidence = answer.problem, answer.evidence
    names, cuts = coefficient_names(problem), coefficient_cuts(problem, level)
    if isinstance(evidence, ParametricHull):
        points = _by_certificate(answer, evidence, index, level, cuts)
    elif isinstance(evidence, ParametricEnclosure):
        points = _by_references(answer, evidence, index, level, cuts)
    else:
        points = _by_weights(answer, index)
    constants = [(each, cut_of(each.bounds, level)) for each in fuzzy_constants(problem)]
    sides = []
    for point in points:
        choices = list(map(Choice, names, point.coefficients, cuts))
        for constant, cut in constants:
            position = point.load_positions.get(constant.row, ZERO)
            value = _value_in_cut(cut, position if constant.sign > 0 else 1 - position)
            choices.append(Choice(constant.name, value, cut))
        sides.append(choices)
    return sides
