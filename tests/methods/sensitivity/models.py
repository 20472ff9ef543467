"""Small models of every kind of hull, each with a function that solves its crisp systems."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import fsle
from fsle import z


class Model(NamedTuple):
    """`value` takes a float for each name in `numbers`, and gives the result's last entry."""

    hull: Callable
    numbers: dict
    value: Callable


def solved(A, w):
    return np.linalg.solve(np.array(A, float), np.array(w, float))


def table(values):
    return np.outer(values, [0.875, 1, 1.25])


T = fsle.triangular
B = np.array([[1, 0, 0], [-1, 1, 0], [0, -1, 1], [0, 0, 1], [-1, 0, 1]])
K, LOADS = table([8, 16, 24, 8, 16]), [(1, 2, 4), 0, (-5, -4, -2, -1)]
SPRINGS = {f"k{i + 1}": T(*row) for i, row in enumerate(K)}
SPRINGS |= {"w[0]": T(1, 2, 4), "w[2]": fsle.trapezoidal(-5, -4, -2, -1)}
DIVIDER = "R1 ~ (95, 100, 105); R2 ~ (190, 200, 210); V ~ (11, 12, 14); (v - V)/R1 + v/R2 = 0"
RESISTORS = {"R1": T(95, 100, 105), "R2": T(190, 200, 210), "V": T(11, 12, 14)}
SECTORS = table([0.25, 0.125, 0.5, 0.25]).reshape(2, 2, 3)
BELL = fsle.gaussian(10, 1, 0.1)


def springs(p):
    k = np.array([p[f"k{i + 1}"] for i in range(5)])
    x = solved(B.T * k @ B, [p["w[0]"], 0, p["w[2]"]])
    return x, k * (B @ x)


def forces(**options):
    A = fsle.elements(B, K)
    return fsle.hull(A, LOADS, outputs=A.forces, only=["y4", "y2"], **options)


def given(*arguments, **fixed):
    return lambda **options: fsle.hull(*arguments, **fixed, **options)


def parsed(text, **fixed):
    return lambda **options: fsle.hull(fsle.parse(text), **fixed, **options)


MODELS = {
    "crisp": Model(
        given([[1, 1, 0], [1, 2, 1], [0, 1, 3]], [(0, 2, 5), 3, (z**2, 4 - z)]),
        {"w[0]": T(0, 2, 5), "w[2]": fsle.FuzzyNumber(z**2, 4 - z)},
        lambda p: solved([[1, 1, 0], [1, 2, 1], [0, 1, 3]], [p["w[0]"], 3, p["w[2]"]])[2],
    ),
    "crisp-output": Model(
        parsed("3u + (0, 1, 3) = v + (1, 5, 9); u + v = 2", outputs={"a": "u", "b": "7 - 2u + v"}),
        {"w[0]": T(1, 5, 9), "offset[0]": T(0, 1, 3)},
        lambda p: 7 + solved([[3, -1], [1, 1]], [p["w[0]"] - p["offset[0]"], 2]) @ [-2, 1],
    ),
    "entries": Model(
        given([[(2, 3, 4), (-1, 0, 1)], [1, 3]], [(-1, 1, 2), 1], outputs={"y": "x1 - x2 + 1/3"}),
        {"A[0, 0]": T(2, 3, 4), "A[0, 1]": T(-1, 0, 1), "w[0]": T(-1, 1, 2)},
        lambda p: solved([[p["A[0, 0]"], p["A[0, 1]"]], [1, 3]], [p["w[0]"], 1]) @ [1, -1] + 1 / 3,
    ),
    "dual": Model(
        given(np.eye(2), [(9, 10, 12), 5], dual=SECTORS, only=[1]),
        {f"dual[{i}, {j}]": T(*SECTORS[i, j]) for i in (0, 1) for j in (0, 1)}
        | {"w[0]": T(9, 10, 12)},
        lambda p: solved(
            [[(i == j) - p[f"dual[{i}, {j}]"] for j in (0, 1)] for i in (0, 1)], [p["w[0]"], 5]
        )[1],
    ),
    "repeated": Model(
        parsed("(4, 5, 6) x + (-2, -1, 0) x + (0, 1, 2) = (7, 8, 10)"),
        {"A[0, 0]": T(4, 5, 6), "A[0, 0]'": T(-2, -1, 0), "w[0]": T(7, 8, 10)}
        | {"offset[0]": T(0, 1, 2)},
        lambda p: (p["w[0]"] - p["offset[0]"]) / (p["A[0, 0]"] + p["A[0, 0]'"]),
    ),
    "elements": Model(given(fsle.elements(B, K), LOADS), SPRINGS, lambda p: springs(p)[0][2]),
    "forces": Model(forces, SPRINGS, lambda p: springs(p)[1][1]),
    "current": Model(
        parsed(DIVIDER, outputs={"I": "(V - v)/R1"}),
        RESISTORS,
        lambda p: p["V"] / (p["R1"] + p["R2"]),
    ),
    "modulus": Model(
        parsed(
            "E ~ (29, 30, 32); a ~ (9, 10, 11); E a u = E + (20, 21, 23)",
            outputs={"y": "E u + 2a - E"},
        ),
        {"E": T(29, 30, 32), "a": T(9, 10, 11), "w[0]": T(20, 21, 23)},
        lambda p: (p["E"] + p["w[0]"]) / p["a"] + 2 * p["a"] - p["E"],
    ),
    "inside": Model(
        given([["p", 1], [-1, "p"]], [1, 0], parameters={"p": (0.75, 1.25, 1.5)}, only=[0]),
        {"p": T(0.75, 1.25, 1.5)},
        lambda p: p["p"] / (1 + p["p"] ** 2),
    ),
    "gaussian": Model(
        given([[BELL]], [(1, 2, 3)]),
        {"A[0, 0]": BELL, "w[0]": T(1, 2, 3)},
        lambda p: p["w[0]"] / p["A[0, 0]"],
    ),
}
