"""The exact hull for a crisp matrix."""

from dataclasses import dataclass

from fsle.records.answer import Evidence, Vector


@dataclass(frozen=True)
class Hull(Evidence):
    kind = "hull"
    questions = ("hull",)

    positive_vector: Vector = ()  # `v > 0` with `A v > 0`, for an M-matrix
