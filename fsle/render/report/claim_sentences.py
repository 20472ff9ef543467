"""The sentences that say whether an answer which a user claims is a solution."""

from collections.abc import Mapping

from fsle.exact.scalar import Scalar, expression
from fsle.records.bounds import Bounds, Fault
from fsle.records.problem import Problem
from fsle.records.sides import Gap
from fsle.render.decimals import exact_decimal
from fsle.render.document import Name, Prose, Words
from fsle.render.notation import apply_style
from fsle.render.report.sentences import amount, at, fault_words, side_of


def _opening(verdict: str, problem: Problem, product: str, proviso: str = "") -> str:
    with_product = f" with the {product} product" if problem.fuzzy else ""
    return f"{verdict}{with_product}{proviso}: "


def holds(problem: Problem, product: str, tolerance: Scalar) -> Words:
    """Say that the claim is a solution, either exactly or to within a nonzero tolerance."""
    opening = _opening(
        "A solution", problem, product, ", to within the tolerance" * bool(tolerance)
    )
    if tolerance:
        return [opening, "no bound misses by more than ", *amount(tolerance), " at any level."]
    return [opening, "each unknown is a fuzzy number, and each equation holds at every level."]


def not_fuzzy(problem: Problem, product: str, j: int, number: Bounds, fault: Fault) -> Words:
    """Say that the claimed value of unknown `j` is not a fuzzy number, and why."""
    return [
        _opening("Not a solution", problem, product),
        [Name(problem.unknowns[j])],
        f" is not a fuzzy number, since its {side_of(fault)} bound",
        *fault_words(fault, number),
        ", a gap of ",
        *amount(-fault.margin(number)),
        ".",
    ]


def not_equal(problem: Problem, product: str, gaps: Mapping[int, Gap]) -> Words:
    """Report the first equation that fails, and the widest gap in any equation.

    The widest gap lets a reader tell rounding from a real error.
    """
    first, widest = min(gaps), max(gaps, key=lambda i: gaps[i].rough_size)
    gap = gaps[first]
    words: Words = [
        _opening("Not a solution", problem, product),
        *(f"in equation {first + 1} at ", at(expression(gap.level))),
        *(f", the {gap.side} bound is ", *amount(gap.left), " on the left and "),
        *(*amount(gap.right), " on the right, a gap of ", *amount(gap.size), "."),
    ]
    if len(gaps) == 1:
        return words
    words.append(f" In all, {len(gaps)} equations fail, and ")
    if widest == first:
        return [*words, "no wider gap was found."]
    size = amount(gaps[widest].size)
    return [*words, "the widest gap found is ", *size, f", in equation {widest + 1}."]


def exceeds(tolerance: Scalar) -> Words:
    return [" The tolerance is ", *amount(tolerance), "."]


def in_decimals(words: Words) -> Words:
    """Write exact decimals in a sentence, for a claim that was printed in decimals."""
    sentence = apply_style(Prose(words), exact_decimal)
    assert isinstance(sentence, Prose)
    return sentence.words
