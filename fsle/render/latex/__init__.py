"""A document as LaTeX for a page, or as Markdown with mathematics for Jupyter.

`layout` arranges the blocks, which `equations`, `matrices` and `tables` fit to the line. They
build on `atoms`, `formulas` and `names`, which typeset ever smaller parts. `widths` measures
LaTeX source, and `breaks` chooses where a formula that is too long is broken.
"""
