"""The rules for fuzzy coefficients and shared parameters, whichever reader brings them."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from fsle.errors import InputError
from fsle.exact.curve import curve_vanishes
from fsle.exact.matrix import Matrix
from fsle.exact.piece import combine_pieces, piece_parameters
from fsle.exact.scalar import Scalar, expression, is_nonnegative, is_zero, parameters_of, sign
from fsle.grammar.identifiers import key
from fsle.grammar.printer import text_of
from fsle.grammar.source import quote
from fsle.inputs.coefficients import open_sign
from fsle.records.bounds import Bounds
from fsle.records.problem import FuzzyTerm, Problem, Shared
from fsle.symbolic.expression import ONE, ZERO, Unsettled
from fsle.symbolic.parameters import declared_signs

_ASSUMPTIONS = {
    (1, 1): "positive",
    (0, 1): "nonnegative",
    (-1, 0): "nonpositive",
    (-1, -1): "negative",
}


def crisp_part(bounds: Bounds) -> Scalar | None:
    """The value of a number that has no width at all, and None for any other."""
    try:
        is_crisp = curve_vanishes(bounds.width) and bounds.lower.at(ZERO) == bounds.lower.at(ONE)
    except Unsettled:
        return None
    return bounds.lower.at(ONE) if is_crisp else None


def with_fuzzy_terms(problem: Problem, terms: Iterable[FuzzyTerm]) -> Problem:
    """Fill the empty places of `A` and `dual`. An entry such as `(2, 2, 2)` is crisp after all."""
    fuzzy, (left,) = [], problem.left
    right = problem.right[0].rows if problem.right else ({},) * left.height
    sides = list(left.rows), list(right)
    for term in terms:
        if (value := crisp_part(term.bounds)) is None:
            fuzzy.append(term)
        elif not is_zero(value):
            if not is_nonnegative(value) and not is_nonnegative(-value):
                raise InputError(open_sign(value))
            rows = sides[term.on_right]
            rows[term.row] = dict(sorted((rows[term.row] | {term.column: value}).items()))
    left, dual = (Matrix(tuple(rows), left.width) for rows in sides)
    return replace(problem, left=(left,), right=(dual,) if dual.count else (), fuzzy=tuple(fuzzy))


def shared_parameter(name: str, bounds: Bounds) -> Shared:
    """Its symbol gets the sign of its support, so that `1/R` and `sqrt(k)` are defined."""
    if symbols := bounds.parameters():
        raise InputError(f"its value cannot hold the symbol {_first(symbols)}")
    try:
        low, high = (sign(curve.at(ZERO)) for curve in bounds)
    except Unsettled as error:
        raise InputError(f"its support is not known: {error}") from None
    return Shared(sp.Symbol(name, **{_ASSUMPTIONS.get((low, high), "real"): True}), bounds)


def require_allowed(declared: sp.Symbol, parameter: Shared) -> None:
    """The caller's own symbol must not promise what the parameter's values break."""
    allowed = declared_signs(parameter.symbol) <= declared_signs(declared)
    if not allowed or declared.is_rational or declared.is_irrational:
        low, high = (text_of(expression(curve.at(ZERO))) for curve in parameter.bounds)
        raise InputError(
            f"the parameter {quote(declared.name)} ranges from {low} to {high}, which is not "
            "what its symbol is declared to be"
        )


def _first(symbols: Iterable[sp.Symbol]) -> str:
    return quote(min(symbol.name for symbol in symbols))


def _is_shifted(bounds: Bounds) -> bool:
    """Whether this is a number without symbols, plus a crisp value."""
    shift = {0: bounds.lower.pieces[0].get(0, ZERO)}
    pieces = bounds.lower.pieces + bounds.upper.pieces
    return not any(piece_parameters(combine_pieces([(ONE, p), (-ONE, shift)])) for p in pieces)


def require_uncertain_form(problem: Problem) -> None:
    """What `Problem` promises to the solvers about its fuzzy terms and shared parameters."""
    if problem.is_crisp:
        return
    if problem.parameters:
        raise InputError(
            f"{_first(problem.parameters)} is a symbolic parameter, and cannot stand beside fuzzy "
            "coefficients or parameters; give it a crisp value, or a fuzzy one with parameters= "
            "or a line such as 'k ~ (9, 10, 12)'"
        )
    taken = {key(problem.level.name): "the level"}
    taken |= dict.fromkeys(map(key, problem.unknowns), "an unknown")
    for symbol, bounds in problem.shared:
        if (name := key(symbol.name)) in taken:
            raise InputError(f"the parameter {quote(symbol.name)} is also {taken[name]}")
        taken[name] = "declared a second time"
        if symbol != shared_parameter(symbol.name, bounds).symbol:
            raise InputError(f"the sign of {quote(symbol.name)} is not that of its values")
    places = [(term.row, term.bounds.parameters()) for term in problem.fuzzy]
    for numbers in (problem.rhs, problem.offsets):
        places += [(i, w.parameters()) for i, w in enumerate(numbers) if not _is_shifted(w)]
    for i, symbols in places:
        if symbols:
            raise InputError(
                f"in equation {i + 1}, the parameter {_first(symbols)} stands inside a fuzzy "
                "number; declare that number as one more parameter, and write a product or a sum"
            )


def require_used(problem: Problem, outputs: Matrix | None = None) -> None:
    used = problem.symbols | parameters_of(outputs.entries() if outputs else ())
    if idle := [symbol for symbol, _ in problem.shared if symbol not in used]:
        raise InputError(f"the parameter {_first(idle)} is declared but not used")


def with_shared(problem: Problem, shared: Iterable[Shared]) -> Problem:
    """The problem's symbols must be those of the parameters already."""
    problem = replace(problem, shared=(*problem.shared, *shared))
    require_uncertain_form(problem)
    return problem
