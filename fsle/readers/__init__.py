"""Equations, tables, Matrix Market and JSON, read into systems and results.

What can be read in two ways is refused, with the place and the cause.
"""
