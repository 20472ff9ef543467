"""The parts of `verify()` that the methods share. Nothing here imports `fsle.proof` or a finder.

An answer is checked in two stages, which each method defines in its own `check` module.

1. The replay proves the verdict from its certificate. It shares the exact arithmetic with the
   finders, and for some methods their theory too, so a fault there could mislead both.
2. The second opinion evaluates the problem as stated, at a few levels, without that theory. It
   proves nothing, and rejects a result only on a rigorous contradiction.

Read `answers` first, which runs both stages. The replays share `assumptions`, `certificates` and
`equations`. The second opinions share `balls`, `stated`, `crisp_systems`, `interval_solutions` and
`spot_checks`, which import no method's theory or evidence.
"""
