"""From the signs of the slopes on a face to the smaller faces that hold its extreme.

Where a sign is open, both are tried. Parameters of rank one that share a factor share its sign at
some extreme corner, so `n*n` independent entries need only the signs of `2*n` factors (Rohn,
"Systems of linear interval equations", 1989). docs/fuzzy-coefficients.md has the proof.
"""

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from fsle.methods.parametric.evidence import AT_LOWER, AT_UPPER, FREE, IDLE, Face


class Slope(NamedTuple):
    """Its sign is `sign` times the signs of the `open` factors. 0 means no effect at all."""

    sign: int
    open: frozenset[Hashable] = frozenset()

    def times(self, other: "Slope") -> "Slope":
        sign = self.sign * other.sign
        return Slope(sign, self.open ^ other.open) if sign else Slope(0)


def unproved(*name: Hashable) -> Slope:
    return Slope(1, frozenset({name}))


def free_places(face: Face) -> list[int]:
    return [k for k, letter in enumerate(face) if letter == FREE]


def with_letters(face: Face, letters: Mapping[int, str]) -> Face:
    return "".join(letters.get(k, letter) for k, letter in enumerate(face))


def flips(slopes: Mapping[int, Slope]) -> list[int]:
    """Independent sets of parameters, as bits, that change ends together with the open signs."""
    masks: dict[Hashable, int] = {}
    for k, slope in slopes.items():
        for factor in slope.open:
            masks[factor] = masks.get(factor, 0) | 1 << k
    basis: list[int] = []
    for mask in sorted(masks.values()):
        for known in basis:
            mask = min(mask, mask ^ known)
        if mask:
            basis.append(mask)
    return basis


def cover(face: Face, slopes: Mapping[int, Slope], way: int) -> Iterator[Face]:
    """Fix these parameters. `way` is 1 for the least value, and -1 for the greatest."""
    basis = flips(slopes)
    for choice in range(1 << len(basis)):
        flipped = 0
        for place, mask in enumerate(basis):
            flipped ^= mask * (choice >> place & 1)
        signs = {k: s.sign * (-way if flipped >> k & 1 else way) for k, s in slopes.items()}
        yield with_letters(face, {k: _LETTERS[sign] for k, sign in signs.items()})


_LETTERS = {1: AT_LOWER, -1: AT_UPPER, 0: IDLE}
