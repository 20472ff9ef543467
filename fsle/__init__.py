"""Exact solutions of fuzzy systems of linear equations, with the verdict proved over [0, 1].

>>> import fsle
>>> from fsle import z
>>> result = fsle.solve([[1, -1], [1, 3]], [(z, 2 - z), (4 + z, 7 - 2*z)])
>>> result.status, result.x[0].lower
('solved', 5*z/8 + 11/8)
"""

from typing import TYPE_CHECKING

from fsle.api import hull, nearest, solve
from fsle.claim import Outcome, check
from fsle.errors import (
    FsleError,
    FsleWarning,
    InputError,
    MissingExtraError,
    NoSolutionError,
    UndecidedError,
    VerificationError,
)
from fsle.input.values.exact_values import z
from fsle.number import FuzzyNumber
from fsle.records.answer import Status
from fsle.result import Result, Witness, from_json
from fsle.shapes import crisp, from_cuts, gaussian, interval, lr, spreads, trapezoidal, triangular
from fsle.system import System

__version__ = "0.2.0"
__all__ = [
    "FsleError",
    "FsleWarning",
    "FuzzyNumber",
    "InputError",
    "MissingExtraError",
    "NoSolutionError",
    "Outcome",
    "Result",
    "Status",
    "System",
    "UndecidedError",
    "VerificationError",
    "Witness",
    "check",
    "crisp",
    "from_cuts",
    "from_json",
    "gaussian",
    "hull",
    "interval",
    "lr",
    "nearest",
    "parse",
    "read",
    "read_matrix",
    "solve",
    "spreads",
    "trapezoidal",
    "triangular",
    "z",
]

if TYPE_CHECKING:
    from fsle.input.files.formats import parse, read, read_matrix
else:

    def __getattr__(name: str) -> object:
        """The readers are slow to import, so they load on first use."""
        if name not in __all__:
            raise AttributeError(f"module 'fsle' has no attribute {name!r}")
        from fsle.input.files import formats as files

        return getattr(files, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
