"""The data that all layers share: a problem, its answer and the certificates.

`problem` has the system and the question, `answer` the verdict with its evidence, `bounds` the pair
of curves behind a fuzzy number, `certificate` the proofs of monotonicity, and `sides` the two sides
of each equation. They are plain data with simple views, and nothing here searches.
"""
