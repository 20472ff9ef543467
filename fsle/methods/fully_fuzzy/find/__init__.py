"""The solvers for fully fuzzy systems.

- `dispatch` is the entry point, and chooses a solver by the product.
- `search` finds the nested interval solutions at a list of levels, which every solver needs.
- `approximate_products` solves under the secant and the tangent product.
- `exact_product` solves under the exact product, with the candidates that `tracing` finds.
- `product_definitions` multiplies given fuzzy numbers, for checking a user's own solution.
"""
