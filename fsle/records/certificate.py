"""Certificates that a function is monotone. docs/proofs.md says what each rule means."""

from __future__ import annotations

from typing import NamedTuple

from sympy import Expr


class Rule(NamedTuple):
    """Why `f >= 0` (or `> 0`) strictly between two levels. The context gives `f` and the levels."""

    name: str
    parts: tuple[Rule, ...] = ()
    levels: tuple[Expr, ...] = ()
    factors: tuple[tuple[Expr, int], ...] = ()
    terms: tuple[Expr, ...] = ()


class PieceProof(NamedTuple):
    """One piece of a bound never moves the wrong way.

    `domain` lists the radicands, denominators and arguments of logarithms, each with a rule for
    `> 0`. They make the piece analytic inside its stretch, which the rule for its slope relies on.
    """

    slope: Rule
    domain: tuple[tuple[Expr, Rule], ...] = ()


class NumberProof(NamedTuple):
    """One proof for each piece. Jumps and the order at level 1 are constants, and need none."""

    lower: tuple[PieceProof, ...]
    upper: tuple[PieceProof, ...]


BERNSTEIN = Rule("bernstein")
RULES = (
    *("zero", "bernstein", "positive", "ball", "form", "roots", "split", "rising", "falling"),
    *("sum", "dominates", "factors", "square", "weighted"),
)
