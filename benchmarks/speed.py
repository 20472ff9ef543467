"""Time fsle beside plain SymPy, bare FLINT and NumPy, and print the tables of docs/performance.md.

Run from the top of the project:  python -m benchmarks.speed [--quick]
Each figure is a median of runs in fresh processes. POSIX only.
"""

import random
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import sympy as sp
from flint import fmpz_mat

import fsle
from fsle import z


def dense(n, degree=1, solvable=True):
    """A diagonally dominant matrix, and the coefficients of the bounds of `w`, constant first."""
    r = random.Random(n)
    A = [[r.randint(-9, 9) + 20 * n * (i == j) for j in range(n)] for i in range(n)]
    w = []
    for _ in range(n):
        peak, (down, up) = (
            r.randint(-99, 99),
            ([r.randint(100, 130) for _ in range(degree)] for _ in "lu"),
        )
        w.append(([peak - sum(down), *down], [peak + sum(up), *(-c for c in up)]))
    return A, w if solvable else [([0, 0], [0, 0]), *w[1:]]


def springs(n, reach=1):
    """A chain of springs, or with a longer reach a grid, with the same fuzzy number for each x."""
    A = {(i, i): 2 * len({1, reach}) for i in range(n)}
    A |= {(i, j): -1 for i in range(n) for j in (i - 1, i + 1, i - reach, i + reach) if 0 <= j < n}
    sizes = [0] * n
    for (i, _), a in A.items():
        sizes[i] += abs(a)
    return sp.SparseMatrix(n, n, A), [
        ([i % 9 - s, s], [i % 9 + s, -s]) for i, s in enumerate(sizes)
    ]


def polynomial(coefficients):
    return sp.Add(*(c * z**k for k, c in enumerate(coefficients)))


def with_fsle(A, w, call=fsle.solve, **options):
    if len(w[0][0]) == 2:
        rhs = [(low[0], sum(low), high[0]) for low, high in w]
    else:
        rhs = [tuple(map(polynomial, pair)) for pair in w]

    def work():
        result = call(A, rhs, **options)
        return result.witness or [(number.lower, number.upper) for number in result.x]

    return work


def with_flint(A, w, sides=(-1, 1)):
    """Only the integer solves: the widths, and the sums. Triangular widths need one column."""

    def work():
        for side in sides:
            entry = abs if side < 0 else int
            if isinstance(A, list):
                matrix = fmpz_mat([list(map(abs, row)) for row in A] if side < 0 else A)
            else:
                matrix = fmpz_mat(*A.shape)
                for place, a in A.todok().items():
                    matrix[place] = entry(int(a))
            columns = 1 if side < 0 and len(w[0][0]) == 2 else None
            right = [[u + side * v for v, u in zip(*pair, strict=True)][:columns] for pair in w]
            matrix.solve(fmpz_mat(right))

    return work


def with_sympy(A, w):
    """The paper's steps, without any proof."""

    def work():
        matrix = sp.Matrix(A)
        lower, upper = (sp.Matrix([polynomial(pair[side]) for pair in w]) for side in (0, 1))
        d, g = matrix.applyfunc(abs).inv() * (upper - lower), matrix.inv() * (upper + lower)
        return [((g + side * d) / 2).expand() for side in (-1, 1)]

    return work


def with_numpy(A, w):
    """Floats at level 0 alone, without any check."""
    import numpy as np

    def work():
        matrix, (lower, upper) = np.array(A, float), np.array(w, float)[:, :, 0].T
        return np.linalg.solve(abs(matrix), upper - lower), np.linalg.solve(matrix, upper + lower)

    return work


def reading(kind, n):
    terms = [(i, (i + 1) % n, i % 7 + 2) for i in range(n)]
    lines = {
        "txt": (f"{a}.5x{i} - x{j} = ({i} + z, {i + 2} - z)" for i, j, a in terms),
        "csv": ["x,y,left,peak,right", *(f"{a}.5,{j},{i},{i + 1},{i + 2}" for i, j, a in terms)],
        "mtx": [
            f"%%MatrixMarket matrix coordinate real general\n{n} {n} {n}",
            *(f"{i + 1} {j + 1} {a}.{i}" for i, j, a in terms),
        ],
    }[kind]
    return kind, "\n".join(lines)


