"""What linear algebra will cost, told before it starts. A forecast decides no verdict.

The constants were fitted on one core of the machine in docs/performance.md, to float models and
to matrices of the SuiteSparse collection. They are good to a factor of about five.
"""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from fsle.errors import InputError, warn
from fsle.exact.curve import Curve
from fsle.exact.matrix import Matrix

A_MOMENT = 5.0  # seconds; a rough forecast below this is not worth refining
LONG = 60.0  # seconds
LARGE = 2e9  # bytes
LARGEST_DENSE = 3000**2  # entries; a larger sparse matrix stays sparse, whatever its fill
SAMPLED_ROWS = 32
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Cost(NamedTuple):
    seconds: float
    bytes: float


class Growth(NamedTuple):
    """What exact elimination does to a matrix."""

    bits: float  # of the determinant, once each row is made whole
    operations: float  # of a sparse factorisation
    entries: float  # of its factors
    share: float = 1.0  # of the inverse's entries that are not zero


def memory() -> float:
    """The bytes that this process can have at most, or infinity where the system does not say."""
    limits = [math.inf]
    with suppress(ImportError, ValueError, OSError):
        import resource

        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        limits += [resource.getrlimit(k)[0] for k in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    return min(limit for limit in limits if limit > 0)


def _duration(seconds: float) -> str:
    units = ((2 * 86400, "days"), (7200, "hours"), (LONG, "minutes"))
    return next((name for least, name in units if seconds >= least), "a while")


def _gigabytes(size: float) -> str:
    return f"{float(f'{size / 1e9:.2g}'):,g} GB"


def require_room(size: float, work: str, advice: str = "") -> None:
    """FLINT aborts the process when memory runs out, so work that cannot fit must not start."""
    if size > 1e8 and size > (room := memory()):
        cause = f"{work} needs about {_gigabytes(size)} of memory, and there is {_gigabytes(room)}"
        raise InputError(f"{cause}; {advice}" if advice else cause)


def declare(cost: Cost, work: str, advice: str = "") -> None:
    """Refuse work that cannot fit, and warn of work that is long or large."""
    require_room(cost.bytes, work, advice)
    if cost.seconds >= LONG or cost.bytes >= LARGE:
        needs = _duration(cost.seconds)
        if cost.bytes >= LARGE:
            needs += f" and about {_gigabytes(cost.bytes)} of memory"
        warn(f"{work} will probably take {needs}" + f"; {advice}" * bool(advice))


def of_floats(size: int) -> Cost:
    """An inverse in floats, with its error bound."""
    return Cost(6e-11 * size**3 + 5e-8 * size**2, 40 * size**2)


def of_refining(matrix: Matrix, rows: int, bits: int) -> Cost:
    """So many rows of the inverse, refined from floats to so many bits."""
    entries, steps = rows * matrix.width, 2 + bits // 40
    products = rows * matrix.count * (1e-8 if matrix.is_dense else 1e-7)
    return Cost(steps * (products + 1e-6 * entries), entries * (300 + bits))


def of_balls(size: int, bits: int) -> Cost:
    """An inverse in Arb's balls."""
    return Cost(2e-10 * size**3 * bits, size**2 * (500 + bits))


def _operation(bits: float) -> float:
    """The seconds of a product and a sum of fractions, most of which go into their gcd."""
    return 1e-6 + 1.5e-5 * math.pow(bits / 1000, 1.4)


def _exact(matrix: Matrix, columns: int, growth: Growth) -> Cost:
    size, bits = matrix.height * matrix.width, growth.bits * growth.share
    found = matrix.width * columns * growth.share
    seconds = math.inf
    if not matrix.is_dense:
        operations = growth.operations + columns * growth.entries * growth.share
        seconds = operations * _operation(bits) / 4 + 2e-7 * matrix.width * columns
    if matrix.is_dense or size <= LARGEST_DENSE:
        factoring = size * (5e-7 + 5e-10 * min(matrix.height, matrix.width))
        seconds = min(seconds, factoring + 2e-10 * size * bits * columns)
    held = growth.entries * (100 + bits / 16) if size > LARGEST_DENSE and not matrix.is_dense else 0
    results = found * (150 + bits * (0.9 if matrix.is_dense else 0.5)) + 8 * matrix.width * columns
    return Cost(seconds + found * _operation(bits) / 3, held + results)


def common_denominator(row: dict[int, Any]) -> int:
    return math.lcm(*{int(a.q) for a in row.values()})


def _row_bits(row: dict[int, Any]) -> float:
    squares = sum((a * a for a in row.values()), fmpq(0)) * common_denominator(row) ** 2
    return math.log2(int(squares.p) or 1) / 2


def _rough_growth(matrix: Matrix) -> Growth:
    """Hadamard's bound for the determinant, and a band that fills in completely."""
    sample = matrix.rows[:: 1 + matrix.height // SAMPLED_ROWS]
    bits = sum(map(_row_bits, sample)) / len(sample) * min(matrix.height, matrix.width)
    if matrix.is_dense:
        return Growth(bits, math.inf, math.inf)
    bands = [max(row) - min(row) + 1 for row in matrix.rows if row]
    return Growth(bits, sum(band * band for band in bands) / 4, sum(bands))


def columns_for(curves: Sequence[Curve]) -> int:
    """About how many right-hand columns these curves make."""
    knots = {knot for curve in curves if len(curve.knots) > 1 for knot in curve.knots}
    bases = {basis for curve in curves for piece in curve.pieces for basis in piece}
    return max(len(knots), 1) * len(bases)


def of_solving(matrix: Matrix, columns: int) -> Cost:
    """An exact solve with a rational matrix, for so many right-hand columns."""
    rough = _rough_growth(matrix)
    cost = _exact(matrix, columns, rough)
    if cost.seconds < A_MOMENT and cost.bytes < LARGE / 10:
        return cost
    from fsle.linear.heuristics import growth_of  # imports SciPy

    return _exact(matrix, columns, growth_of(matrix, rough))
