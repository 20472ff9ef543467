"""Everything that users see: text, LaTeX, Jupyter output and graphs.

`report` says what is shown, as a `Document` of blocks in no particular notation. `traversal` visits
their mathematics. `decimals`, `outward` and `notation` round it, `points` and `letters` change how
it is written, and `excerpts` and `summary` shorten it. `text` and `latex` then print the blocks,
and `graphs` draws the figures. `displayed` connects all this to the public classes.

Read `document` first.
"""
