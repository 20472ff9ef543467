"""The search for proofs that a function is nonnegative or monotone, or for a level where not."""
