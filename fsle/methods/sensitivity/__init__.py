"""What a hull owes to each uncertain number: its worst cases, and the influence of each.

These are questions about an answer that exists already, so there is no evidence to check or store.
`extremes` finds the values at which a bound is reached, and `influences` ranks the uncertain data.
With a crisp matrix both need only the weight of each right-hand side, from `load_weights`.
"""
