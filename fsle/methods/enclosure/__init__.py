"""Verified enclosures for a square rational matrix, where exact answers are too long or too slow.

There are two results. An enclosure of the hull has short decimal bounds that contain the exact
hull, within a tolerance. A negative width refutes a large system: the equations force the width of
one unknown, and an enclosure of that width lies below zero.

Both rest on this theorem. Let `R` approximate the inverse of `A`, and let `G >= |I - R A|`. If
`v >= 0` and some `u > 0` has `|R| v + G u < u`, then `A` is nonsingular and `|A^-1| v <= u`. So the
errors of `R v` and `|R| v` are at most `G u`. The package `fsle.linear.verified` computes such
bounds, with the arithmetic of Rump, "Fast and parallel interval arithmetic" (1999). It needs
no `R` for a large sparse matrix that is an H-matrix or is definite.

Read `theory` first, which reduces fuzzy numbers to the matrices of numbers that the theorem needs.
"""
