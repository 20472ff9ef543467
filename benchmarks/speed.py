"""Time fsle beside plain SymPy, bare FLINT and NumPy, and print the tables of docs/performance.md.

Run from the top of the project:  python -m benchmarks.speed [--quick] [--write] [TABLE ...]
The tables are sizes, ratios, floats, sparse, enclosures and fuzzy.
With --write they replace those in the page.
Each figure is a median of runs in fresh processes. POSIX only.
"""

import argparse
import compileall
import itertools
import re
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
from benchmarks import models
from benchmarks.models import dense, springs
from fsle import z

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
SAMPLES = 1000


def polynomial(coefficients):
    return sp.Add(*(c * z**k for k, c in enumerate(coefficients)))


def asking(A, w, call=fsle.hull, **options):
    def work():
        result = call(A, w, **options)
        return result.witness or [(number.lower, number.upper) for number in result.x]

    return work


def verifying(A, w, call=fsle.hull, **options):
    return call(A, w, **options).verify


def with_fsle(A, w, call=fsle.solve, **options):
    if len(w[0][0]) == 2:
        rhs = [(low[0], sum(low), high[0]) for low, high in w]
    else:
        rhs = [tuple(map(polynomial, pair)) for pair in w]
    return asking(A, rhs, call, **options)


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


def with_inverse(A, w):
    """The hull at level 0 by NumPy's inverse, without any check."""
    import numpy as np

    def work():
        inverse, (lower, _, upper) = np.linalg.inv(A.toarray()), np.array(w, float).T
        return inverse @ (upper + lower), abs(inverse) @ (upper - lower)

    return work


def with_sparse_solve(A, w):
    """The three points of `w` by SciPy's sparse solver, without any check."""
    from scipy.sparse.linalg import splu

    return lambda: splu(A).solve(w)


def with_vertices(A, w):
    """Rohn's 2**n extreme points at eleven levels in NumPy, with the signs of x taken as known."""
    import numpy as np

    def work():
        (_, centre, top), (_, middle, high) = (
            np.moveaxis(np.array(a, float), -1, 0) for a in (A, w)
        )
        spread = (top - centre) * np.sign(np.linalg.solve(centre, middle))
        signs = np.array(list(itertools.product((-1.0, 1.0), repeat=len(w))))[:, :, None]
        for share in np.linspace(0, 1, 11):
            right = middle[:, None] + share * signs * (high - middle)[:, None]
            points = np.linalg.solve(centre - share * signs * spread, right)
            points.min(0), points.max(0)

    return work


def long_hull(n):
    """The first output of an economy with fuzzy shares: quotients of polynomials of degree n."""
    shares = [[(7 * i + 3 * j * j) % 19 + 1 for j in range(n)] for i in range(n)]
    dual = [
        [tuple(sp.Rational(a * k, 3001 * n) for k in (90, 100, 113)) for a in row] for row in shares
    ]
    demand = [(90 + i, 100 + i, 115 + i) for i in range(n)]
    return fsle.hull(sp.eye(n), demand, dual=dual, only=[0]).x


def triangle():
    return (fsle.triangular(1, 2, 4),)


def with_cuts(number):
    number.to_numpy(2)  # NumPy loads on first use
    return partial(number.to_numpy, 1001)


def with_grades(number):
    import numpy as np

    return partial(number.grades, np.linspace(*number.to_numpy([0])[0], 1001))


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
    def work(content=text):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, f"a.{kind}")).write_text(content)
            (fsle.read_matrix if kind == "mtx" else fsle.read)(path)

    work(reading(kind, 3)[1])  # the readers load on first use
    return work


def importing(module):
    compileall.compile_dir(Path(fsle.__file__).parent, quiet=1)  # as an install does
    return partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True)


def _once(prepare, make):
    with_fsle(*dense(2))()  # SymPy loads some of its modules on first use
    work = prepare(*make())
    start = time.perf_counter()
    work()
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(*jobs):
    """Five runs of each job, or three if one is slow. They take turns, to share any busy spell."""
    found = [[] for _ in jobs]
    while len(found[0]) < (3 if any(runs and runs[0][0] > 1 for runs in found) else 5):
        for job, runs in zip(jobs, found, strict=True):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                runs.append(pool.submit(_once, *job).result())
    return found


def rounded(value, digits=2):
    return f"{float(f'{value:.{digits}g}'):g}"


def duration(runs):
    return f"{rounded(median(seconds for seconds, _ in runs))} s"


def shown(runs):
    return f"{duration(runs)}, {median(peak for _, peak in runs):.0f} MB"


def ratio(ours, theirs):
    ratios = [a[0] / b[0] for a, b in zip(ours, theirs, strict=True)]
    return f"{rounded(median(ratios), 3)} ({rounded(min(ratios))} to {rounded(max(ratios))})"


