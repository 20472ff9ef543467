"""Values, faults, conditions and the reasons for an undecided result, as parts of sentences."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from fsle.exact.scalar import Scalar, expression
from fsle.linear.conditions import Condition
from fsle.records.answer import Undecided
from fsle.records.bounds import Bounds, Fault
from fsle.render.decimals import DEFAULT_DIGITS, decimal, exact_decimal, is_decimal
from fsle.render.document import ABOUT, EQUALS, Advice, Atom, Math, Words, glyph
from fsle.render.text import Text
from fsle.symbolic.expression import LEVEL, Undefined, height, symbols_of, walk

_PLAIN, _LONGEST = 14, 200  # bits
_LARGEST = 60  # operations and operands
_PRODUCT_NAMES = {
    "exact": "extension principle",
    "secant": "standard approximation",
    "tangent": "LR product",
}


def at(level: Expr) -> Math:
    """Return the equation that sets the level to this value."""
    return [LEVEL, EQUALS, level]


def _is_plain(exact: Expr) -> bool:
    """Tell whether a reader sees the value's size and sign at once, or no decimal could help."""
    return bool(symbols_of(exact)) or (exact.is_Rational and height(exact) <= _PLAIN)


def amount(value: Scalar, *after: Atom) -> Words:
    """Write an exact value.

    A long value is followed by its decimal and the atoms `after`. A very long one has only those.
    """
    exact = expression(value)
    near = decimal(exact, DEFAULT_DIGITS) if not _is_plain(exact) else exact
    if near == exact:
        return [[exact]]
    if is_decimal(exact):
        return [[exact_decimal(exact), *after]]
    if height(exact) > _LONGEST or sum(1 for _ in walk(exact)) > _LARGEST:
        return ["about ", [near, *after]]
    return [[exact, ABOUT, near, *after]]


def negative(value: Scalar) -> Words:
    """Write a negative value, and add `< 0` if its sign is not seen at once."""
    return amount(value, glyph(" < 0"))


def listing(items: list[Words], last: str = " and ") -> Words:
    """Join items with commas, and with the word `last` before the last one."""
    gaps = [*[", "] * (len(items) - 2), last][: len(items) - 1]
    return [word for item, gap in zip(items, [*gaps, ""], strict=False) for word in (*item, gap)]


def _fill_in_subject(reason: str, subject: Expr) -> Words:
    before, slot, after = reason.partition("{}")
    return [before, [subject], after] if slot else [before]


def undefined_text(error: Undefined, level: sp.Symbol) -> str:
    """Say which expression is undefined, at which levels, and what to write instead."""
    words = _fill_in_subject(error.reason, error.subject)
    if len(error.levels) == 1:
        words += [" at ", at(error.levels[0])]
    elif error.levels:
        words += [" somewhere between ", at(error.levels[0]), " and ", at(error.levels[1])]
    return Text(level).words(words) + (f"; {error.advice}" if error.advice else "")


def undecided_words(doubt: Undecided) -> Words:
    """Say what stayed undecided and where. The advice after a semicolon is left off pages."""
    reason, gap, way_out = doubt.reason.partition("; ")
    if "{}" in way_out:
        reason, gap, way_out = doubt.reason, "", ""
    words = _fill_in_subject(reason, doubt.subject)
    if doubt.subinterval:
        words += [" between ", at(doubt.subinterval[0]), " and ", at(doubt.subinterval[1])]
    return [*words, Advice(gap + way_out)]


def undecided_text(doubt: Undecided, level: sp.Symbol) -> str:
    return Text(level).words(undecided_words(doubt))


def fault_words(fault: Fault, bounds: Bounds, *, would: bool = False) -> Words:
    """Say what a bound does wrong, in words that follow "its lower bound" or "its upper bound"."""
    first, second = fault.values(bounds)
    start, end = (at(expression(fault.levels[k])) for k in (0, -1))
    is_plain = _is_plain(expression(first)) and _is_plain(expression(second))
    be = " would be" if would else " is"
    if fault.condition == "width":
        if is_plain:
            lower: Words = [be, " ", *amount(first), " at ", start]
            return [*lower, ", above the upper bound ", *amount(second)]
        width = negative(fault.margin(bounds))
        return [be, " above the upper bound at ", start, f", where the width{be} ", *width]
    verb = "decrease" if fault.condition == "lower" else "increase"
    verb = f" would {verb}" if would else f" {verb}s"
    if start == end:
        return [verb, " by ", *amount(-fault.margin(bounds)), " in its jump at ", start]
    if is_plain:
        return [verb, " from ", *amount(first), " at ", start, " to ", *amount(second), " at ", end]
    return [verb, " by ", *amount(-fault.margin(bounds)), " between ", start, " and ", end]


def side_of(fault: Fault) -> str:
    return "upper" if fault.condition == "upper" else "lower"


def fault_text(fault: Fault, bounds: Bounds, level: sp.Symbol) -> str:
    return Text(level).words([f"its {side_of(fault)} bound", *fault_words(fault, bounds)])


def under_product(product: str) -> str:
    """Name a product of fuzzy numbers by fsle's keyword, and as the literature does."""
    return f"with the {product} product ({_PRODUCT_NAMES[product]}), "


def condition_math(condition: Condition) -> Math:
    relation = condition.as_relational()
    return [relation.lhs, glyph(f" {relation.rel_op} ".replace("==", "=")), relation.rhs]


def conditions_words(conditions: Sequence[Condition]) -> Words:
    return listing([[condition_math(condition)] for condition in conditions])
