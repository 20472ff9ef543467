"""The questions that users ask: check the arguments, and wrap the answer."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from flint import fmpq

from fsle.errors import InputError, warn
from fsle.grammar.limits import checked_effort
from fsle.grammar.source import naming
from fsle.input.assembly import assemble, with_parameters
from fsle.input.values.exact_values import crisp_value, is_frame, items_of
from fsle.input.values.linear_forms import read_outputs
from fsle.input.values.uncertain import require_used
from fsle.input.values.unknowns import unknown_index
from fsle.inputs.files import is_file_name
from fsle.methods import dispatch
from fsle.methods.nearest.evidence import has_shape
from fsle.progress import showing
from fsle.records.answer import CLASSICAL
from fsle.records.problem import Problem
from fsle.records.question import PRODUCTS, SHAPES, SOLVE, Question
from fsle.result import Result
from fsle.system import System


def _way_in(given: object) -> str:
    if is_frame(given):
        return "give A and w, or read a whole table with read(frame) first"
    if isinstance(given, os.PathLike) or (isinstance(given, str) and is_file_name(given)):
        return "open a file with read(path) first"
    is_text = all(isinstance(line, str) for line in items_of(given) or [given])
    return "read equations with parse(text) first" if is_text else "give A and w"


def _problem(A: Any, w: Any, effort: int, parameters: Any = None, **keywords: Any) -> Problem:
    if not isinstance(A, System):
        if w is None:
            raise InputError(f"the right-hand side is missing; {_way_in(A)}")
        return assemble(A, w, parameters=parameters, effort=effort, **keywords)
    if extra := [name for name, value in {"w": w, **keywords}.items() if value is not None]:
        raise InputError(f"a System is complete as it is; leave out {extra[0]}")
    return A._problem if parameters is None else with_parameters(A._problem, parameters, effort)


def _chosen(only: Any, names: tuple[str, ...], columns: tuple[str, ...]) -> tuple[int, ...]:
    if only is None:
        return ()
    if (wanted := items_of(only)) == []:
        raise InputError("only must name at least one unknown")
    chosen = tuple(unknown_index(names, name, columns) for name in wanted or [only])
    if len(set(chosen)) < len(chosen):
        raise InputError("only names an unknown twice")
    return chosen


def _tolerance(tolerance: object) -> fmpq | None:
    if tolerance is None:
        return None
    with naming("tolerance"):
        value = crisp_value(tolerance)
    if not isinstance(value, fmpq) or not 0 < value < 1:
        raise InputError("tolerance must be a number between 0 and 1, such as 1e-6")
    return value


def solve(
    A: Any,
    w: Any = None,
    *,
    method: str = "auto",
    product: str = "exact",
    dual: Any = None,
    unknowns: Iterable[str | sp.Symbol] | None = None,
    level: sp.Symbol | str | None = None,
    effort: int = 1,
    progress: bool = True,
) -> Result:
    """Solve `A x = w`, or a `System`. A system without a solution is a result, not an error.

    `A` is a list of rows, an array, a sparse or SymPy matrix or a data frame, and `w` a list. An
    entry of either may be:

    - a crisp number: `2`, `0.1` (read as 1/10), `"1/3"`, `sympy.sqrt(2)`;
    - three or four ascending points: `(1, 2, 4)` is a triangle, `(1, 2, 3, 5)` a trapezoid;
    - a pair of bounds in the level: `(z, 2 - z)`, or `(2, 3)` for an interval;
    - a `FuzzyNumber`, such as `gaussian(10, 2, 0.01)`, or any of these as text.

    `product` says what a fuzzy coefficient times a fuzzy unknown means: "exact", "secant" or
    "tangent". `method` is "auto", or for a crisp matrix "mikaeilvand", "ezzati" or "friedman".
    `effort` multiplies the work that a proof may take before the verdict is "undecided". The other
    keywords are those of `System`.

    >>> solve([[1, -1], [1, 3]], [(0, 1, 2), (4, 5, 7)])
    Solved: the system has exactly one fuzzy solution.
    <BLANKLINE>
    x1 = (5*z/8 + 11/8, 23/8 - 7*z/8)
    x2 = (z/8 + 7/8, 11/8 - 3*z/8)
    """
    if method not in ("auto", *CLASSICAL):
        raise InputError(f"method must be auto, {', '.join(CLASSICAL)}; for the hull, call hull")
    if product not in PRODUCTS:
        raise InputError("product must be exact, secant or tangent")
    effort = checked_effort(effort)
    with showing(progress):
        problem = _problem(A, w, effort, dual=dual, unknowns=unknowns, level=level)
        question = Question(product=product) if problem.fuzzy else SOLVE
        answer = dispatch.answer(problem, question, effort, method)
    if answer.rounding:
        warn(f"the system has no solution, but by a tiny margin: {answer.rounding}")
    return Result(answer)


def hull(
    A: Any,
    w: Any = None,
    *,
    only: Iterable[int | str | sp.Symbol] | None = None,
    outputs: Any = None,
    parameters: Mapping[Any, Any] | None = None,
    tolerance: object = None,
    dual: Any = None,
    unknowns: Iterable[str | sp.Symbol] | None = None,
    level: sp.Symbol | str | None = None,
    effort: int = 1,
    progress: bool = True,
) -> Result:
    """The range of each unknown over all the crisp systems in each cut of `A` and `w`.

    The hull exists where all of them are invertible. It holds the solution if there is one, but is
    not one. The entries are as for `solve`, and each fuzzy one varies on its own.

    - `parameters={"k": (9, 10, 12)}`: one uncertain quantity that stands in several entries.
    - `outputs`: linear combinations to find in place of the unknowns, as a matrix or as
      `{"N": "k*(x2 - x1)"}`. Computing them from the unknowns' ranges is far too wide.
    - `only`: the unknowns, or outputs, that are wanted, by index or by name.
    - `tolerance=1e-6`: for a large crisp matrix, short bounds proved to hold the exact ones.

    >>> hull([[1, 1], [1, 2]], [(0, 1, 9), (0, 1, 2)], only=["x2"]).x
    (FuzzyNumber(9*z - 9, 2 - 2*z),)
    """
    effort = checked_effort(effort)
    with showing(progress):
        problem = _problem(A, w, effort, parameters, dual=dual, unknowns=unknowns, level=level)
        combined = None if outputs is None else read_outputs(outputs, problem)
        require_used(problem, combined.matrix if combined else None)
        chosen = _chosen(only, combined.names if combined else problem.unknowns, problem.unknowns)
        question = Question("hull", chosen, combined, _tolerance(tolerance))
        return Result(dispatch.answer(problem, question, effort))


def nearest(
    A: Any,
    w: Any = None,
    *,
    shape: str | None = None,
    dual: Any = None,
    unknowns: Iterable[str | sp.Symbol] | None = None,
    level: sp.Symbol | str | None = None,
    effort: int = 1,
    progress: bool = True,
) -> Result:
    """The fuzzy `x` whose `A x` is nearest to `w`, for a crisp matrix of any shape and rank.

    It minimises the sum of the squared `FuzzyNumber.distance` over the equations, and
    `result.distance` is the root of that. `shape` is "triangular" or "trapezoidal"; by default the
    first if all of `w` is. If the system has a solution, of whatever shape, that is the answer.

    >>> fit = nearest([[1], [1]], [(0, 1, 2), (2, 3, 4)])
    >>> fit.x, fit.distance
    ((FuzzyNumber(z + 1, 3 - z),), 2)
    """
    if shape not in (None, *SHAPES):
        raise InputError("shape must be triangular or trapezoidal")
    effort = checked_effort(effort)
    with showing(progress):
        problem = _problem(A, w, effort, dual=dual, unknowns=unknowns, level=level)
        if shape is None:
            all_triangles = all(has_shape(number, "triangular") for number in problem.given)
            shape = "triangular" if all_triangles else "trapezoidal"
        return Result(dispatch.answer(problem, Question("nearest", shape=shape), effort))
