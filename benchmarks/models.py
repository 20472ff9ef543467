"""The systems that the benchmark times. Only those that use NumPy and SciPy import them."""

import itertools
import math
import random

import sympy as sp

import fsle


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


def _assembled(A, elements):
    """`A` with `k v v'` added for each element `(k, v)`. Places outside it are fixed."""
    for k, vector in elements:
        free = [(i, a) for i, a in vector.items() if 0 <= i < A.shape[0]]
        for (i, a), (j, b) in itertools.product(free, repeat=2):
            A[i, j] += k * a * b
    return A


def _in_floats(n, elements):
    from scipy.sparse import dok_array

    return _assembled(dok_array((n, n)), elements).tocsr()


def _bars(n, height=1, root=math.sqrt):
    """A cross-braced cantilever with four unknowns a bay: each bar's length and its stretch."""
    for bay in range(n // 4):
        a, b, c, d = ((x, y) for x in (bay - 1, bay) for y in (0, 1))
        for (x, y), (p, q) in (a, c), (b, d), (c, d), (a, d), (b, c):
            along, up, i, j = p - x, (q - y) * height, 4 * x + 2 * y, 4 * p + 2 * q
            length = root(along**2 + up**2)
            along, up = along / length, up / length
            yield length, {i: -along, i + 1: -up, j: along, j + 1: up}


def truss(n):
    """In steel, with loads on its top chord."""
    loads = [(-1200.0, -1000.0, -900.0) if i % 4 == 3 else (0, 0, 0) for i in range(n)]
    return _in_floats(n, ((8.4e7 / length, stretch) for length, stretch in _bars(n))), loads


def _with_stiffnesses(n, stretches):
    """Each element has a fuzzy stiffness of its own, and the last unknown has a fuzzy load."""
    elements = dict(zip(sp.numbered_symbols("k"), stretches, strict=False))
    A = _assembled(sp.zeros(n), elements.items())
    parameters = dict.fromkeys(elements, (90, 100, 110))
    return fsle.System(A, [0] * (n - 1) + [(8, 10, 13)], parameters=parameters), None


def fuzzy_truss(n):
    return _with_stiffnesses(n, (stretch for _, stretch in _bars(n, sp.Rational(3, 4), sp.sqrt)))


def fuzzy_chain(n):
    return _with_stiffnesses(n, ({i - 1: -1, i: 1} for i in range(n)))


def heat(n):
    """A cube of about n cells with random conductances, cooled on all its faces."""
    side, r = round(n ** (1 / 3)), random.Random(n)
    cells = {cell: i for i, cell in enumerate(itertools.product(range(side), repeat=3))}
    links = []
    for (x, y, z), step in itertools.product(
        itertools.product(range(-1, side), repeat=3), range(3)
    ):
        other = (x + (step == 0), y + (step == 1), z + (step == 2))
        links.append((r.uniform(1, 2), {cells.get((x, y, z), -1): 1, cells.get(other, -1): -1}))
    return _in_floats(len(cells), links), [(9, 10, 12)] * len(cells)


def heat_grid(n):
    """A square of about n cells with random conductances, cooled on all its edges."""
    import numpy as np
    from scipy.sparse import diags, eye, kron, vstack

    side = math.isqrt(n)
    step = eye(side + 1, side) - eye(side + 1, side, k=-1)
    B = vstack([kron(step, eye(side), "csr"), kron(eye(side), step, "csr")])
    conductances = np.random.default_rng(n).uniform(1, 2, B.shape[0])
    return (B.T @ diags(conductances) @ B).tocsc(), np.tile([9.0, 10.0, 12.0], (side**2, 1))


def _triangles(values, share):
    import numpy as np

    return np.multiply.outer(values, [1, 1, 1]) + np.multiply.outer(
        np.abs(values), [-share, 0, share]
    )


def _elements(n, vectors, coefficients, loads):
    """`B` with these rows, and triangles that reach 5% to each side of the coefficients."""
    from scipy.sparse import dok_array

    B = dok_array((len(vectors), n))
    for row, vector in enumerate(vectors):
        for i, a in vector.items():
            if 0 <= i < n and a:
                B[row, i] = a
    return B.tocsr(), _triangles(coefficients, 0.05), loads


def uncertain_truss(bars):
    """A steel cantilever with loads within 10% on its top chord, and the index of its tip."""
    n = 4 * (bars // 5)
    lengths, stretches = zip(*_bars(n), strict=True)
    loads = _triangles([-1000.0 * (i % 4 == 3) for i in range(n)], 0.1)
    return *_elements(n, stretches, [8.4e7 / length for length in lengths], loads), n - 1


def uncertain_mesh(side):
    """A square of heated cells that is cooled on its edges, and the index of its centre."""
    r, cells = random.Random(side), itertools.product(range(side), repeat=2)
    places = {cell: i for i, cell in enumerate(cells)}
    pairs = [((a, b), (a + 1, b)) for a in range(-1, side) for b in range(side)]
    pairs += [(first[::-1], second[::-1]) for first, second in pairs]
    links = [{places.get(first, -1): 1, places.get(second, -1): -1} for first, second in pairs]
    conductances, sources = [r.uniform(1, 2) for _ in links], _triangles([10.0] * side**2, 0)
    return *_elements(side**2, links, conductances, sources), places[side // 2, side // 2]


def economy(n):
    """Leontief's `x = A x + d`, with each coefficient within 5% and each demand within 10%."""
    import numpy as np

    r = np.random.default_rng(n)
    A = r.lognormal(0, 1, (n, n))
    return _triangles(A * r.uniform(0.3, 0.7, n) / A.sum(0), 0.05), _triangles(
        r.uniform(50, 500, n), 0.1
    )


def wide(height):
    """Small integers, twice as many unknowns as equations, and a `w` that has solutions."""
    import numpy as np
    import scipy.optimize  # noqa: F401  (so that its import is not timed)

    r = np.random.default_rng(height)
    A, x = r.integers(-5, 6, (height, 2 * height)), np.sort(r.integers(-9, 9, (2 * height, 3)))
    return A, A.clip(0) @ x + A.clip(None, 0) @ x[:, ::-1]


def fuzzy_entries(n):
    """Diagonally dominant, and every entry is a triangle that reaches 5% to each side."""
    import numpy as np

    r = np.random.default_rng(n)
    A, x = (r.choice([-1, 1], shape) * r.integers(1, 10, shape) for shape in ((n, n), n))
    np.fill_diagonal(A, 2 * abs(A).sum(1))
    return [np.stack([20 * a - abs(a), 20 * a, 20 * a + abs(a)], -1).tolist() for a in (A, A @ x)]


def fully_fuzzy(n):
    """The matrix above, and its exact product with triangles of both signs."""
    A, r = fuzzy_entries(n)[0], random.Random(n)
    x = [fsle.spreads(r.randint(-9, 9), r.randint(1, 3), r.randint(1, 3)) for _ in range(n)]
    return A, [sum(fsle.triangular(*a) * u for a, u in zip(row, x, strict=True)) for row in A]


def fully_fuzzy_triangles(n):
    A, w = fully_fuzzy(n)
    return A, [(b.support[0], b.core[0], b.support[1]) for b in w]


def specification(height):
    """Limits on many outputs of twenty unknowns, whose coefficients are known to within 1%."""
    r = random.Random(height)
    x = [r.uniform(-1, 1) for _ in range(20)]
    A = [[r.uniform(-1, 1) for _ in x] for _ in range(height)]
    outputs = [sum(a * value for a, value in zip(row, x, strict=True)) for row in A]
    limits = [(b - r.uniform(0.1, 1), b + r.uniform(0.1, 1)) for b in outputs]
    return [[(a - abs(a) / 100, a + abs(a) / 100) for a in row] for row in A], limits


def observations(height, shape="spreads"):
    """A fit in ten unknowns, with floats in the matrix."""
    r = random.Random(height)
    A = [[r.uniform(-1, 1) for _ in range(10)] for _ in range(height)]
    make, last = (fsle.spreads, 0.5) if shape == "spreads" else (fsle.gaussian, 0.01)
    return A, [make(r.randint(-500, 500) / 100, r.randint(10, 99) / 100, last) for _ in A]
