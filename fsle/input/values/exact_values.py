"""The caller's values as exact ones: numbers, bounds and matrices."""

import numbers
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from itertools import compress
from math import prod
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpz
from sympy import Expr

from fsle.errors import InputError, UndecidedError
from fsle.exact.curve import Curve, line
from fsle.exact.piece import polynomial_piece
from fsle.exact.rounding import blame
from fsle.exact.scalar import Scalar, Symbolic
from fsle.grammar import limits
from fsle.grammar.evaluate import Evaluator
from fsle.grammar.identifiers import key
from fsle.grammar.numerals import numeral
from fsle.grammar.source import quote
from fsle.proof.fuzzy_number import Finding, examine
from fsle.proof.splitting import constant_value, curve_from
from fsle.records.bounds import Bounds, coefficients_of
from fsle.records.kinds.doubt import Doubt
from fsle.render.report.sentences import doubt_text, fault_text, undefined_text
from fsle.symbolic.expression import (
    LEVEL,
    Undefined,
    Unsettled,
    from_rational,
    symbols_of,
    to_rational,
    walk,
)
from fsle.symbolic.polynomial import as_polynomial
from fsle.symbolic.substitution import substitute

Value: TypeAlias = fmpq | Expr
z = sp.Symbol("z")
_NOT_REAL = frozenset({sp.nan, sp.zoo, sp.oo, sp.S.NegativeInfinity, sp.I})


class RawMatrix(NamedTuple):
    rows: list[dict[int, Value]]
    width: int


def is_fuzzy(entry: object) -> bool:
    return hasattr(entry, "cut")


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def frame_columns(frame: Any) -> list[list[Any]]:
    """One by one, since a common type for all columns would change digits."""
    columns = (column for _, column in frame.items()) if hasattr(frame, "iloc") else frame
    return [items_of(column) or [] for column in columns]


def _array_items(array: Any) -> list[Any]:
    if hasattr(array, "mask") and array.mask.any():
        return list(
            type(array)(array.data.__array__(), array.mask)
        )  # the rows of np.matrix are 2-d
    loses = array.dtype.kind in "mM" or (array.dtype.kind == "f" and array.itemsize != 8)
    return list(array.__array__() if loses else array.tolist())  # float32 would gain digits


def items_of(value: Any) -> list[Any] | None:
    """The members of a list, a tuple, an array or the like, and None for a single value."""
    if type(value) in (list, tuple):
        return list(value)
    if isinstance(value, sp.MatrixBase):
        return list(value.tolist())
    if is_frame(value):
        return [list(row) for row in zip(*frame_columns(value), strict=True)]
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "toarray"):
        limits.require_length(prod(value.shape), limits.MOST_TABLE_TEXT, "the array")
        value = value.toarray()
    if hasattr(value, "ndim") and hasattr(value, "dtype"):
        return _array_items(value) if value.ndim else None
    single = isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable)
    return None if single else list(value)


