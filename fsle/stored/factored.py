"""The stored form of tables of points and of matrices of elements, which needs version 3.

A table holds JSON numbers. Each stands for the shortest decimal that gives the same float.
"""

from collections.abc import Sequence
from typing import Any

from fsle.exact.matrix import Matrix
from fsle.exact.scalar import Scalar
from fsle.grammar import limits
from fsle.input.values.unknowns import distinct_names
from fsle.records.factored import (
    ElementMatrix,
    Points,
    are_points,
    parts_of,
    written_symbols,
)
from fsle.records.problem import ParameterTable, Problem, SharedParameter, TermTable
from fsle.stored.codec import Field, TextReader, TextWriter, filled


def has_field(field: Field, name: str) -> bool:
    return isinstance(field.raw, dict) and name in field.raw


def write_parameters(table: ParameterTable) -> dict[str, Any]:
    return {"names": list(table.names), "points": table.points.tolist()}


def write_terms(table: TermTable) -> dict[str, Any]:
    places = {"rows": table.rows.tolist(), "columns": table.columns.tolist()}
    return places | {"points": table.points.tolist()} | filled(dual=table.on_right)


def _read_points(field: Field) -> Points:
    import numpy as np

    rows = field.of(list)
    is_table = set(map(type, rows)) == {list} and len(set(map(len, rows))) == 1
    if not is_table or {type(point) for row in rows for point in row} != {float}:
        raise field.error("it must be a list of rows of decimals, all of one length")
    points = np.array(rows)
    if not are_points(points) or not (points[:, 0] < points[:, -1]).all():
        raise field.error("each row must be the ascending points of a fuzzy number")
    return points


def read_parameters(field: Field) -> ParameterTable:
    points, names = _read_points(field.get("points")), field.get("names")
    with names.blamed():
        given = [name.raw for name in names.items(len(points))]
        return ParameterTable(distinct_names(given, "names", "parameter"), points)


def read_terms(field: Field, height: int, width: int) -> TermTable:
    import numpy as np

    points = _read_points(field.get("points"))
    rows, columns = (
        np.array([index.below(end) for index in field.get(name).items(len(points))])
        for name, end in (("rows", height), ("columns", width))
    )
    return TermTable(rows, columns, points, on_right=field.get("dual", False).of(bool))


def write_elements(matrix: ElementMatrix, out: TextWriter) -> dict[str, Any]:
    """Return the record of a matrix of elements.

    A whole number among the coefficients is the index of a row in a table of fuzzy parameters. The
    field `table` identifies that table by the name of its first parameter.
    """
    assert matrix.left is not None
    record = filled(
        coefficients=[k if isinstance(k, int) else out.scalar(k) for k in matrix.coefficients],
        left=out.matrix(matrix.left),
        right=None if matrix.right is matrix.left else out.matrix(matrix.right),
        constant=matrix.constant and out.matrix(matrix.constant),
    )
    return record | filled(table=matrix.table and matrix.table.names[0])


def read_elements(
    field: Field, values: TextReader, shared: Sequence[SharedParameter], height: int, width: int
) -> ElementMatrix:
    """Read a matrix of elements, whose table must be among the `shared` parameters."""
    tables = {part.names[0]: part for part in parts_of(shared) if isinstance(part, ParameterTable)}
    table = tables[field.get("table").among(tables)] if has_field(field, "table") else None
    coefficients: list[Scalar | int] = [
        k.below(len(table)) if table and type(k.raw) is int else values.coefficient(k, signed=False)
        for k in field.get("coefficients").items()
    ]
    with field.get("coefficients").blamed():
        limits.require_shape(len(coefficients), width)

    def crisp(name: str, rows: int, columns: int) -> Matrix:
        matrix = values.matrix(field.get(name), rows, columns, signed=False)
        if written_symbols(matrix) or matrix.width != columns:
            raise field.get(name).error("it must be a matrix of numbers that fits the system")
        return matrix

    left = crisp("left", len(coefficients), height)
    is_symmetric = height == width and not has_field(field, "right")
    right = left if is_symmetric else crisp("right", len(coefficients), width)
    constant = crisp("constant", height, width) if has_field(field, "constant") else None
    return ElementMatrix(left, coefficients, right, constant, table)


def _element_matrices(problem: Problem) -> dict[str, ElementMatrix]:
    """Return the system's matrices of elements, by the names of the fields that store them."""
    sides = {"matrix": problem.left, "dual": problem.right}
    return {
        name: m for name, side in sides.items() for m in side[:1] if isinstance(m, ElementMatrix)
    }


def write_forces(forces: ElementMatrix, problem: Problem) -> dict[str, Any]:
    """Return the record of forces, which names the matrix of the system that has the elements."""
    owners = (
        name for name, matrix in _element_matrices(problem).items() if matrix.forces is forces
    )
    return {"forces": next(owners)}


def read_forces(field: Field, problem: Problem) -> ElementMatrix:
    elements = _element_matrices(problem)
    return elements[field.get("forces").among(elements)].forces