def with_reader(kind, text):
    def work():
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, f"a.{kind}")).write_text(text)
            (fsle.read_matrix if kind == "mtx" else fsle.read)(path)

    return work


def importing(module):
    return partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True)


def _once(prepare, make):
    with_fsle(*dense(2))()  # SymPy loads some of its modules on first use
    work = prepare(*make())
    start = time.perf_counter()
    work()
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(*jobs):
    """Seven runs of each job, or three if one is slow. They take turns, to share any busy spell."""
    found = [[] for _ in jobs]
    while len(found[0]) < (3 if any(runs and runs[0][0] > 4 for runs in found) else 7):
        for job, runs in zip(jobs, found, strict=True):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                runs.append(pool.submit(_once, *job).result())
    return found


def duration(runs):
    return f"{float(f'{median(seconds for seconds, _ in runs):.2g}'):g} s"


def shown(runs):
    return f"{duration(runs)}, {median(peak for _, peak in runs):.0f} MB"


def ratio(ours, theirs):
    ratios = [a[0] / b[0] for a, b in zip(ours, theirs, strict=True)]
    return f"{median(ratios):.3g} ({min(ratios):.2g} to {max(ratios):.2g})"


def table(header, rows):
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def size_rows(sizes):
    methods = [partial(with_fsle, method=m) for m in ("mikaeilvand", "ezzati", "friedman")]
    for n in sizes:
        tools = [*methods, with_flint, with_numpy] + [with_sympy] * (n <= 100)
        figures = measure(*((tool, partial(dense, n)) for tool in tools))
        yield n, *map(shown, figures), *["not run"] * (n > 100)


def comparisons(shrink):
    """The name of a job and the job, then the same for its baseline."""
    big, mid, chain, longer, lines = (n // shrink for n in (500, 200, 2000, 5000, 10_000))
    one_solve, with_hull = partial(with_flint, sides=(-1,)), partial(with_fsle, call=fsle.hull)
    for work, make, name, tool in [
        (f"dense {big}", partial(dense, big), "two FLINT solves", with_flint),
        (f"dense {mid // 2}", partial(dense, mid // 2), "plain SymPy", with_sympy),
        (f"refusal, dense {big}", partial(dense, big, 1, False), "one FLINT solve", one_solve),
        (f"cubic bounds, dense {mid}", partial(dense, mid, 3), "two FLINT solves", with_flint),
        (f"chain of {chain}", partial(springs, chain), "dense FLINT", with_flint),
    ]:
        yield work, (with_fsle, make), name, (tool, make)
    long, short = ((with_fsle, partial(springs, n)) for n in (longer, big))
    yield f"chain of {longer}", long, f"chain of {big}", short
    grid = partial(springs, big, 20)
    yield f"hull, grid of {big}", (with_hull, grid), "its solution", (with_fsle, grid)
    for kind in ("txt", "csv", "mtx"):
        long, short = ((with_reader, partial(reading, kind, n)) for n in (lines, lines // 10))
        yield f"reading {lines} lines, .{kind}", long, "a tenth of them", short


def ratio_rows(shrink):
    for work, ours, name, theirs in comparisons(shrink):
        a, b = measure(ours, theirs)
        yield work, shown(a), name, shown(b), ratio(a, b)
    a, b = measure(*((partial(importing, name), tuple) for name in ("fsle", "sympy")))
    yield "`import fsle`", duration(a), "`import sympy`", duration(b), ratio(a, b)


if __name__ == "__main__":
    quick = "--quick" in sys.argv
    names = ["n", "Mikaeilvand", "Ezzati", "Friedman", "Bare FLINT", "NumPy", "Plain SymPy"]
    table(names, size_rows([10] if quick else [10, 50, 100, 200, 500]))
    table(["Work", "fsle", "Baseline", "Its cost", "Ratio (range)"], ratio_rows(10 if quick else 1))
