"""The fuzzy numbers of a system, from any of the forms in which users give them."""

import inspect
from collections.abc import Iterable
from typing import Any

import sympy as sp
from flint import fmpq

from fsle import shapes as makers
from fsle.errors import InputError, UndecidedError
from fsle.exact.scalar import expression, signs
from fsle.grammar.evaluate import Evaluator
from fsle.grammar.identifiers import MAKERS, key
from fsle.grammar.source import pointing, reporting
from fsle.grammar.tree import Node
from fsle.input.values.exact_values import (
    Reader,
    Value,
    checked,
    items_of,
    level_among,
    value_symbols,
)
from fsle.input.values.headings import WHOLE, Roles, Scheme
from fsle.input.values.labels import row_labels, scheme_of
from fsle.number import FuzzyNumber
from fsle.records.bounds import Bounds
from fsle.records.kinds.doubt import Doubt
from fsle.render.report.sentences import doubt_text
from fsle.symbolic.expression import Unsettled, from_rational

Entry = FuzzyNumber | list[Value]  # a crisp value, two bounds, or three or four points
SPARE_LEVELS = ("z", "r", "alpha", "t")


def is_fuzzy_node(node: Node) -> bool:
    return node.kind == "tuple" or (node.kind == "call" and node.text.lower() in MAKERS)


def is_fuzzy_entry(entry: object, reader: Reader) -> bool:
    """Whether an entry of a matrix is written as a fuzzy number, in whatever form."""
    if isinstance(entry, str) and not {",", "("}.isdisjoint(entry):
        with reporting(entry):
            return is_fuzzy_node(reader.evaluator.tree(entry))
    return isinstance(entry, FuzzyNumber) or items_of(entry) is not None


def _argument(node: Node, evaluator: Evaluator, *, named: bool = False) -> Any:
    if node.kind == "tuple":
        return [_argument(item, evaluator, named=named) for item in node.args]
    return node.text if named and node.kind in ("name", "quoted") else evaluator.value(node)


def written_entry(node: Node, evaluator: Evaluator) -> Any:
    """What a tree stands for, as a caller of `solve` would pass it."""
    if node.kind == "tuple":
        return [evaluator.value(item) for item in node.args]
    if not is_fuzzy_node(node):
        return evaluator.value(node)
    name = node.text.lower()
    maker = getattr(makers, name)
    args = [_argument(a, evaluator, named=(name, i) == ("lr", 3)) for i, a in enumerate(node.args)]
    with pointing(node.at):
        if name == "from_cuts" and len(args) == 1 and isinstance(flat := args[0], list):
            levels = {level: None for level in flat[::2] if not isinstance(level, list)}
            if 2 * len(levels) == len(flat):
                args = [dict(zip(levels, flat[1::2], strict=True))]
        signature = inspect.signature(maker)
        try:
            signature.bind(*args)
        except TypeError:
            raise InputError(f"write {name}({', '.join(signature.parameters)})") from None
        try:
            return maker(*args)
        except UndecidedError as error:
            raise InputError(str(error)) from None


def by_roles(roles: Roles, values: list[Value], reader: Reader) -> list[Value]:
    """Values in the order of their roles, as bounds or points."""
    if "spread" not in roles[-1]:
        return values
    peak, *sizes = (reader.constant(value) for value in values)
    if any(signs(size) == {-1} for size in sizes):
        raise InputError("a spread cannot be negative")
    return [reader.value(expression(point)) for point in (peak - sizes[0], peak, peak + sizes[-1])]


def labelled_entry(row: list[Any], scheme: Scheme, reader: Reader) -> Entry:
    if scheme.roles == WHOLE:
        return read_entry(row[scheme.columns[0]], reader)
    return by_roles(scheme.roles, [reader.value(row[j]) for j in scheme.columns], reader)


def points_of(entry: Entry) -> list[Value]:
    """The values that were given, or the bounds of a number that is made already."""
    return entry if isinstance(entry, list) else [entry.lower, entry.upper]


def read_entry(entry: Any, reader: Reader) -> Entry:
    if isinstance(entry, str):
        with reporting(entry):
            node = reader.evaluator.tree(entry)
            entry = written_entry(node, reader.evaluator)
        if not isinstance(entry, FuzzyNumber) and len(items := items_of(entry) or [entry]) <= 4:
            return [from_rational(item) if item.is_Rational else item for item in items]
    if isinstance(entry, FuzzyNumber):
        for symbol in entry._bounds.parameters():
            reader.declare(symbol)
        return entry
    given = items_of(entry)
    if given and (scheme := scheme_of(row_labels(entry))):
        return labelled_entry(given, scheme, reader)
    if given is not None and not 1 <= len(given) <= 4:
        raise InputError(
            f"{len(given)} values are not a fuzzy number; give two bounds, or three or four points"
        )
    return [reader.value(item) for item in given or [entry]]


def choose_level(entries: list[Entry], others: set[sp.Symbol], unknowns: Iterable[str]) -> Any:
    """`others` are the symbols in the matrices, which are parameters unless they are named z."""
    numbers = [entry for entry in entries if isinstance(entry, FuzzyNumber)]
    raw = [entry for entry in entries if isinstance(entry, list)]
    in_pairs = {key(s.name) for s in value_symbols(v for e in raw if len(e) == 2 for v in e)}
    symbols = others.union(*(number._bounds.parameters() for number in numbers))
    parameters = {key(symbol.name) for symbol in symbols}
    in_points = {key(s.name) for s in value_symbols(v for e in raw if len(e) != 2 for v in e)}
    if "z" in in_pairs | in_points | {key(symbol.name) for symbol in others}:
        return "z"
    candidates = in_pairs - parameters
    if name := level_among(candidates - in_points or candidates):
        return name
    taken = parameters | in_points | set(map(key, unknowns))
    spare = [*(number.level for number in numbers[:1]), *map(sp.Symbol, SPARE_LEVELS)]
    return next((s for s in spare if key(s.name) not in taken), sp.Symbol("level"))


def entry_bounds(entry: Entry, reader: Reader, level: sp.Symbol, effort: int) -> Bounds:
    """Bounds that are not refuted. The solver takes up any doubts and conditions."""
    if isinstance(entry, FuzzyNumber):
        if any(key(symbol.name) == key(level.name) for symbol in entry._bounds.parameters()):
            raise InputError(
                f"{level.name} is the level of the system and a parameter of this number"
            )
        return entry._bounds
    if len(entry) != 2:
        try:
            return makers.through([reader.constant(value, level) for value in entry])
        except Unsettled as error:
            raise InputError(doubt_text(Doubt.of(error), level)) from None
    bounds = Bounds(*(reader.curve(value, level, effort) for value in entry))
    try:
        checked(bounds, level, effort)
    except InputError as error:
        if level.name == "z" or all(isinstance(value, fmpq) for value in entry):
            raise
        raise InputError(f"{error} ({level.name} was taken as the level)") from None
    return bounds
