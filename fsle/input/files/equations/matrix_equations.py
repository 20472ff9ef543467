"""Equations between matrices, and `A = ..., b = ...`, as one equation for each row."""

from collections.abc import Iterator

from fsle.grammar import limits
from fsle.grammar.identifiers import key
from fsle.grammar.source import Mistake, pointing, quote
from fsle.grammar.tree import Node

Equation = tuple[Node, Node]
Grid = list[list[Node]]
_NAMES = ("name", "quoted")


def _bare(node: Node) -> Node:
    """Without brackets, and without the mark of an interval matrix, as in `A^I`."""
    while node.kind == "group" or _is_raised(node, "I"):
        node = node.args[0]
    return node


def _is_raised(node: Node, *marks: str) -> bool:
    return node.kind == "^" and _bare(node.args[1]).text in marks


def _literal(node: Node) -> Grid | None:
    """The cells of a matrix that is written out. A transposed list is a column."""
    node = _bare(node)
    if _is_raised(node, "T", "t"):
        inner = _bare(node.args[0])
        rows = [list(inner.args)] if inner.kind == "tuple" else _literal(inner)
        return rows and [list(column) for column in zip(*rows, strict=True)]
    if node.kind != "matrix":
        return None
    if not node.args:
        raise Mistake(node.at, "this matrix is empty")
    for row in node.args:
        if len(row.args) != (width := len(node.args[0].args)):
            raise Mistake(row.at, f"this row has {len(row.args)} cells, but the first has {width}")
    return [list(row.args) for row in node.args]


def _parts(node: Node) -> Iterator[Node]:
    """The node, and the terms and factors that it is made of."""
    yield (node := _bare(node))
    if node.kind in ("+", "-", "*"):
        for arg in node.args:
            yield from _parts(arg)


def _size(grid: Grid) -> str:
    return f"{len(grid)} x {len(grid[0])}"


