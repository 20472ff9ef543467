"""The part of a matrix, a vector or a table that fits, for text and LaTeX alike."""

from fsle.render.document import Equations, MatrixBlock, VectorBlock, indexed
from fsle.render.traversal import MOST_SHOWN


def elision(block: MatrixBlock, columns: int = MOST_SHOWN) -> str:
    """Return the sentence that says which part of a matrix is shown, or "" if all of it is."""
    height, width = block.matrix.height, block.matrix.width
    if height <= MOST_SHOWN and width <= columns:
        return ""
    shown = f"{min(MOST_SHOWN, height)} rows and {min(columns, width)} columns"
    return f"Only the first {shown} of this {height} by {width} matrix are shown."


def entry_by_entry(vector: VectorBlock) -> Equations:
    """Show a vector as equations, for entries that are too large for one pair of brackets."""
    return Equations([([indexed(vector.label, i)], [a]) for i, a in enumerate(vector.entries)])


def column_groups(widths: list[float], room: float) -> list[list[int]]:
    """Split the columns of a `CutGrid`, which have these widths, into groups that fit the room.

    Each group repeats column 0, the levels, and keeps the two endpoints of an unknown together.
    """
    groups = [[0]]
    for j in range(1, len(widths), 2):
        if len(groups[-1]) > 1 and sum(widths[k] for k in (*groups[-1], j, j + 1)) > room:
            groups.append([0])
        groups[-1] += [j, j + 1]
    return groups
