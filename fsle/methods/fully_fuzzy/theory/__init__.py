"""The mathematics of fully fuzzy systems, which both the finder and the checker use.

- `interval_system` has the interval equations at one level.
- `cones` writes their nested solutions as linear programmes.
- `contraction` shows that narrow coefficients allow at most one solution.
- `completeness` says when cuts at a few levels determine a whole solution.
- `lr_product` reduces a system under the tangent product to one with a crisp matrix.
"""
