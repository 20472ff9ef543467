"""Which sheets of a workbook, or which tables of a Markdown file, hold the system."""

from collections.abc import Callable, Mapping

from fsle.errors import InputError
from fsle.grammar.source import quote
from fsle.input.tables.cell_values import is_text
from fsle.input.tables.cells import Table
from fsle.input.tables.structure import (
    Layout,
    find_header,
    matrix_layout,
    system_layout,
)
from fsle.input.tables.table_to_system import paired_problem, table_problem
from fsle.input.values import headings
from fsle.input.values.readings import assume, tentatively
from fsle.records.problem import Problem

_MATRIX_TITLES = frozenset({"a", "matrix", "matrixa", "coefficients"})
_RHS_TITLES = frozenset({"b", "w", "rhs", "righthandside"})


def _layouts(
    tables: Mapping[str, Table], layout_of: Callable[[Table], Layout]
) -> dict[str, Layout]:
    """Return the layouts of the tables that have one, without warnings, to choose among them."""
    layouts = {}
    with tentatively():
        for title, table in tables.items():
            try:
                layouts[title] = layout_of(table)
            except InputError:
                continue
    return layouts


def _matrices(tables: Mapping[str, Table]) -> dict[str, Layout]:
    """Return the tables that could be a matrix: numbers, with no named right-hand side."""

    def could_be_matrix(title: str, layout: Layout) -> bool:
        columns = [unknown.scheme.columns[0] for unknown in layout.unknowns]
        cells = [row[j] for row in layout.grid.body[:20] for j in columns if row[j].text]
        found = find_header(tables[title])
        names = [layout.grid.header[j].text for j in found.scheme.columns] if found else []
        is_named = found is not None and headings.names_right_hand_side(names)
        return bool(cells) and not any(map(is_text, cells)) and not is_named

    layouts = _layouts(tables, matrix_layout)
    return {title: layout for title, layout in layouts.items() if could_be_matrix(title, layout)}


def _only(tables: Mapping[str, Table], titles: list[str], name: str) -> Table:
    """Return the one table that fits. With none, return the first, whose error will say why."""
    if len(titles) > 1:
        listed = ", ".join(map(quote, titles[:5]))
        if tables[titles[0]].source:
            raise InputError(f"{name} has several tables that could be meant: {listed}; keep one")
        raise InputError(
            f"{name} has tables in the sheets {listed}; save one alone, or give the frame "
            "pandas.read_excel(path, sheet_name=...)"
        )
    return tables[titles[0] if titles else next(iter(tables))]


def matrix_table(tables: Mapping[str, Table], name: str) -> Table:
    """Return the table of a file that holds a matrix."""
    titles = list(_matrices(tables)) if len(tables) > 1 else []
    named = [title for title in titles if headings.word_of(title) in _MATRIX_TITLES]
    return _only(tables, named or titles, name)


def rhs_table(tables: Mapping[str, Table], name: str) -> Table:
    """Return the table of a file that holds right-hand sides."""
    if len(tables) == 1:
        return _only(tables, [], name)
    headed = [title for title, table in tables.items() if find_header(table)]
    named = [title for title in tables if headings.word_of(title) in _RHS_TITLES]
    return _only(tables, headed if len(headed) == 1 else named or headed, name)


def problem_among(tables: Mapping[str, Table], name: str, effort: int) -> Problem:
    """Return the system in the tables of a file: in one of them, or with its matrix in another."""
    if len(tables) == 1:
        return table_problem(_only(tables, [], name), effort)
    headed = [title for title, table in tables.items() if find_header(table)]
    systems, matrices = _layouts(tables, system_layout), _matrices(tables)
    candidates = [title for title in tables if headings.word_of(title) not in _MATRIX_TITLES]
    unheaded = [title for title in candidates if title not in headed]
    rhs_alone = (
        [title for title in candidates if title in systems and not systems[title].unknowns]
        or [title for title in unheaded if headings.word_of(title) in _RHS_TITLES]
        or [title for title in matrices if not headed and len(matrices[title].unknowns) == 1]
    )
    others = {title: tables[title] for title in matrices if title not in rhs_alone}
    if len(rhs_alone) == 1 and others and set(headed) <= {*rhs_alone, *others}:
        return paired_problem(matrix_table(others, name), tables[rhs_alone[0]], effort)
    table = _only(tables, headed, name)
    if headed and (system := systems.get(headed[0])):
        height = len(system.grid.body)
        for title, layout in matrices.items():
            if title == headed[0] or len(layout.grid.body) != height:
                continue
            is_square, is_own_square = (len(each.unknowns) == height for each in (layout, system))
            is_titled = headings.word_of(title) in _MATRIX_TITLES
            has_same_labels = layout.labels and sorted(layout.labels) == sorted(system.labels or ())
            if not is_own_square and (is_titled or (is_square and has_same_labels)):
                return paired_problem(tables[title], table, effort, drops_spare=True)
            if is_square or is_titled or not is_own_square:
                noun = "table" if table.source else "sheet"
                reading = (
                    f"the system is read from {quote(headed[0])}, without the {noun} {quote(title)}"
                )
                explicit = "if that is the matrix, keep only right-hand sides in the other one"
                assume(reading, explicit, name)
    return table_problem(table, effort)
