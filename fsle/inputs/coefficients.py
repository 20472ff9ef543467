"""A crisp coefficient, whose sign must be known."""

import sympy as sp
from flint import fmpq

from fsle.errors import InputError
from fsle.exact.scalar import Scalar, expression, is_nonnegative, is_zero, parameters_of
from fsle.grammar.printer import text_of
from fsle.grammar.source import printable
from fsle.input.values.exact_values import Reader, Value
from fsle.records.kinds.doubt import Doubt
from fsle.render.report.sentences import doubt_text
from fsle.symbolic.expression import Unsettled
from fsle.symbolic.parameters import declared_signs


def coefficient(value: Value, reader: Reader, level: sp.Symbol, *, signed: bool = True) -> Scalar:
    """A crisp value. Its sign says which bound of the unknown goes where, so it must be known.

    Beside shared parameters only the hull is asked, which needs no `signed` coefficients.
    """
    found = reader.constant(value, level)
    try:
        if not signed or is_nonnegative(found) or is_nonnegative(-found):
            return fmpq(0) if is_zero(found) else found
    except Unsettled as error:
        raise InputError(doubt_text(Doubt.of(error), level)) from None
    raise InputError(open_sign(found))


def open_sign(value: Scalar) -> str:
    return f"the sign of {text_of(expression(value))} is not known; {sign_advice(value)}"


def sign_advice(value: Scalar) -> str:
    """How to settle an open sign, without advising what has been done already."""
    unsigned = sorted(s.name for s in parameters_of([value]) if declared_signs(s) >= {-1, 1})
    if unsigned:
        name = printable(unsigned[0])
        return (
            f"declare the signs of its symbols, as in Symbol('{name}', positive=True), or with a "
            f"line '{name} > 0' among equations"
        )
    return (
        "it changes with the values of its symbols, so write it with a new symbol of one sign, "
        "and solve each case"
    )
