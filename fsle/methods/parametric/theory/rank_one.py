"""What the exact zeros of the coupling tell about the factors, whatever the parameters are.

A right factor is a sum of linear forms in the loads, each times something that no load enters.
With no such form it is zero. With one it has the sign of that form, up to a sign that can be
enclosed: so a hundred springs that one load pulls or pushes are two cases, not `2**100`.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsle.exact.curve import Column, Curve
from fsle.exact.scalar import Scalar, dot, is_zero
from fsle.linear.verified.balls import Array, Balls
from fsle.methods.parametric.evidence import AT_UPPER, FREE, Face
from fsle.methods.parametric.theory.decomposition import Channel, Channels
from fsle.methods.parametric.theory.parametric_matrix import Family
from fsle.parametric.work import Spend
from fsle.symbolic.expression import ONE, ZERO

_STEADY = "steady"  # the shape of a load that is constant


class Drive(NamedTuple):
    """For each right factor, the numbers of the forms that reach it, and the scale of its own."""

    forms: list[set[int]]
    scales: Balls


def _closure(steps: Array) -> Array:
    """`[i, j]` tells whether a path leads from `j` to `i`."""
    paths = steps | np.eye(len(steps), dtype=bool)
    for _ in range(len(steps).bit_length()):
        paths = paths.astype(float) @ paths > 0
    return paths


def _shape(curve: Curve) -> tuple[Scalar, Hashable]:
    """A scale, and what is the same for curves that are multiples of each other."""
    scale = next((c for piece in curve.pieces for c in piece.values() if not is_zero(c)), ZERO)
    if not scale or all(piece == {0: scale} for piece in curve.pieces):
        return scale, _STEADY
    pieces = (frozenset((basis, c / scale) for basis, c in piece.items()) for piece in curve.pieces)
    return scale, (curve.knots, tuple(pieces))


class Structure:
    def __init__(self, family: Family, exact: Channels, spend: Spend):
        self._family, self._exact, self._spend = family, exact, spend
        self._loads = [channel for channel in exact.channels if channel.right == 0]
        self._drives: dict[str, Drive] = {}

    @cached_property
    def _paths(self) -> tuple[Array, Array]:
        """Between the left factors, and between the right ones."""
        coupled = np.array([[not is_zero(g) for g in row] for row in self._exact.coupling], float)
        links = np.zeros(coupled.T.shape)
        for channel in self._exact.channels:
            links[channel.left, channel.right] = 1
        return _closure(coupled.T @ links.T > 0), _closure(coupled @ links > 0)

    def zero_lefts(self, factors: Column) -> set[int]:
        """From their values at the reference."""
        driven = self._paths[0][:, [not is_zero(factor) for factor in factors]].any(axis=1)
        return set(np.flatnonzero(~driven).tolist())

    def drive(self, face: Face) -> Drive:
        """Loads that are fixed at ends with one shape count as one."""
        letters = "".join(self._letter(load, face) for load in self._loads)
        if letters not in self._drives:
            self._drives[letters] = self._new_drive(letters)
        return self._drives[letters]

    def _letter(self, load: Channel, face: Face) -> str:
        return face[self._family.places[load.function]] if load.function.is_Symbol else FREE

    def _new_drive(self, letters: str) -> Drive:
        exact = self._exact
        self._spend(10 * len(exact.coupling) * (len(self._loads) + 10))
        groups: dict[Hashable, list[tuple[int, Scalar]]] = {_STEADY: []}
        for load, letter in zip(self._loads, letters, strict=True):
            scale, shape = ONE, load.function
            if letter != FREE:
                bounds = self._family.parameters[self._family.places[load.function]].bounds
                scale, shape = _shape(bounds[letter == AT_UPPER])  # type: ignore[assignment]
            groups.setdefault(shape, []).append((load.left, -load.weight * scale))
            groups[_STEADY].append((load.left, load.reference))
        scales: Column = [ZERO] * len(exact.coupling)
        driven: dict[tuple[Scalar, ...], list[int]] = {}
        for j, row in list(enumerate(exact.coupling))[1:]:
            form = [dot((row[i], weight) for i, weight in group) for group in groups.values()]
            form[0] += exact.right_factors[j]
            if first := next((a for a in form if not is_zero(a)), None):
                scales[j] = first
                driven.setdefault(tuple(a / first for a in form), []).append(j)
        forms: list[set[int]] = [set() for _ in scales]
        for number, starts in enumerate(driven.values()):
            for j in np.flatnonzero(self._paths[1][:, starts].any(axis=1)).tolist():
                forms[j].add(number)
        return Drive(forms, Balls.of([scales]).transposed())
