"""The sentences on a claimed answer."""

from collections.abc import Mapping

from fsle.exact.scalar import expression
from fsle.records.bounds import Bounds, Fault
from fsle.records.problem import Problem
from fsle.records.sides import Gap
from fsle.render.decimals import spelled
from fsle.render.document import Name, Prose, Words
from fsle.render.notation import styled
from fsle.render.report.sentences import amount, at, fault_words, side_of


def _opening(verdict: str, problem: Problem, product: str) -> str:
    return f"{verdict} with the {product} product: " if problem.fuzzy else f"{verdict}: "


def holds(problem: Problem, product: str) -> Words:
    opening = _opening("A solution", problem, product)
    return [opening, "each unknown is a fuzzy number, and each equation holds at every level."]


def not_fuzzy(problem: Problem, product: str, j: int, number: Bounds, fault: Fault) -> Words:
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
    """The first equation that fails, and the widest gap in any, which tells rounding from error."""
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


def in_decimals(words: Words) -> Words:
    """For a claim that was printed in decimals. The values stay exact."""
    sentence = styled(Prose(words), spelled)
    assert isinstance(sentence, Prose)
    return sentence.words