def table(header, rows):
    """Print it as it grows, and return its text."""
    lines = ["| " + " | ".join(header) + " |", "|---" * len(header) + "|"]
    print(*lines, sep="\n")
    for row in rows:
        lines.append("| " + " | ".join(map(str, row)) + " |")
        print(lines[-1], flush=True)
    print()
    return "\n".join(lines) + "\n"


def write(text):
    """In place of the page's table with the same heading row."""
    old = re.escape(text.partition("\n")[0]) + r"\n(\|.*\n)*"
    page, count = re.subn(old, lambda _: text, PAGE.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"{PAGE} has {count} tables with this heading row")
    PAGE.write_text(page, encoding="utf-8")


def size_rows(shrink):
    methods = [partial(with_fsle, method=m) for m in ("mikaeilvand", "ezzati", "friedman")]
    for n in [10, 50, 100, 200, 500][: 5 if shrink == 1 else 1]:
        tools = [*methods, with_flint, with_numpy] + [with_sympy] * (n <= 100)
        figures = measure(*((tool, partial(dense, n)) for tool in tools))
        yield n, *map(shown, figures), *["not run"] * (n > 100)


def comparisons(shrink):
    """The name of a job and the job, then the same for its baseline."""
    big, mid, chain, longer, lines = (n // shrink for n in (500, 200, 2000, 5000, 10_000))
    one_solve, with_hull = partial(with_flint, sides=(-1,)), partial(with_fsle, call=fsle.hull)
    for work, make, name, tool in [
        (f"no solution, dense {big}", partial(dense, big, 1, False), "one FLINT solve", one_solve),
        (f"cubic bounds, dense {mid}", partial(dense, mid, 3), "two FLINT solves", with_flint),
        (f"chain of {chain}", partial(springs, chain), "dense FLINT", with_flint),
    ]:
        yield work, (with_fsle, make), name, (tool, make)
    long, short = ((with_fsle, partial(springs, n)) for n in (longer, big))
    yield f"chain of {longer}", long, f"chain of {big}", short
    grid = partial(springs, big, 20)
    yield f"hull, grid of {big}", (with_hull, grid), "its solution", (with_fsle, grid)
    wide, narrow = (partial(models.wide, n) for n in (big // 5, big // 10))
    solving = partial(asking, call=fsle.solve)
    yield f"wide, {big // 5} x {2 * big // 5}", (solving, wide), "half the size", (solving, narrow)
    size = 16 if shrink == 1 else 6
    fuzzy = partial(models.fuzzy_entries, size)
    yield (
        f"fuzzy hull, dense {size}",
        (asking, fuzzy),
        "its vertices in NumPy",
        (with_vertices, fuzzy),
    )
    sectors = 20 if shrink == 1 else 3
    for name, tool in (("cuts", with_cuts), ("grades", with_grades)):
        work = f"1,001 {name} as floats, degree {sectors}"
        yield work, (tool, partial(long_hull, sectors)), "a triangle", (tool, triangle)
    for kind in ("txt", "csv", "mtx"):
        long, short = ((with_reader, partial(reading, kind, n)) for n in (lines, lines // 10))
        yield f"reading {lines} lines, .{kind}", long, "a tenth of them", short


def ratio_rows(shrink):
    for work, ours, name, theirs in comparisons(shrink):
        a, b = measure(ours, theirs)
        yield work, shown(a), name, shown(b), ratio(a, b)
    a, b = measure(*((partial(importing, name), tuple) for name in ("fsle", "sympy")))
    yield "`import fsle`", duration(a), "`import sympy`", duration(b), ratio(a, b)


def float_rows(shrink):
    for name, n, tolerance in [
        ("truss", 1000, "1e-4"),
        ("truss", 1000, "1e-10"),
        ("truss", 1000, "1e-20"),
        ("truss", 3000, "1e-6"),
        ("heat", 1728, "1e-4"),
    ]:
        make = partial(getattr(models, name), n // shrink)
        ours = (partial(tool, tolerance=tolerance) for tool in (asking, verifying))
        found, verified, theirs = measure(*((tool, make) for tool in (*ours, with_inverse)))
        figures = shown(found), duration(verified), shown(theirs), ratio(found, theirs)
        yield f"{name}, {len(make()[1])}", tolerance, *figures


def sparse_rows(shrink):
    for n, tolerance in [(10_000, "1e-4"), (10_000, "1e-20"), (50_176, "1e-4")]:
        make = partial(models.heat_grid, n // shrink)
        size = len(make()[1])
        ours = (partial(f, tolerance=tolerance, only=[size // 2]) for f in (asking, verifying))
        found, verified, theirs = measure(*((tool, make) for tool in (*ours, with_sparse_solve)))
        figures = shown(found), duration(verified), shown(theirs), ratio(found, theirs)
        yield f"heat grid, {size}", tolerance, *figures


def fuzzy_rows(shrink):
    size, springs, height = (max(n // shrink, 2) for n in (10, 100, 1000))
    triangles = partial(models.fully_fuzzy_triangles, size)
    dominant = f"dominant {size} x {size}"
    for call, name, make, options in [
        (fsle.hull, f"dense {size} x {size}", partial(models.fuzzy_entries, size), {}),
        (fsle.hull, "truss of 15 bars", partial(models.fuzzy_truss, 12), {}),
        (
            fsle.hull,
            f"tip of {springs} springs",
            partial(models.fuzzy_chain, springs),
            {"only": [springs - 1]},
        ),
        (fsle.solve, f"{dominant}, exact", partial(models.fully_fuzzy, size), {}),
        (fsle.solve, f"{dominant}, secant", triangles, {"product": "secant"}),
        (fsle.solve, f"{dominant}, tangent", triangles, {"product": "tangent"}),
        (fsle.tolerable, f"{2 * springs} x 20", partial(models.specification, 2 * springs), {}),
        (fsle.nearest, f"{height} x 10, triangles", partial(models.observations, height), {}),
        (
            fsle.nearest,
            f"{height} x 10, gaussians",
            partial(models.observations, height, "gaussian"),
            {},
        ),
    ]:
        tools = (partial(tool, call=call, **options) for tool in (asking, verifying))
        found, verified = measure(*((tool, make) for tool in tools))
        yield f"`{call.__name__}`", name, shown(found), duration(verified)


def enclosing(B, k, w, unknown, tolerance):
    return lambda: asking(fsle.elements(B, k), w, only=[unknown], tolerance=tolerance)()


def verifying_elements(B, k, w, unknown, tolerance):
    return verifying(fsle.elements(B, k), w, only=[unknown], tolerance=tolerance)


def sampling_elements(B, k, w, unknown):
    """Monte Carlo at level 0 alone, which proves nothing and covers a small part of the range."""
    import numpy as np
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    r = np.random.default_rng(0)

    def sample():
        matrix = B.T @ diags_array(r.uniform(k[:, 0], k[:, 2])) @ B
        return splu(matrix.tocsc()).solve(r.uniform(w[:, 0], w[:, 2]))[unknown]

    return lambda: [sample() for _ in range(SAMPLES)]


def with_economy(A, demand, tolerance, tool=asking):
    import numpy as np

    return tool(np.eye(len(A)), demand, dual=A, tolerance=tolerance)


def sampling_economy(A, demand):
    import numpy as np

    r, identity = np.random.default_rng(0), np.eye(len(A))

    def sample():
        coefficients, demands = (r.uniform(a[..., 0], a[..., 2]) for a in (A, demand))
        return np.linalg.solve(identity - coefficients, demands)

    return lambda: [sample() for _ in range(SAMPLES)]


def enclosure_rows(shrink):
    of_elements = enclosing, verifying_elements, sampling_elements
    of_economy = with_economy, partial(with_economy, tool=verifying), sampling_economy
    bars, small, large, sectors = (n // shrink for n in (400, 22, 70, 200))
    meshes = [(f"mesh of {2 * n * (n + 1)} conductances, centre", n) for n in (small, large)]
    for (name, size), model, tolerance, (*ours, baseline) in [
        ((f"truss of {bars} bars, tip", bars), models.uncertain_truss, "1e-3", of_elements),
        (meshes[0], models.uncertain_mesh, "1e-2", of_elements),
        (meshes[1], models.uncertain_mesh, "2e-2", of_elements),
        ((f"economy of {sectors} sectors, all", sectors), models.economy, "2e-3", of_economy),
    ]:
        tools = [*(partial(tool, tolerance=tolerance) for tool in ours), baseline]
        found, verified, theirs = measure(*((tool, partial(model, size)) for tool in tools))
        figures = shown(found), duration(verified), duration(theirs), ratio(found, theirs)
        yield name, tolerance, *figures


TABLES = {
    "enclosures": (
        ["Model, unknowns asked", "Tolerance", "fsle", "`verify`", "Monte Carlo", "Ratio (range)"],
        enclosure_rows,
    ),
    "sizes": (
        ["n", "Mikaeilvand", "Ezzati", "Friedman", "Bare FLINT", "NumPy", "Plain SymPy"],
        size_rows,
    ),
    "ratios": (["Work", "fsle", "Baseline", "Its cost", "Ratio (range)"], ratio_rows),
    "floats": (
        ["Model, unknowns", "Tolerance", "fsle", "`verify`", "NumPy's inverse", "Ratio (range)"],
        float_rows,
    ),
    "sparse": (
        ["Model, unknowns", "Tolerance", "fsle", "`verify`", "SciPy's solve", "Ratio (range)"],
        sparse_rows,
    ),
    "fuzzy": (["Question", "Model", "fsle", "`verify`"], fuzzy_rows),
}


def main():
    parser = argparse.ArgumentParser(description="Time fsle, and print the tables of its manual.")
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--quick", action="store_true", help="use far smaller systems")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}")
    for name in arguments.tables or TABLES:
        header, rows = TABLES[name]
        text = table(header, rows(10 if arguments.quick else 1))
        if arguments.write:
            write(text)


if __name__ == "__main__":
    main()
