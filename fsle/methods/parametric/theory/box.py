"""The box of the parameters: enclosures over its faces, and the choice of smaller faces.

If the derivative of an output in a parameter has a proved sign on a face, the extreme lies at a
known endpoint of that parameter. If the sign is undetermined, both endpoints are tried.
Parameters of rank one that share a factor of their derivatives share its sign at some
extreme vertex, so `n*n` independent entries need only the signs of `2*n` factors (Rohn, "Systems of
linear interval equations", 1989). `fsle.methods.parametric` has the proof.
"""

import math
from collections.abc import Hashable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from flint import arb, fmpq
from sympy import Dummy, Expr

from fsle.linear.verified.balls import Span, span_of
from fsle.methods.parametric.evidence import AT_LOWER, AT_UPPER, FREE, NO_EFFECT, Face
from fsle.methods.parametric.theory.parametric_matrix import ParametricMatrix
from fsle.symbolic.ball_arithmetic import exact_value, precision, range_over
from fsle.symbolic.expression import LEVEL, symbols_of
from fsle.symbolic.functions import derivative
from fsle.symbolic.substitution import rename

LevelRange = tuple[fmpq, fmpq]
ALL_LEVELS: LevelRange = (fmpq(0), fmpq(1))
_FIXED_LEVEL = Dummy("level", nonnegative=True)
_UNKNOWN = (math.nan, math.nan)
# Where a function is least in a parameter, for each sign of its derivative.
_LEAST_AT = {1: AT_LOWER, -1: AT_UPPER, 0: NO_EFFECT}


@lru_cache(maxsize=1 << 12)
def partial_derivative(function: Expr, symbol: Expr) -> Expr:
    """Differentiate by a parameter, while the level is held fixed.

    `derivative` always differentiates by the level, so the parameter takes its name meanwhile.
    """
    swapped = rename(rename(function, LEVEL, _FIXED_LEVEL), symbol, LEVEL)
    return rename(rename(derivative(swapped), LEVEL, symbol), _FIXED_LEVEL, LEVEL)


@lru_cache(maxsize=1 << 14)
def _enclose_range(function: Expr, box: tuple[tuple[Expr, Span], ...]) -> Span:
    """Enclose the range of a function over a box, or return NaNs if that fails."""
    if not all(math.isfinite(end) for _, span in box for end in span):
        return _UNKNOWN
    with precision(64):
        endpoints = range_over(function, {s: (arb(low), arb(high)) for s, (low, high) in box})
    if endpoints is None:
        return _UNKNOWN
    return span_of(exact_value(endpoints[0]))[0], span_of(exact_value(endpoints[1]))[1]


class ParameterBoxes:
    """Floating-point enclosures of the parameters, and of functions of them, over faces."""

    def __init__(self, parametric: ParametricMatrix):
        self._parametric = parametric
        self._known: dict[fmpq, list[list[Span]]] = {}

    def _endpoints(self, level: fmpq) -> list[list[Span]]:
        """Enclose the lower and the upper endpoint of each parameter's cut."""
        if level not in self._known:
            bounds = (parameter.bounds for parameter in self._parametric.parameters)
            self._known[level] = [[span_of(curve.at(level)) for curve in pair] for pair in bounds]
        return self._known[level]

    def box(self, face: Face, levels: LevelRange) -> list[Span]:
        """Enclose each parameter over a face, for all the levels in a range.

        The cuts are nested, so the endpoints at the first and the last level bound all the others.
        """
        box, rows = [], zip(face, *map(self._endpoints, levels), strict=True)
        for letter, (outer_lower, outer_upper), (inner_lower, inner_upper) in rows:
            least = inner_upper if letter == AT_UPPER else outer_lower
            greatest = outer_upper if letter in (FREE, AT_UPPER) else inner_lower
            box.append((least[0], greatest[1]))
        return box

    def span(self, function: Expr, box: list[Span]) -> Span:
        """Enclose a function of the parameters over a box."""
        index_of = self._parametric.index_of
        if function.is_Symbol:
            return box[index_of[function]]
        return _enclose_range(function, tuple((s, box[index_of[s]]) for s in symbols_of(function)))


class DerivativeSign(NamedTuple):
    """The sign of a derivative, or of a factor of one, as far as it is proved.

    It is `sign` times the unknown signs of the `undetermined` factors, which are identified by
    name. A `sign` of 0 means that the derivative is identically zero.
    """

    sign: int
    undetermined: frozenset[Hashable] = frozenset()

    def times(self, other: "DerivativeSign") -> "DerivativeSign":
        """Multiply two signs. An undetermined factor that both have is squared, and drops out."""
        sign = self.sign * other.sign
        return DerivativeSign(sign, self.undetermined ^ other.undetermined if sign else frozenset())


SignsByParameter = dict[int, DerivativeSign]  # keyed by the index of the parameter


def undetermined_sign(*name: Hashable) -> DerivativeSign:
    """Return the sign of a single factor, known by this name, about which nothing is proved."""
    return DerivativeSign(1, frozenset({name}))


def free_parameters(face: Face) -> list[int]:
    return [k for k, letter in enumerate(face) if letter == FREE]


def with_letters(face: Face, letters: Mapping[int, str]) -> Face:
    return "".join(letters.get(k, letter) for k, letter in enumerate(face))


def independent_flips(signs: SignsByParameter) -> list[int]:
    """Return a basis of the sets of parameters that swap endpoints when undetermined signs change.

    Each set is a bit mask. Changing the sign of a factor flips all the parameters that have it, and
    the basis is found by elimination modulo 2.
    """
    masks: dict[Hashable, int] = {}
    for k, s in signs.items():
        for factor in s.undetermined:
            masks[factor] = masks.get(factor, 0) | 1 << k
    basis: list[int] = []
    for mask in sorted(masks.values()):
        for known in basis:
            mask = min(mask, mask ^ known)  # This clears the highest bit of `known`.
        if mask:
            basis.append(mask)
    return basis


def covering_faces(face: Face, signs: SignsByParameter, direction: int) -> Iterator[Face]:
    """Yield the faces that fix the given parameters, one for each pattern of their signs.

    `direction` is 1 if the least value is sought, and -1 for the greatest.
    """
    basis = independent_flips(signs)
    for choice in range(1 << len(basis)):
        flipped = 0
        for bit, mask in enumerate(basis):
            if choice >> bit & 1:
                flipped ^= mask
        chosen = {
            k: s.sign * (-direction if flipped >> k & 1 else direction) for k, s in signs.items()
        }
        yield with_letters(face, {k: _LEAST_AT[sign] for k, sign in chosen.items()})
