"""The solvers for fully fuzzy systems.

- `products` is the entry point, and has a solver for each of the three products.
- `search` finds the nested interval solutions at a list of levels, which every solver needs.
- `tracing` finds the formulas that are the candidates under the exact product.
- `product_definitions` multiplies given fuzzy numbers, for checking a user's own solution.
"""