def _joined(kind: str, parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Node(kind, parts[0].at, args=tuple(parts))


def _unknowns(name: Node, count: int) -> Grid:
    return [[name._replace(text=f"{name.text}{j + 1}")] for j in range(count)]


class _Expander:
    """A name that a matrix multiplies, and that is not defined, is the vector of the unknowns."""

    def __init__(self, defined: dict[str, Grid]):
        self._named, self.used = dict(defined), set[str]()

    def _factors(self, node: Node) -> list[Node]:
        """`Ax` is `A` times `x`."""
        node = _bare(node)
        if node.kind == "*":
            return [factor for arg in node.args for factor in self._factors(arg)]
        name = key(node.text)
        is_pair = node.kind == "name" and len(name) == 2 and name.isalpha()
        if is_pair and name not in self._named and name[0] in self._named:
            return [node._replace(text=letter) for letter in name]
        return [node]

    def _grid(self, node: Node) -> Grid | None:
        if node.kind in _NAMES and key(node.text) in self._named:
            self.used.add(key(node.text))
            return self._named[key(node.text)]
        return _literal(node)

    def has_matrix(self, equation: Equation) -> bool:
        parts = (part for side in equation for part in _parts(side))
        return any(self._grid(factor) for part in parts for factor in self._factors(part))

    def find_unknowns(self, side: Node) -> None:
        for part in _parts(side):
            *before, last = self._factors(part)
            if not before or last.kind not in _NAMES or key(last.text) in self._named:
                continue
            matrix = before[-1].args[0] if before[-1].kind == "-" else before[-1]
            if grid := self._grid(_bare(matrix)):
                self._named[key(last.text)] = _unknowns(last, len(grid[0]))

    def value(self, node: Node) -> Grid | Node:
        first, *rest = self._factors(node)
        if rest:
            *others, product = map(self.value, [first, *rest])
            for factor in reversed(others):
                product = _times(factor, product, node.at)
            return product
        if first.kind == "-" and isinstance(inner := self.value(first.args[0]), list):
            return [[first._replace(args=(cell,)) for cell in row] for row in inner]
        if first.kind == "+":
            terms = [self.value(arg) for arg in first.args]
            return _total(terms, first) if any(isinstance(t, list) for t in terms) else node
        return self._grid(first) or node

    def rows(self, equation: Equation) -> list[Equation]:
        left, right = map(self.value, equation)
        if isinstance(left, list) and not isinstance(right, list) and right.text == "0":
            right = [[right] for _ in left]
        columns = []
        for side, node in zip((left, right), equation, strict=True):
            if not isinstance(side, list):
                raise Mistake(node.at, "the other side is a vector, so this must be one; define it")
            if len(side[0]) != 1:
                raise Mistake(node.at, f"this side is {_size(side)}, and must be one column")
            columns.append([row[0] for row in side])
        if len(columns[0]) != len(columns[1]):
            cause = f"this side has {len(columns[1])} rows, but the other has {len(columns[0])}"
            raise Mistake(equation[1].at, cause)
        return list(zip(*columns, strict=True))


def _times(first: Grid | Node, second: Grid | Node, at: int) -> Grid | Node:
    if not isinstance(first, list):
        if not isinstance(second, list):
            return _joined("*", [first, second])
        return [[_joined("*", [first, cell]) for cell in row] for row in second]
    if not isinstance(second, list):
        return _times(second, first, at)
    if len(second[0]) != 1 or len(first[0]) != len(second):
        cause = f"this matrix is {_size(first)}, so it multiplies a column of {len(first[0])}"
        raise Mistake(at, f"{cause}, but what follows is {_size(second)}")
    terms = ([_joined("*", [a, x]) for a, (x,) in zip(row, second, strict=True)] for row in first)
    return [[_joined("+", row)] for row in terms]


def _total(terms: list[Grid | Node], written: Node) -> Grid:
    grids = []
    for term, node in zip(terms, written.args, strict=True):
        if not isinstance(term, list) or len(term[0]) != 1 or len(term) != len(terms[0]):
            raise Mistake(node.at, "only columns of one length can be added")
        grids.append(term)
    return [[_joined("+", [cell for (cell,) in row])] for row in zip(*grids, strict=True)]


def _implied(definitions: dict[str, tuple[Node, Grid]]) -> Equation:
    """`A x = b`, where only `A`, `b` and perhaps the names in `x` are given."""
    is_named = {
        name: len(grid[0]) == 1 and all(cell.kind in _NAMES for (cell,) in grid)
        for name, (_, grid) in definitions.items()
    }
    unknowns = [node for name, (node, _) in definitions.items() if is_named[name]]
    given = [pair for name, pair in definitions.items() if not is_named[name]]
    given.sort(key=lambda pair: -len(pair[1][0]))
    if len(given) != 2 or len(given[1][1][0]) != 1 or key(given[1][0].text) in ("x", "X"):
        cause = "expected one matrix and one right-hand side, as in A = ..., b = ..."
        last = list(definitions.values())[-1][0]
        raise Mistake(last.at, f"{cause}; or add the equation that joins these")
    (matrix, _), (rhs, _) = given
    vector = unknowns[0] if unknowns else Node("name", matrix.at, "x")
    return _joined("*", [matrix, vector]), rhs


def by_rows(equations: list[Equation]) -> list[Equation]:
    definitions: dict[str, tuple[Node, Grid]] = {}
    written = [(_bare(left), _literal(right)) for left, right in equations]
    initials = {key(name.text) for name, grid in written if grid and name.kind in _NAMES}
    others = []
    for equation, (name, grid) in zip(equations, written, strict=True):
        is_product = len(name.text) == 2 and name.text.isalpha() and name.text[0] in initials
        if not grid or name.kind not in _NAMES or is_product:
            others.append(equation)
        elif definitions.setdefault(key(name.text), (name, grid))[0] is not name:
            raise Mistake(name.at, f"{quote(name.text)} is defined twice")
    expander = _Expander({name: grid for name, (_, grid) in definitions.items()})
    if definitions and not any(map(expander.has_matrix, others)):
        others.append(_implied(definitions))
    for side in (side for equation in others for side in equation):
        expander.find_unknowns(side)
    rows: list[Equation] = []
    for equation in others:
        rows += expander.rows(equation) if expander.has_matrix(equation) else [equation]
        with pointing(equation[0].at):
            limits.require_shape(len(rows), 1)
    for node in (node for own, (node, _) in definitions.items() if own not in expander.used):
        raise Mistake(node.at, f"{quote(node.text)} is defined, but stands in no equation")
    return rows
