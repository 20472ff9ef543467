"""The exact hull for a matrix with fuzzy entries or shared parameters.

At each level the parameters fill a box. A face of it is a string with one letter for each
parameter, in the order of `parametric.family.parameters`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq
from sympy import Expr

from fsle.exact.scalar import Scalar
from fsle.records.answer import Answer, Evidence, Status
from fsle.records.certificate import Rule

Face = str
AT_LOWER, AT_UPPER, FREE = "l", "u", "."
IDLE = "0"  # the parameter has no effect, and is taken at its lower end
DEEPEST_CASE = 150


class Case(NamedTuple):
    """The extreme over this face is the extreme over its `cases`.

    With a `level`, the two cases are the same face up to and from that level. Otherwise they are
    smaller faces, chosen by the signs of the slopes: from enclosures, or else `by_formula`.
    """

    face: Face
    cases: tuple[Case, ...] = ()
    level: fmpq | None = None
    by_formula: bool = False

    def walk(self) -> Iterator[Case]:
        yield self
        for case in self.cases:
            yield from case.walk()

    def leaves(self) -> list[Face]:
        return list(dict.fromkeys(case.face for case in self.walk() if not case.cases))


class Point(NamedTuple):
    """A corner, or a point on an edge, where `inner` is the value of the one free parameter."""

    face: Face
    inner: Expr | None = None


class Reach(NamedTuple):
    """From the end of the stretch before, the bound is the value at this point.

    Each lemma shows that an expression is positive there, or zero if its rule says so.
    """

    end: Scalar
    point: Point
    lemmas: tuple[tuple[Expr, Rule], ...] = ()


class Extreme(NamedTuple):
    """The certificate of one bound: where it may lie, and where it does."""

    tree: Case
    reaches: tuple[Reach, ...]


@dataclass(frozen=True)
class Corners(Evidence):
    kind = "corners"
    questions = ("hull",)
    statuses = (Status.SOLVED,)
    needs_crisp_matrix = False

    regular: Case  # the determinant has one sign on all its leaves, and so on the whole box
    extremes: tuple[tuple[Extreme, Extreme], ...]  # the lower and the upper one for each of `x`

    def fits(self, answer: Answer) -> bool:
        counts = {len(self.extremes), len(answer.x), len(answer.names)}
        exact = answer.unique is True and answer.question.tolerance is None
        return len(counts) == 1 and exact and not answer.problem.is_crisp and not answer.proofs
