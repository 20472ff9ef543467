"""A fuzzy linear system, checked once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Self

import sympy as sp

from fsle.errors import InputError
from fsle.exact.scalar import expression, is_zero
from fsle.grammar.identifiers import key
from fsle.input.assembly import assemble
from fsle.input.values.exact_values import checked, require_proved
from fsle.input.values.uncertain import require_used
from fsle.number import FuzzyNumber
from fsle.proof.equality import same_bounds
from fsle.records.bounds import Bounds
from fsle.records.problem import FuzzyTerm, Problem
from fsle.render.displayed import Displayed
from fsle.render.document import Document
from fsle.render.report import documents
from fsle.stored import pickles


class System(Displayed):
    """The system `A x = w`, or `A x = dual x + w`.

    An entry of `A`, `dual` or `w` is a crisp number, a `FuzzyNumber`, a pair of bounds, or three or
    four ascending points, as values or as text. Each fuzzy entry varies on its own. `parameters`
    gives a fuzzy value to a symbol that stands in several places, for `hull`. A system always
    displays its fuzzy numbers as the bounds that were understood.

    >>> print(System([[1, -1], [1, 3]], [(0, 1, 2), ("4 + z", "7 - 2z")], unknowns=["u", "v"]))
    u - v   = (z, 2 - z)
    u + 3*v = (z + 4, 7 - 2*z)
    """

    __slots__ = ("_problem",)
    _problem: Problem

    def __init__(
        self,
        A: Any,
        w: Any,
        *,
        dual: Any = None,
        unknowns: Iterable[str | sp.Symbol] | None = None,
        level: sp.Symbol | str | None = None,
        parameters: Mapping[Any, Any] | None = None,
        effort: int = 1,
    ):
        self._problem = assemble(
            A, w, dual=dual, unknowns=unknowns, level=level, parameters=parameters, effort=effort
        )
        require_used(self._problem)

    @classmethod
    def _of(cls, problem: Problem) -> Self:
        system = object.__new__(cls)
        system._problem = problem
        return system

    def __getstate__(self) -> object:
        return pickles.system_state(self._problem)

    def __setstate__(self, state: object) -> None:
        self._problem = pickles.system_from(state)

    @property
    def unknowns(self) -> tuple[str, ...]:
        return self._problem.unknowns

    @property
    def level(self) -> sp.Symbol:
        return self._problem.level

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of equations and of unknowns."""
        return len(self._problem.rhs), len(self._problem.unknowns)

    @property
    def matrix(self) -> Any:
        """`A` as it was understood: a SymPy matrix, or with fuzzy entries a tuple of rows.

        Terms on the right of the equals sign are not in it. Where an unknown is repeated on the
        left with both signs, no single matrix means the same, and this raises `InputError`.
        """
        problem = self._problem
        first, *repeats = problem.left
        entries: dict[tuple[int, int], Any] = {
            (i, j): expression(a) for i, row in enumerate(first.rows) for j, a in row.items()
        }
        terms = [term for term in problem.fuzzy if not term.on_right]
        places = {(term.row, term.column) for term in terms}
        if repeats or len(places) < len(terms) or not places.isdisjoint(entries):
            raise InputError(
                "an unknown stands twice on the left of an equation, and fuzzy terms do not "
                "combine, so this system has no single matrix; print it instead"
            )
        if not terms:
            return sp.ImmutableSparseMatrix(*self.shape, entries)
        entries |= {(t.row, t.column): FuzzyNumber._of(t.bounds, self.level) for t in terms}
        height, width = self.shape
        return tuple(
            tuple(entries.get((i, j), sp.S.Zero) for j in range(width)) for i in range(height)
        )

    @property
    def rhs(self) -> tuple[FuzzyNumber, ...]:
        """`w` as it was understood. Raises `UndecidedError` for bounds not proved fuzzy."""
        for bounds in self._problem.rhs:
            require_proved(checked(bounds, self.level, 1), self.level)
        return tuple(FuzzyNumber._of(bounds, self.level) for bounds in self._problem.rhs)

    def __eq__(self, other: object) -> bool:
        """The same unknowns and the same equations, in the same order, however they are spelled."""
        if not isinstance(other, System):
            return NotImplemented
        a, b = self._problem, other._problem
        if self.shape != other.shape or list(map(key, a.unknowns)) != list(map(key, b.unknowns)):
            return False
        if not _same_uncertainty(a, b):
            return False
        gaps = [a.for_sums - b.for_sums]
        if not a.shared:
            gaps.append(a.for_widths - b.for_widths)
        numbers = a.rhs, b.rhs
        if a.offsets or b.offsets:
            numbers = a.targets + a.ranges, b.targets + b.ranges
        equal = all(is_zero(gap) for matrix in gaps for gap in matrix.entries())
        return equal and all(map(same_bounds, *numbers))

    def __hash__(self) -> int:
        return hash((self.shape, *map(key, self.unknowns)))

    def _document(self, *, steps: bool = False, brief: bool = False) -> Document:
        return documents.system_report(self._problem, brief=brief)


def _in_place(terms: Iterable[FuzzyTerm]) -> tuple[list[tuple[int, int, bool]], list[Bounds]]:
    ordered = sorted(terms, key=lambda term: (term.row, term.column, term.on_right))
    return [(t.row, t.column, t.on_right) for t in ordered], [term.bounds for term in ordered]


def _same_uncertainty(a: Problem, b: Problem) -> bool:
    (places, ours), (their_places, theirs) = _in_place(a.fuzzy), _in_place(b.fuzzy)
    shared, their_shared = dict(a.shared), dict(b.shared)
    if places != their_places or shared.keys() != their_shared.keys():
        return False
    theirs += [their_shared[symbol] for symbol in shared]
    return all(map(same_bounds, [*ours, *shared.values()], theirs))
