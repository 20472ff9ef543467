"""A system with values in place of some of its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr

from fsle.errors import InputError
from fsle.exact.scalar import Scalar, expression, signs
from fsle.grammar.identifiers import key
from fsle.grammar.printer import text_of
from fsle.grammar.source import naming, quote
from fsle.input.values.exact_values import Reader, Value, checked, crisp_value
from fsle.inputs.coefficients import coefficient
from fsle.records.bounds import Bounds
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.symbolic.parameters import declared_signs
from fsle.symbolic.substitution import substitute


def _chosen(problem: Problem, values: Mapping[Any, Any]) -> dict[Expr, Expr]:
    known, chosen = {key(symbol.name): symbol for symbol in problem.parameters}, {}
    for given, entry in values.items():
        name = given.name if isinstance(given, sp.Symbol) else str(given)
        if (symbol := known.get(key(name))) is None:
            if any(key(name) == key(shared.name) for shared, _ in problem.shared):
                raise InputError(
                    f"{quote(name)} is fuzzy; subs gives values to symbolic parameters"
                )
            listed = ", ".join(sorted(known)) or "none"
            raise InputError(f"{quote(name)} is not a parameter of this system, which has {listed}")
        with naming(f"the value of {name}"):
            value = crisp_value(entry, problem.level)
            whole = not symbol.is_integer or expression(value).is_integer
            if not (whole and signs(value) <= declared_signs(symbol)):
                raise InputError(
                    f"{text_of(expression(value))} is not what the symbol is declared to be"
                )
        chosen[symbol] = expression(value)
    return chosen


def _value(expr: Expr, chosen: dict[Expr, Expr], reader: Reader) -> Value:
    try:
        return reader.value(substitute(expr, chosen))
    except ZeroDivisionError:
        raise InputError(f"with these values, {text_of(expr)} divides by zero") from None


def question_with_values(
    question: Question, problem: Problem, values: Mapping[Any, Any]
) -> Question:
    """The outputs may hold the problem's parameters too."""
    if question.outputs is None or question.outputs.matrix.is_rational:
        return question
    chosen, reader = _chosen(problem, values), Reader()

    def entry(old: Scalar) -> Scalar:
        return coefficient(
            _value(expression(old), chosen, reader), reader, problem.level, signed=False
        )

    matrix = question.outputs.matrix.map(entry)
    return replace(question, outputs=question.outputs._replace(matrix=matrix))


def with_values(problem: Problem, values: Mapping[Any, Any]) -> Problem:
    chosen, reader, level = _chosen(problem, values), Reader(), problem.level

    def value(expr: Expr) -> Value:
        return _value(expr, chosen, reader)

    def entry(old: Scalar) -> Scalar:
        return coefficient(value(expression(old)), reader, level)

    def number(i: int, old: Bounds) -> Bounds:
        """The values may move a knot or spoil a bound, so it is split and checked afresh."""
        if old.parameters().isdisjoint(chosen):
            return old
        with naming(f"w[{i}]"):
            new = Bounds(*(reader.curve(value(curve.expression(level)), level, 1) for curve in old))
            checked(new, level, 1)
        return new

    return problem.mapped(entry, number)