class Reader:
    """Reads the values of one input, and keeps its symbols by name."""

    def __init__(self, evaluator: Evaluator | None = None):
        self.evaluator = evaluator or Evaluator()
        self._declared: dict[str, list[sp.Symbol]] = {}
        self._assumed: set[str] = set()

    def value(self, entry: Any) -> Value:
        if type(entry) is int or isinstance(entry, fmpq | fmpz):
            return fmpq(entry)
        if isinstance(entry, Expr):
            return self._expression(entry)
        if isinstance(entry, str):
            expr = self.evaluator.read(entry)
            return from_rational(expr) if expr.is_Rational else expr
        if isinstance(entry, numbers.Rational) and not isinstance(entry, bool):
            return fmpq(int(entry.numerator), int(entry.denominator))
        if isinstance(entry, numbers.Real | Decimal) and not isinstance(entry, bool):
            return self._decimal(str(entry))
        if isinstance(entry, numbers.Complex) and not isinstance(entry, bool):
            raise InputError(f"{entry} is complex; fsle needs real numbers")
        if getattr(entry, "ndim", None) == 0 and hasattr(entry, "__setitem__"):
            if getattr(entry, "mask", False):
                raise InputError("this value is masked; fill it in, or leave its row out")
            return self.value(entry[()])
        if is_fuzzy(entry) or isinstance(entry, tuple | list):
            raise InputError("a crisp number is needed here, not a fuzzy number or a list")
        raise InputError(f"a number is needed here, not {type(entry).__name__}")

    def _decimal(self, text: str) -> fmpq:
        if (value := numeral(text, self.evaluator.budget)) is None:
            raise InputError(f"{quote(text)} is not a finite real number")
        return value

    def _expression(self, expr: Expr) -> Value:
        if expr.is_Rational:
            return from_rational(expr)
        decimals = {}
        try:
            nodes = list(walk(expr))
        except RecursionError:
            raise InputError("the expression is nested too deeply") from None
        for node in nodes:
            if node in _NOT_REAL:
                cause = "the imaginary unit" if node is sp.I else f"{node}, which is not finite"
                raise InputError(f"this holds {cause}; fsle needs real numbers")
            if node.is_Float:
                decimals[node] = to_rational(self._decimal(str(node)))
            elif node.is_Symbol:
                self.declare(node)
        expr = expr.xreplace(decimals)
        for node in walk(expr) if decimals else nodes:
            if node.is_Pow:
                limits.require_power(node.base, node.exp, self.evaluator.budget)
        return from_rational(expr) if expr.is_Rational else expr

    def declare(self, symbol: sp.Symbol) -> None:
        if not isinstance(symbol, sp.Symbol) or symbol.is_real is False:
            raise InputError(f"{quote(str(symbol))} is not a real symbol")
        known = self._declared.setdefault(key(symbol.name), [])
        if symbol not in known and key(symbol.name) not in self._assumed:
            known.append(symbol)

    def assume(self, symbol: sp.Symbol) -> list[sp.Symbol]:
        """Let this symbol stand for all of its name, and return those that it replaces."""
        replaced = self._declared.get(key(symbol.name), [])
        self._declared[key(symbol.name)] = [symbol]
        self._assumed.add(key(symbol.name))
        return replaced

    def symbol(self, name: str) -> sp.Symbol:
        """The caller's own symbol of this name; text borrows its assumptions."""
        known = self._declared.get(key(name))
        return known[0] if known else self.evaluator.symbols.get(key(name), sp.Symbol(name))

    def level(self, level: object) -> sp.Symbol:
        if isinstance(level, sp.Symbol):
            return level
        if isinstance(level, str) and level:
            return self.symbol(level)
        raise InputError("level must be a SymPy symbol or the name of one")

    def unified(self, expr: Expr, level: sp.Symbol | None) -> Expr:
        """With one symbol for each name, and `LEVEL` for the level."""
        changes = {}
        for symbol in symbols_of(expr):
            name = key(symbol.name)
            if level is not None and name == key(level.name):
                changes[symbol] = LEVEL
            elif len(self._declared.get(name, ())) > 1:
                raise InputError(f"two different symbols are named {quote(name)}; use one of them")
            elif symbol != self.symbol(symbol.name):
                changes[symbol] = self.symbol(symbol.name)
        return substitute(expr, changes) if changes else expr

    def constant(self, value: Value, level: sp.Symbol | None = None) -> Scalar:
        if isinstance(value, fmpq):
            return value
        expr = self.unified(value, level)
        if level is not None and LEVEL in symbols_of(expr):
            raise InputError(f"this must be crisp, but it holds the level {level.name}")
        try:
            return constant_value(expr)
        except Undefined as error:
            raise InputError(undefined_text(error, level or z)) from None
        except Unsettled as error:
            raise InputError(doubt_text(Doubt.of(error), level or z)) from None

    def curve(self, value: Value, level: sp.Symbol, effort: int) -> Curve:
        """A bound that cannot be taken apart is kept whole; its proof then reports the doubt."""
        if isinstance(value, fmpq):
            return line(value, value)
        if (polynomial := as_polynomial(value, level)) is not None:
            return Curve((polynomial_piece(polynomial),))
        expr = self.unified(value, level)
        try:
            return curve_from(expr, effort)
        except Undefined as error:
            raise InputError(undefined_text(error, level)) from None
        except Unsettled:
            return Curve(({expr: fmpq(1)},))

    def matrix(self, matrix: Any, name: str) -> RawMatrix:
        if isinstance(matrix, sp.MatrixBase):
            return self._sparse(matrix.shape, matrix.todok().items(), name)
        if hasattr(matrix, "tocoo") and len(matrix.shape) == 2:
            found = matrix.tocoo()
            places = zip(found.row.tolist(), found.col.tolist(), strict=True)
            return self._sparse(found.shape, zip(places, found.data, strict=True), name)
        rows = items_of(matrix)
        if not rows:
            raise InputError(
                f"{name} must be a matrix with at least one row, such as [[1, 2], [3, 4]]"
            )
        read, width, integers = [], 0, _Integers()
        for i, row in enumerate(map(items_of, rows)):
            if not row:
                raise InputError(f"{name}[{i}] must be a row of numbers, such as [1, 2]")
            if len(row) != (width := width or len(row)):
                raise InputError(f"{name}[{i}] has {len(row)} entries, but {name}[0] has {width}")
            if set(map(type, row)) == {int}:
                values = map(integers.__getitem__, filter(None, row))
                read.append(dict(zip(compress(range(width), row), values, strict=True)))
            else:
                cells = ((j, a) for j, a in enumerate(row) if type(a) not in (int, float) or a)
                read.append({j: v for j, a in cells if (v := self._entry(a, name, i, j)) != 0})
        limits.require_shape(len(read), width)
        return RawMatrix(read, width)

    def _sparse(self, shape: tuple[int, int], entries: Iterable[Any], name: str) -> RawMatrix:
        if not min(shape):
            raise InputError(f"{name} must have at least one row and one column")
        limits.require_shape(*shape)
        rows: list[dict[int, Value]] = [{} for _ in range(shape[0])]
        for (i, j), entry in entries:
            value = self._entry(entry, name, i, j)
            rows[i][j] = rows[i][j] + value if j in rows[i] else value  # SciPy adds up repeats
        return RawMatrix(
            [{j: row[j] for j in sorted(row) if row[j] != 0} for row in rows], shape[1]
        )

    def _entry(self, entry: object, name: str, i: int, j: int) -> Value:
        try:
            return self.value(entry)
        except InputError as error:
            raise InputError(f"{name}[{i}][{j}]: {error}") from None


