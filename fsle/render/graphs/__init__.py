"""Graphs of fuzzy numbers.

`figures` says what a graph shows. `plots` draws that with matplotlib, also under a Jupyter slider,
and `tikz` draws it with pgfplots.
"""
