"""The independent checker. It searches for nothing: it substitutes, and replays certificates.

Read `verdicts`, then `equations`, `hull`, `numbers` and `signs`. They import nothing from `proof`
or `solvers`; what they trust is the exact arithmetic in `exact`.
"""
