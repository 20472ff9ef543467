"""Find an enclosure of the hull for fuzzy coefficients and fuzzy parameters.

`enclosure` is the entry point. It runs the branch and bound of `search`, which starts from the
subdomains of `cover`, takes its references from `vertices`, keeps its state in a `tree` for each
objective, and counts its work in `effort`. Then `formulas` fits the bounds of the result.

Every constant and every choice in this package only affects the speed and the tightness. Whether a
bound is valid is decided in `theory`.
"""
