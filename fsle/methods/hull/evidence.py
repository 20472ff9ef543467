"""The evidence for the exact hull of a system with a crisp matrix."""

from dataclasses import dataclass

from fsle.records.answer import Evidence, Vector


@dataclass(frozen=True)
class Hull(Evidence):
    """The hull needs no certificate, but an M-matrix has one that makes the check cheaper."""

    kind = "hull"
    questions = ("hull",)

    # A vector `v > 0` with `A v > 0` if `A` is shown to be an M-matrix, and otherwise empty.
    positive_vector: Vector = ()
