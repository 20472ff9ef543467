"""Small matrices that the sparse path accepts, some badly scaled or nearly singular."""

import numpy as np

SIZE = 16


def chain(leak=1.0, seed=0):
    """Springs in a row, of which only the last is held, by a spring of stiffness `leak`."""
    B = np.eye(SIZE) - np.eye(SIZE, k=1)
    return B.T @ np.diag([*np.random.default_rng(seed).uniform(1, 2, SIZE - 1), leak]) @ B


def dominant(seed=0):
    """An H-matrix with mixed signs, which is not symmetric."""
    r = np.random.default_rng(seed)
    A = r.uniform(-1, 1, (SIZE, SIZE)) * (r.random((SIZE, SIZE)) < 0.3)
    np.fill_diagonal(A, (abs(A).sum(1) + 0.01) * r.choice([-1, 1], SIZE))
    return A


def definite(least=0.1, seed=0):
    """A symmetric matrix with this least eigenvalue, which is no H-matrix."""
    Q = np.linalg.qr(np.random.default_rng(seed).normal(size=(SIZE, SIZE)))[0]
    return Q @ np.diag([least, *np.geomspace(0.1, 30, SIZE - 1)]) @ Q.T


def scales(seed, digits=40):
    return 10.0 ** np.random.default_rng(seed).uniform(-digits, digits, SIZE)


M_MATRICES = {
    "chain": chain(),
    "negative chain": -chain(),
    "rows of both signs": chain() * (-1) ** np.arange(SIZE)[:, None],
    "loose chain": chain(1e-11),
    "scaled chain": scales(1)[:, None] * chain() * scales(1),
    "rows scaled": scales(2, 4)[:, None] * chain(),
    "convection": chain() + 3 * (np.eye(SIZE) - np.eye(SIZE, k=-1)),
}
H_MATRICES = {"dominant": dominant(), "tiny dominant": dominant(1) * 1e-250}
DEFINITE = {
    "definite": definite(),
    "negative definite": -definite(),
    "barely definite": definite(1e-10),
    "scaled definite": scales(3)[:, None] * definite() * scales(3),
    "skewed": definite() + 5 * (np.eye(SIZE, k=1) - np.eye(SIZE, k=-1)),
}
PROVABLE = M_MATRICES | H_MATRICES | DEFINITE
