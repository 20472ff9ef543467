"""Is a claimed answer a solution? If not, where does it fail, and by how much?"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sympy import Expr

from fsle.errors import InputError, UndecidedError
from fsle.exact.curve import line
from fsle.exact.scalar import expression
from fsle.grammar.limits import checked_effort
from fsle.grammar.source import naming, quote
from fsle.input.entries import entry_bounds, read_entry
from fsle.input.values.exact_values import Reader, items_of, require_proved
from fsle.input.values.unknowns import unknown_index
from fsle.methods.fully_fuzzy.find import product_definitions as images
from fsle.number import FuzzyNumber
from fsle.proof import arithmetic
from fsle.proof import comparison as gaps
from fsle.proof.fuzzy_number import examine
from fsle.proof.monotone import negative_level
from fsle.records.bounds import Bounds, Fault
from fsle.records.kinds.doubt import Doubt
from fsle.records.problem import Problem
from fsle.records.question import PRODUCTS
from fsle.records.sides import Gap, sides
from fsle.render.document import Words
from fsle.render.report import claim_sentences as claims
from fsle.render.report.documents import number_has_decimals
from fsle.render.report.sentences import doubt_text, undefined_text
from fsle.render.text import Text
from fsle.symbolic.expression import Undefined, Unsettled
from fsle.system import System


@dataclass(frozen=True)
class Outcome:
    """True for a solution. It prints as a sentence.

    Otherwise `unknown` is the index of the first unknown that is no fuzzy number, or else
    `equation` that of the first equation that fails. At `level` it is wrong by `gap`.
    """

    __module__ = "fsle"  # the name under which pickles know it

    sentence: str
    equation: int | None = None
    unknown: int | None = None
    level: Expr | None = None
    gap: Expr | None = None

    def __bool__(self) -> bool:
        return self.level is None

    def __repr__(self) -> str:
        return self.sentence


def _entries(x: Any, names: tuple[str, ...]) -> list[Any]:
    if isinstance(x, Mapping):
        by_index = {unknown_index(names, name): entry for name, entry in x.items()}
        if not len(x) == len(by_index) == len(names):
            raise InputError(f"x must name each of the {len(names)} unknowns once")
        return [by_index[j] for j in range(len(names))]
    if (entries := items_of(x)) is None:
        raise InputError("x must be a list with an entry for each unknown, such as [(1, 2, 3)]")
    if len(entries) != len(names):
        raise InputError(f"x has {len(entries)} entries, but the system has {len(names)} unknowns")
    return entries


def _claimed(given: Any, problem: Problem, reader: Reader, effort: int) -> Bounds:
    """Like any entry, except that it need not be a fuzzy number."""
    entry, level = read_entry(given, reader), problem.level
    if isinstance(entry, FuzzyNumber):
        bounds = entry_bounds(entry, reader, level, effort)
    elif len(entry) == 2:
        bounds = Bounds(*(reader.curve(value, level, effort) for value in entry))
    else:
        points = [reader.constant(value, level) for value in entry]
        core = points[1:-1] or points
        bounds = Bounds(line(points[0], core[0]), line(points[-1], core[-1]))
    if strays := sorted(symbol.name for symbol in bounds.parameters() - problem.parameters):
        raise InputError(
            f"{quote(strays[0])} is neither the system's level {quote(level.name)} nor one of its "
            "parameters"
        )
    return bounds


def _read(x: Any, problem: Problem, product: str, effort: int) -> list[Bounds]:
    reader, numbers = Reader(), []
    for symbol in problem.parameters:
        reader.declare(symbol)
    for j, entry in enumerate(_entries(x, problem.unknowns)):
        with naming(f"x[{j}]"):
            numbers.append(_claimed(entry, problem, reader, effort))
            if problem.fuzzy and product == "secant":
                images.require_straight(numbers[-1], "this")
    return numbers


def _fault(number: Bounds, effort: int) -> Fault | None:
    """Bounds in the wrong order are the plainest fault, so they come first."""
    if (fault := examine(number, effort).fault) is None:
        return None
    level = negative_level(number.width, effort)
    return fault if level is None else Fault("width", (level,))


def _sides(
    problem: Problem, x: Sequence[Bounds], times: Callable[[Bounds, Bounds], Bounds]
) -> list[tuple[Bounds, Bounds]]:
    return sides(problem, x, [times(term.bounds, x[term.column]) for term in problem.fuzzy])


def _gaps(problem: Problem, x: Sequence[Bounds], product: str, effort: int) -> dict[int, Gap]:
    """For each equation that is proved to fail. A doubt counts only if none does."""
    products: dict[str, Callable[[Bounds, Bounds], Bounds]] = {
        "exact": partial(arithmetic.product, effort=effort),
        "secant": images.secant_product,
        "tangent": partial(images.tangent_product, effort=effort),
    }
    found: dict[int, Gap | None] = {}
    try:
        for i, both in enumerate(_sides(problem, x, products[product])):
            found[i] = gaps.widest_gap(*both, effort)
    except Unsettled:
        sampled = products | {"exact": partial(images.secant_product, levels=gaps.LEVELS)}
        for i, both in enumerate(_sides(problem, x, sampled[product])):
            found[i] = found.get(i) or gaps.widest_gap_at(*both, gaps.LEVELS)
        if not any(found.values()):
            raise
    return {i: gap for i, gap in found.items() if gap}


def _outcome(problem: Problem, x: Sequence[Bounds], product: str, effort: int) -> Outcome:
    def text(words: Words) -> str:
        if any(number_has_decimals(number, given=True) for number in x):
            words = claims.in_decimals(words)
        return Text(problem.level).words(words)

    for j, number in enumerate(x):
        if fault := _fault(number, effort):
            sentence = text(claims.not_fuzzy(problem, product, j, number, fault))
            size = expression(-fault.margin(number))
            return Outcome(sentence, None, j, expression(fault.levels[0]), size)
    if failing := _gaps(problem, x, product, effort):
        i, gap = next(iter(failing.items()))
        sentence = text(claims.not_equal(problem, product, failing))
        return Outcome(sentence, i, None, expression(gap.level), expression(gap.size))
    for number in (*x, *problem.given):
        require_proved(examine(number, effort), problem.level)
    return Outcome(text(claims.holds(problem, product)))


def check(system: System, x: Any, *, product: str = "exact", effort: int = 1) -> Outcome:
    """Whether `x` solves the system. Raises `UndecidedError` rather than guess.

    `x` has an entry for each unknown, in a list or by name, in any form that `solve` takes for `w`.
    Pairs and points that are no fuzzy numbers are allowed. `product` is as for `solve`.

    >>> system = System([[(1, 2, 3)]], [(2, 6, 12)])
    >>> bool(check(system, [(2, 3, 4)], product="secant"))
    True
    >>> outcome = check(system, [(2, 3, 4)])
    >>> outcome.equation, outcome.level, outcome.gap
    (0, 1/2, 1/4)
    """
    if not isinstance(system, System):
        raise InputError("check needs a System, as from System(A, w), parse(text) or read(file)")
    if product not in PRODUCTS:
        raise InputError("product must be exact, secant or tangent")
    problem, effort = system._problem, checked_effort(effort)
    if problem.shared:
        raise InputError(
            f"{quote(problem.shared[0].symbol.name)} is one uncertain quantity in several places, "
            "which fuzzy arithmetic cannot express, so there is no solution to check"
        )
    if problem.fuzzy:
        images.require_applicable(problem, product)
    try:
        return _outcome(problem, _read(x, problem, product, effort), product, effort)
    except Unsettled as error:
        raise UndecidedError(doubt_text(Doubt.of(error), problem.level)) from None
    except Undefined as error:
        raise InputError(undefined_text(error, problem.level)) from None
