"""Products with the inverse of a matrix, in approximate arithmetic with proved error bounds.

Read `inverse_products` first, which states the problem, and then `adaptive`, which tries `floats`
and then refines that. For a large sparse matrix it first tries `sparse`, whose theorems are in
`sparse_bounds`. `balls` has the model of rounding errors on which they all rest. All but
`inverse_products` import NumPy, so import them only where they are used.
"""
