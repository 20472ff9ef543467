"""Systems and matrices from tables: delimited text, Markdown, workbooks and data frames.

Every table takes the same steps, wherever it comes from.

1. `cells` and `workbooks` turn the source into rows of cells that know their place.
2. `filled_rows` skips comments and notes, and `structure` finds the header and the right-hand side.
3. `columns` decides which columns are labels, and which are the coefficients of one unknown.
4. `equation_rows` aligns the rows of tables that belong together, and leaves out totals.
5. `cell_values` reads the cells as exact numbers.

`table_to_system` runs the steps, and `sheet_choice` picks the tables of a file that has several.
A step that takes a likely reading says so through `fsle.input.values.readings`.
"""
