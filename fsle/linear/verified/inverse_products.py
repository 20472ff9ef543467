"""What is to be approximated, and what an approximation promises."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from fsle.exact.matrix import Matrix


class NoInverse(Exception):
    """The matrix is singular if `proved`. Otherwise it is so modulo a large prime."""

    def __init__(self, *, proved: bool):
        super().__init__(proved)
        self.proved = proved


@dataclass(frozen=True)
class Task:
    """`M signed` and `|M| absolute`, where `M = outputs matrix^-1`. All entries are rational.

    `matrix` is square. Without `outputs`, `M` is the inverse itself.
    """

    source: Matrix
    outputs: Matrix | None
    signed: Matrix
    absolute: Matrix
    of_sizes: bool = False  # the matrix is `|source|`, which floats form far faster than fractions

    @cached_property
    def matrix(self) -> Matrix:
        return abs(self.source) if self.of_sizes else self.source

    @property
    def size(self) -> int:
        return self.source.width

    @cached_property
    def left(self) -> Matrix:
        """The factor before the inverse."""
        return self.outputs or Matrix(tuple({j: fmpq(1)} for j in range(self.size)), self.size)

    @cached_property
    def right(self) -> Matrix:
        return self.signed.beside(self.absolute)


class Estimate(NamedTuple):
    """One row of each product. The errors of all these numbers add up to at most `radius`."""

    signed: list[fmpq]
    absolute: list[fmpq]
    radius: fmpq
