"""The sign pattern of a fully fuzzy system, and the crisp equations for the endpoints.

Once the signs of all endpoints are known, each endpoint of a product is one known endpoint of the
coefficient times one unknown endpoint. The equations are then linear.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from sympy import Expr

from fsle.exact.curve import Curve, common_knots
from fsle.exact.piece import readable_expression
from fsle.exact.products import ENDPOINTS
from fsle.exact.scalar import Scalar, between, expression, is_zero, sign
from fsle.methods.fully_fuzzy.evidence import ExactProductSolution
from fsle.methods.fully_fuzzy.theory.interval_system import (
    Interval,
    IntervalVector,
    all_terms,
    chosen_endpoints,
    cut_at,
)
from fsle.records.answer import Answer
from fsle.records.problem import Problem
from fsle.render.document import Block, Equations, Glyph, Math, Name, Table, Words, say
from fsle.render.report.derivation import MOST_LISTED
from fsle.render.report.mathematics import (
    Equation,
    Term,
    entry,
    interval,
    linear_sum,
    paragraph,
    phrase,
    subinterval,
    typed,
)
from fsle.render.report.sentences import at
from fsle.symbolic.expression import ZERO, Unsettled

LARGEST_SHOWN = 6  # A system with more equations or unknowns than this is shown in part:
EQUATIONS_OF_LARGE = 2  # only this many equations, each with at most `LARGEST_SHOWN` terms.
MOST_SUBINTERVALS = 4
_SIDES = ("lower", "upper")
_SIGN_WORDS = {
    (True, True): "is nonnegative",
    (False, False): "is nonpositive",
    (False, True): "contains zero",
}
_Signs = tuple[bool, bool]  # whether each endpoint of an interval is nonnegative


class _Pattern(NamedTuple):
    """The signs of a coefficient and of its unknown, and the endpoints that give their product.

    `chosen` has the result of `chosen_endpoints` for the lower and for the upper side.
    """

    coefficient: _Signs
    unknown: _Signs
    chosen: tuple[tuple[int, int] | None, ...]

    @classmethod
    def of(cls, a: Interval, x: Interval) -> "_Pattern":
        signs = ((sign(lower) >= 0, sign(upper) >= 0) for lower, upper in (a, x))
        return cls(next(signs), next(signs), tuple(chosen_endpoints(a, x, s) for s in ENDPOINTS))

    def product(self) -> Math:
        lower, upper = (
            f"{_SIDES[pair[0]]}(a) {_SIDES[pair[1]]}(x)" if pair else "0" for pair in self.chosen
        )
        return typed(f"[{lower}, {upper}]")


def _sign_pair(signs: _Signs) -> Words:
    marks = ["+" if is_nonnegative else "-" for is_nonnegative in signs]
    return [[Glyph("[{}, {}]".format(*marks), "[{{{}}},{{{}}}]".format(*marks))]]


class EndpointEquations:
    """Writes the equations for the endpoints, or the first of them if the problem is large.

    If `rows` is given, only the fuzzy equations with these indices are used.
    """

    def __init__(self, problem: Problem, rows: Sequence[int] = ()):
        self._problem = problem
        used = rows or range(len(problem.rhs))
        self._count = len(used)
        self._is_large = max(len(used), len(problem.unknowns)) > LARGEST_SHOWN
        self._most = LARGEST_SHOWN if self._is_large else MOST_LISTED
        shown = used[:EQUATIONS_OF_LARGE] if self._is_large else used
        terms = sorted(
            (term for term in all_terms(problem) if term.row in shown),
            key=lambda term: (term.on_right, term.column),
        )
        self._rows = [[term for term in terms if term.row == i] for i in shown]
        self._targets = [problem.targets[i] for i in shown]
        self._has_table = False

    def _patterns(self, level: Scalar, cut: Callable[[int], Interval]) -> list[list[_Pattern]]:
        """Return the pattern of each term of each row, given the cut of each unknown by index."""
        return [
            [_Pattern.of(cut_at([term.bounds], level)[0], cut(term.column)) for term in row]
            for row in self._rows
        ]

    def _sign_pattern(self, opening: Words, patterns: list[list[_Pattern]]) -> list[Block]:
        """State the pattern of the fuzzy terms, in a sentence if they all share it."""
        fuzzy = [
            (term, pattern)
            for row, row_patterns in zip(self._rows, patterns, strict=True)
            for term, pattern in zip(row[: self._most], row_patterns, strict=False)
            if term.bounds.lower != term.bounds.upper
        ]
        distinct = {pattern for _, pattern in fuzzy}
        if not distinct:
            return [say(*opening, " the equations for the endpoints are")]
        if len(distinct) == 1 and (only := distinct.pop()).unknown in _SIGN_WORDS:
            words = phrase(
                f" each fuzzy coefficient $a$ {'shown ' * self._is_large}"
                f"{_SIGN_WORDS[only.coefficient]}. We seek a solution in which its unknown $x$ "
                f"{_SIGN_WORDS[only.unknown]}, so that their product is ",
                only.product(),
                ". The equations for the endpoints are therefore",
            )
            return [say(*opening, *words)]
        legend = (
            " The table has the signs of the endpoints of each fuzzy coefficient $a$ and of its "
            "unknown $x$, where zero counts as positive. The subscripts are the numbers of the "
            "equation and of the unknown."
        )
        seek = " we seek a solution with the following sign pattern."
        introduction = paragraph(seek, legend * (not self._has_table))
        self._has_table = True
        rows: list[list[Words]] = [
            [
                [[entry("a", term.row, term.column)], " (right)" * term.on_right],
                _sign_pair(pattern.coefficient),
                _sign_pair(pattern.unknown),
                [pattern.product()],
            ]
            for term, pattern in fuzzy
        ]
        return [
            say(*opening, *introduction.words),
            Table([["Term"], phrase("$a$"), phrase("$x$"), ["Product"]], rows),
            say("The equations for the endpoints are therefore"),
        ]

    def _equations(
        self, patterns: list[list[_Pattern]], side: int, value: Callable[[Curve], Expr], mark: str
    ) -> list[Equation]:
        """Write the equations for one side. If there is a `mark`, all unknowns are given it."""
        equations = []
        for row, row_patterns, target in zip(self._rows, patterns, self._targets, strict=True):
            terms: list[Term] = []
            for term, pattern in zip(row, row_patterns, strict=True):
                if pair := pattern.chosen[side]:
                    a = value(term.bounds[pair[0]])
                    name = Name(self._problem.unknowns[term.column], mark or _SIDES[pair[1]])
                    terms.append((-a if term.on_right else a, [name]))
            right: Math = [value(target[side])]
            equations.append((linear_sum(terms, self._most), right))
        return equations

    def _both_sides(
        self, patterns: list[list[_Pattern]], value: Callable[[Curve], Expr]
    ) -> Equations:
        rows = [row for side in ENDPOINTS for row in self._equations(patterns, side, value, "")]
        return Equations(rows, braced=True)

    def _omission_remark(self) -> list[Block]:
        rest = self._count - len(self._rows)
        return [say(f"The other {rest} fuzzy equations are treated in the same way.")] * (rest > 0)

    def at_level(self, level: Scalar, cut: IntervalVector) -> list[Block]:
        """Show the equations at one level, for the sign pattern of `cut`, and then `cut` itself."""

        def value(curve: Curve) -> Expr:
            return expression(curve.at(level))

        patterns = self._patterns(level, cut.__getitem__)
        opening: Words = ["At ", at(expression(level)), ","]
        names = self._problem.unknowns[:MOST_LISTED]
        data = cut_at(self._problem.given, level)
        if all(is_zero(upper - lower) for lower, upper in (*cut, *data)):
            noun = "equation is" if self._count == 1 else "equations are"
            blocks: list[Block] = [
                say(*opening, f" all cuts are single points, and the {noun}"),
                Equations(self._equations(patterns, 0, value, "plain"), braced=True),
            ]
            values: list[Math] = [[expression(point)] for point, _ in cut[:MOST_LISTED]]
        else:
            blocks = [*self._sign_pattern(opening, patterns), self._both_sides(patterns, value)]
            values = [interval(*x) for x in cut[:MOST_LISTED]]
        solution = Equations([([Name(n, "plain")], x) for n, x in zip(names, values, strict=True)])
        rest = say(f"These are the first {len(names)} of {len(cut)} unknowns.")
        blocks += [*self._omission_remark(), say("A solution is"), solution]
        return blocks + [rest] * (len(names) < len(cut))

    def by_subintervals(self, answer: Answer, evidence: ExactProductSolution) -> list[Block]:
        """Show the equations that the bounds of a solution satisfy, subinterval by subinterval.

        The evidence proves that the pattern is constant between its knots, so any level between
        them tells what it is.
        """
        knot_lists = {tuple(part.end for part in parts) for parts in evidence.products}
        partitions = [Curve(({},) * len(knots), knots) for knots in knot_lists]
        knots = common_knots([*partitions, *(c for w in self._problem.targets for c in w)])
        parts = [self._part(answer, *pair) for pair in zip((ZERO, *knots), knots, strict=False)]
        runs = [list(run) for _, run in groupby(parts, key=lambda part: part[2:])]
        blocks: list[Block] = []
        for run in runs[:MOST_SUBINTERVALS]:
            start, _, patterns, equations = run[0]
            opening: Words = ["For ", subinterval(expression(start), expression(run[-1][1]))]
            if equations is None:
                blocks.append(say(*opening, " the equations are omitted."))
            else:
                blocks += [*self._sign_pattern([*opening, ","], patterns), equations]
        if (rest := len(runs) - MOST_SUBINTERVALS) > 0:
            blocks.append(say(f"The equations on {rest} more subintervals are omitted."))
        return blocks + self._omission_remark()

    def _part(
        self, answer: Answer, start: Scalar, end: Scalar
    ) -> tuple[Scalar, Scalar, list[list[_Pattern]], Equations | None]:
        """Return a subinterval with its patterns and equations, or with none if a sign is open."""
        level = between(start, end)
        try:
            patterns = self._patterns(level, lambda j: cut_at([answer.x[j]], level)[0])
        except Unsettled:
            return start, end, [], None
        return start, end, patterns, self._both_sides(patterns, lambda c: _formula(c, end))


def _formula(curve: Curve, end: Scalar) -> Expr:
    return readable_expression(curve.piece_at(end))