class _Integers(dict[int, fmpq]):
    """Shares the small integers that fill most matrices."""

    def __missing__(self, value: int) -> fmpq:
        self[value] = fmpq(value)
        return self[value]


def crisp_value(entry: object, level: sp.Symbol | None = None) -> Scalar:
    reader = Reader()
    return reader.constant(reader.value(entry), level)


def value_symbols(values: Iterable[Value | Symbolic]) -> set[sp.Symbol]:
    exprs = (v.expr if isinstance(v, Symbolic) else v for v in values if not isinstance(v, fmpq))
    return set().union(*map(symbols_of, exprs))


def level_among(names: set[str]) -> str | None:
    """The level is the symbol named z, or else the only symbol."""
    if "z" in names or len(names) < 2:
        return "z" if "z" in names else next(iter(names), None)
    listed = ", ".join(map(quote, sorted(names)))
    raise InputError(f"any of {listed} could be the level; say which with level=")


def checked(bounds: Bounds, level: sp.Symbol, effort: int) -> Finding:
    """Refuse bounds that are proved not to be a fuzzy number."""
    finding = examine(bounds, effort)
    if finding.fault is not None:
        cause = f"this is not a fuzzy number: {fault_text(finding.fault, bounds, level)}"
        sizes = coefficients_of(bounds)
        rounding = blame(finding.fault.margin(bounds), sizes, sizes)
        raise InputError(f"{cause}; {rounding}" if rounding else cause)
    return finding


def require_proved(finding: Finding, level: sp.Symbol) -> None:
    if finding.doubt is not None:
        raise UndecidedError(doubt_text(Doubt.of(finding.doubt), level))
    if finding.demands:
        raise UndecidedError(
            "these bounds may be a fuzzy number for only some values of their symbols; declare "
            "their signs, or pass the bounds straight to solve, which states the conditions"
        )
