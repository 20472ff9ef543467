"""Linear algebra with crisp matrices, on which all the methods build.

`elimination` solves linear systems exactly, with the help of `factorization`, `modular` and
`lifting`, and `bareiss` finds determinants of polynomial matrices. `programme` and `least_squares`
add sign constraints, and `conditions` uses them to reason about inequalities in parameters.
`verified` approximates products with an inverse within proved error bounds.

`cost` forecasts time and memory. `heuristics` and `warm_start` work in the floats of
`floating_point`, and prove nothing. Those three and `lifting` import NumPy, so import them only
where they are used.
"""
