"""The search for a solution or a refutation of a system with a crisp matrix.

`dispatch` tries a method of `classical`, and turns to `general` if a matrix is singular or
rectangular. `verdict` decides a candidate.
"""
