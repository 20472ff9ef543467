"""The complete decision for algebraic functions: confine the zeros, then test between them."""

from flint import fmpq_poly
from sympy import Expr

from fsle.exact.scalar import Scalar, between, expression, scalar
from fsle.proof.rules import Claim, Negative
from fsle.records.certificate import Rule
from fsle.symbolic.ball_arithmetic import holds_on
from fsle.symbolic.constants import sign_of, sign_where_defined
from fsle.symbolic.polynomial import most_roots_between, rational_ends, real_roots


def algebraic_zeros(f: Expr, confining: fmpq_poly, start: Scalar, end: Scalar) -> list[Scalar]:
    """The zeros strictly between two levels, ascending."""
    a, b = expression(start), expression(end)
    roots = real_roots(confining, (rational_ends(a, 64)[0], rational_ends(b, 64)[1]))
    inside = (root for root in roots if sign_of(root - a) > 0 and sign_of(b - root) > 0)
    return [scalar(root) for root in inside if sign_where_defined(f, root) == 0]


def by_roots(claim: Claim, confining: fmpq_poly) -> Rule:
    """Find levels with `f > 0` such that every gap between roots of `confining` holds one."""
    f, start, end, strict = claim
    if strict and (zeros := algebraic_zeros(f, confining, start, end)):
        raise Negative(zeros[0])

    def is_settled(low: Scalar, high: Scalar) -> bool:
        a, b, outer = expression(low), expression(high), (low == start) + (high == end)
        if outer == 2 or (count := most_roots_between(confining, a, b)) > 1:
            return False
        return count == 0 or (not outer and (not strict or holds_on(f, a, b, strict=True)))

    done, waiting = [start], [end]
    while waiting:
        if is_settled(done[-1], waiting[-1]):
            if len(done) > 1 and is_settled(done[-2], waiting[-1]):
                done.pop()
            done.append(waiting.pop())
            continue
        sample = between(done[-1], waiting[-1])
        while confining(sample) == 0:
            sample = between(done[-1], sample)
        if sign_where_defined(f, expression(sample)) <= 0:
            raise Negative(sample)
        waiting.append(sample)
    return Rule("roots", levels=tuple(map(expression, done[1:-1])))
