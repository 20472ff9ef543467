"""Systems and matrices from files.

`formats` holds the public readers, and tells the formats apart. `equations` reads plain text and
LaTeX, and `matrix_market` reads sparse and dense matrices. Tables are in `fsle.input.tables`.
"""
