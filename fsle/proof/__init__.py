"""The search for proofs about functions of the level, and the operations that need such proofs.

`signs` decides whether a function is nonnegative on a subinterval, and everything else builds on
it. `zeros` finds where a sign changes, `monotone` decides monotonicity, and `fuzzy_number` decides
whether two bounds form a fuzzy number. `splitting` turns an expression into a curve. `arithmetic`,
`comparison`, `measures` and `antiderivatives` compute with fuzzy numbers.
"""
