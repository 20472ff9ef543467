"""The reader of systems that are written as equations, in plain text or in LaTeX.

`prose` removes the sentences around the mathematics, and `latex_scanner` turns LaTeX into the
tokens of the grammar. `statements` parses equations and declarations, `matrix_equations` expands
matrices into rows, `terms` tells unknowns from coefficients, and `text_to_system` joins the steps.
"""
