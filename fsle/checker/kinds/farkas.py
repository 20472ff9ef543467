"""Multiply out a Farkas vector."""

from fsle.checker.assumptions import Assumptions, insist
from fsle.checker.levels import check_levels
from fsle.checker.spot_checks import check_one_negative
from fsle.exact.scalar import is_nonnegative, is_zero, sign, signs
from fsle.records.answer import Answer
from fsle.records.bounds import Margin
from fsle.records.kinds.farkas import Farkas


def check(answer: Answer, farkas: Farkas, given: Assumptions) -> None:
    """The weighted equations say `alpha . lower + beta . upper = r`, which no fuzzy `x` allows."""
    problem, p, q, levels = answer.problem, farkas.lower, farkas.upper, farkas.levels
    insist(len(p) == len(q) == len(problem.rhs), "the witness does not fit the system")
    check_levels(levels, 1 if len(levels) == 1 else 2)
    Assumptions().check_real(p + q)
    alpha, beta = farkas.left_side(problem)
    margin = Margin(farkas.right_side(problem), levels)
    if len(levels) == 1:  # beta . (upper - lower) is never negative
        fits = all(is_zero(a + b) and is_nonnegative(b) for a, b in zip(alpha, beta, strict=True))
    else:  # the left side never falls
        rising = all(map(is_nonnegative, [*alpha, *(-b for b in beta)]))
        fits = rising and sign(levels[1] - levels[0]) > 0
    negative = fits and signs(margin.value()) == {-1}
    insist(negative, "the weights of the witness show no contradiction")
    check_one_negative([margin], [])
