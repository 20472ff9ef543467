"""The result of `solve`, `hull` or `nearest`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import sympy as sp
from sympy import Expr

from fsle.checker.answers import check
from fsle.errors import InputError
from fsle.exact.scalar import expression
from fsle.grammar.identifiers import key
from fsle.input.values.levels import table_levels
from fsle.input.values.parameter_values import question_with_values, with_values
from fsle.input.values.unknowns import unknown_index
from fsle.methods import dispatch
from fsle.number import FuzzyNumber
from fsle.records.answer import Answer, Status
from fsle.records.bounds import Bounds
from fsle.render.document import Document
from fsle.render.graphs import explorer, plots
from fsle.render.printable import printable
from fsle.render.report import documents
from fsle.result.cut_table import Cut, CutTable
from fsle.result.findings import Findings, Witness
from fsle.result.steps import Steps
from fsle.stored import json_text, pickles
from fsle.system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Cut", "Result", "Steps", "Witness", "from_json"]


class Result(Findings):
    """A verdict with its proof. It is immutable, and pickles.

    >>> import fsle
    >>> result = fsle.solve([[1, 1], [1, 2]], [(0, 1, 9), (0, 1, 2)])
    >>> result.status
    'no_solution'
    >>> result.x
    Traceback (most recent call last):
    fsle.errors.NoSolutionError: No solution: the width of x2, upper minus lower, would be -7 ...
    """

    __slots__ = ("_numbers",)

    def __init__(self, answer: Answer):
        """Results come from `solve`, `hull` and `from_json`."""
        self._answer = answer
        self._numbers = self._as_numbers(answer.x)

    def _as_numbers(self, x: Sequence[Bounds]) -> tuple[FuzzyNumber, ...]:
        level, decimals = self._answer.problem.level, documents.shows_decimals(self._answer)
        return tuple(FuzzyNumber._of(bounds, level, decimals) for bounds in x)

    def __getstate__(self) -> object:
        return pickles.result_state(self._answer)

    def __setstate__(self, state: object) -> None:
        Result.__init__(self, pickles.result_from(state))

    @property
    def status(self) -> Status:
        return self._answer.status

    @property
    def system(self) -> System:
        return System._of(self._answer.problem)

    @property
    def question(self) -> str:
        """What was asked: "solve", "hull" or "nearest"."""
        return self._answer.question.name

    @property
    def is_hull(self) -> bool:
        """Whether `x` is the hull, which is not a solution of the system."""
        return self._answer.is_hull

    @property
    def unknowns(self) -> tuple[str, ...]:
        """The names that go with `x`."""
        return self._answer.names

    @property
    def x(self) -> tuple[FuzzyNumber, ...]:
        """The fuzzy numbers. Raises `NoSolutionError` or `UndecidedError` if there are none."""
        if not self._answer.has_solution:
            raise self._refusal()
        return self._numbers

    @overload
    def __getitem__(self, unknown: str | int) -> FuzzyNumber: ...

    @overload
    def __getitem__(self, unknown: slice) -> tuple[FuzzyNumber, ...]: ...

    def __getitem__(self, unknown: Any) -> FuzzyNumber | tuple[FuzzyNumber, ...]:
        """By name, SymPy symbol, index or slice."""
        if isinstance(unknown, slice):
            return self.x[unknown]
        return self.x[unknown_index(self.unknowns, unknown, self._answer.problem.unknowns)]

    def __iter__(self) -> Iterator[FuzzyNumber]:
        return iter(self.x)

    def __len__(self) -> int:
        return len(self.x)

    def __bool__(self) -> bool:
        """Always true, whatever the verdict. Ask `status`."""
        return True

    def __contains__(self, item: object) -> bool:
        """For the name of an unknown, or a fuzzy number of `x`."""
        name = item.name if isinstance(item, sp.Symbol) else item
        return key(name) in map(key, self.unknowns) if isinstance(name, str) else item in self.x

    def _ipython_key_completions_(self) -> list[str]:
        return list(self.unknowns)

    @property
    def unique(self) -> bool | None:
        """False if `x` is one solution of many; None if that is not known, or there is no `x`."""
        return self._answer.unique

    @property
    def count(self) -> float | None:
        """How many solutions there are: an `int`, `math.inf`, or None if that is not known.

        Only `solve` counts them, and a conditional result leaves the count open.
        """
        answer = self._answer
        if self.question != "solve" or self.status in (Status.UNDECIDED, Status.CONDITIONAL):
            return None
        return answer.evidence.count(answer) if answer.has_solution else 0

    @property
    def solutions(self) -> tuple[tuple[FuzzyNumber, ...], ...] | None:
        """All the solutions, each like `x`; None unless `count` is finite."""
        if (count := self.count) is None or math.isinf(count):
            return None
        found = self._answer.evidence.solutions(self._answer) if count else ()
        return tuple(map(self._as_numbers, found))

    @property
    def error(self) -> tuple[Expr, ...]:
        """For each of `x`, a number that neither end is further out than. Zeros if exact."""
        if not self._answer.has_solution:
            raise self._refusal()
        return tuple(map(expression, self._answer.evidence.error(self._answer)))

    @property
    def distance(self) -> Expr | None:
        """For `nearest`, the exact distance of `A x` from `w`; None for the other questions."""
        if self.question == "nearest" and not self._answer.has_solution:
            raise self._refusal()
        found = self._answer.evidence.distance(self._answer)
        return None if found is None else printable(found)

    @property
    def conditions(self) -> Any:
        """A SymPy Boolean, true exactly where `x` is the solution; None if undecided."""
        if self.status == Status.UNDECIDED:
            return None
        relations = [condition.as_relational() for condition in self._answer.conditions]
        return sp.And(*relations) if self._answer.has_solution else sp.false

    def subs(self, *args: Any, **named: object) -> Result:
        """The result for chosen parameter values: `subs(t, 2)`, `subs({t: 2})` or `subs(t=2)`."""
        try:
            values = dict([args] if len(args) == 2 else args[0] if len(args) == 1 else args)
        except (TypeError, ValueError):
            raise InputError("write subs(t, 2), subs({t: 2}) or subs(t=2)") from None
        # Solved afresh, since the values may make a matrix singular.
        problem = with_values(self._answer.problem, values | named)
        question = question_with_values(self._answer.question, self._answer.problem, values | named)
        return Result(dispatch.answer(problem, question, 1))

    def steps(self, *, digits: int | None = None) -> Steps:
        """The derivation: each matrix, each solve and each proof."""
        return Steps(self._answer, digits)

    def verify(self) -> bool:
        """Recheck the verdict with the independent checker: True, or `VerificationError`."""
        check(self._answer)
        return True

    def to_json(self) -> str:
        """The system, the verdict and the certificates, as `from_json` reads them."""
        return json_text.text_of_answer(self._answer)

    def _document(self, *, steps: bool = False, brief: bool = False) -> Document:
        return documents.answer_report(self._answer, steps=steps, brief=brief)

    def _printed(self, *, brief: bool = False) -> Document:
        return documents.answer_report(self._answer, system=False, brief=brief)

    def table(self, levels: Any = 11, *, digits: int | None = None) -> CutTable:
        """The alpha-cuts at so many even levels from 0 to 1, or at the listed ones.

        >>> import fsle
        >>> print(fsle.solve([[4]], [(1, 2, 4)]).table(3).to_csv())
        unknown,level,lower,upper
        x1,0,0.25,1
        x1,0.5,0.375,0.75
        x1,1,0.5,0.5
        """
        if not self._answer.has_solution:
            raise self._refusal()
        return CutTable(self._answer, table_levels(levels), digits)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the membership functions, or the candidate and where it fails. Needs `plot`.

        `style` takes matplotlib's keywords for a line, such as `color`, `linestyle` and `label`.
        """
        return plots.draw(documents.answer_figure(self._answer), ax, **style)

    def explore(self) -> Any:
        """A Jupyter widget with a slider that moves the cut. Needs the extra `notebook`."""
        return explorer.explore(documents.answer_figure(self._answer))


def from_json(text: str | bytes) -> Result:
    """The result that `to_json` wrote. Reading checks its form; `verify()` checks its claims.

    >>> import fsle
    >>> from_json(fsle.solve([[2]], [(0, 1, 2)]).to_json()).verify()
    True
    """
    return Result(json_text.answer_from(text))
