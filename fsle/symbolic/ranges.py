"""The range of a symbolic parameter, such as `0 < c < 1`.

A symbol carries the limits of its range among its SymPy assumptions, under names such as "< 1".
So the range goes wherever the symbol goes, and two symbols with different ranges are different.
SymPy itself uses only the sign that the range implies.
"""

import operator
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpq
from sympy import Expr

from fsle.errors import InputError
from fsle.symbolic.expression import ZERO, to_rational

_COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_SIGN_FACTS = {">": "positive", ">=": "nonnegative", "<": "negative", "<=": "nonpositive"}
_LIMIT = re.compile(r"([<>]=?) (-?[0-9]+(?:/[1-9][0-9]*)?)")
ORDER_RELATIONS = tuple(_COMPARISONS)
REVERSED = {">": "<", ">=": "<=", "<": ">", "<=": ">="}


class Limit(NamedTuple):
    """One endpoint of a range: the parameter stands in this relation to the value."""

    relation: str
    value: fmpq

    @property
    def is_lower(self) -> bool:
        return self.relation[0] == ">"

    @property
    def is_closed(self) -> bool:
        """Whether the parameter may take the value itself."""
        return self.relation[-1] == "="

    @property
    def signs(self) -> frozenset[int]:
        """The signs that the parameter minus the value may have."""
        return frozenset(sign for sign in (-1, 0, 1) if _COMPARISONS[self.relation](sign, 0))

    def offset(self, expr: Expr) -> Expr:
        """Return the expression minus the value."""
        return expr - to_rational(self.value)


@lru_cache(maxsize=1 << 10)
def limits_of(symbol: sp.Symbol) -> tuple[Limit, ...]:
    """Return the limits of a symbol's range, the lower one first. A mere sign gives none."""
    matches = (_LIMIT.fullmatch(name) for name, fact in symbol.assumptions0.items() if fact)
    return _lower_first(Limit(match[1], fmpq(match[2])) for match in matches if match)


def _lower_first(limits: Iterable[Limit]) -> tuple[Limit, ...]:
    return tuple(sorted(limits, key=lambda limit: not limit.is_lower))


def has_range(symbols: Iterable[sp.Symbol]) -> bool:
    """Tell whether one of the symbols has a range that is more than a sign."""
    return any(map(limits_of, symbols))


def other_facts(symbol: sp.Symbol) -> dict[str, bool]:
    """Return the assumptions with which a symbol was made, except for the limits of its range."""
    facts = symbol._assumptions_orig.items()
    return {name: fact for name, fact in facts if not _LIMIT.fullmatch(name)}


def ranged_symbol(name: str, limits: Iterable[Limit], facts: dict[str, bool]) -> sp.Symbol:
    """Return a real symbol with this range and these further assumptions.

    A range that is only a sign gives SymPy's usual symbol of that sign.
    """
    limits = _lower_first(limits)
    if len({limit.is_lower for limit in limits}) < len(limits):
        raise InputError("a range has at most one lower and one upper limit")
    if len(limits) == 2 and limits[0].value >= limits[1].value:
        raise InputError("the lower limit of a range must be less than the upper limit")
    implied = {}
    for limit in limits:
        if limit.value == ZERO:
            implied[_SIGN_FACTS[limit.relation]] = True
        elif (limit.value > ZERO) == limit.is_lower:
            implied[_SIGN_FACTS[limit.relation[0]]] = True
    is_sign = all(limit.value == ZERO for limit in limits)
    named = {} if is_sign else {f"{relation} {value}": True for relation, value in limits}
    try:
        return sp.Symbol(name, **((facts | implied) or {"real": True}), **named)
    except sp.core.facts.InconsistentAssumptions:
        raise InputError("the range contradicts the other assumptions") from None
