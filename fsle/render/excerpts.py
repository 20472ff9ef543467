"""The part of a matrix, a vector or a table that fits, for text and LaTeX alike."""

from fsle.render.document import (
    Equations,
    MatrixBlock,
    VectorBlock,
    indexed,
)
from fsle.render.traversal import MOST_SHOWN


def elision(table: MatrixBlock, columns: int = MOST_SHOWN) -> str:
    """Return the sentence that says which part of a matrix is shown, or "" if all of it is."""
    height, width = table.matrix.height, table.matrix.width
    if height <= MOST_SHOWN and width <= columns:
        return ""
    shown = f"{min(MOST_SHOWN, height)} rows and {min(columns, width)} columns"
    return f"Only the first {shown} of this {height} by {width} matrix are shown."


def entry_by_entry(vector: VectorBlock) -> Equations:
    """Show a vector as equations, for entries that are too large for one pair of brackets."""
    return Equations([([indexed(vector.label, i)], [a]) for i, a in enumerate(vector.entries)])


def column_groups(widths: list[float], room: float) -> list[list[int]]:
    """Group a `CutGrid`'s columns to fit. Each group has column 0 and whole pairs of others."""
    groups = [[0]]
    for j in range(1, len(widths), 2):
        if len(groups[-1]) > 1 and sum(widths[k] for k in (*groups[-1], j, j + 1)) > room:
            groups.append([0])
        groups[-1] += [j, j + 1]
    return groups
