"""Enclose an objective along the path of a reference by a polynomial in `s`.

Fix a realization, and write the objective as `f(p) = c(p) x(p)`. Since `M(p) x(p) = 0`, any vector
`y` gives `f(p) = (c(p) - y' M(p)) x(p)`. On the path, each function is a line plus a small error,
`q_t(p*(s)) = q0_t + q1_t s + e_t`. Let `c(s)` and `M(s)` be the row and the matrix for the values
of those lines, and let `y(s)` be a polynomial. Then for each `p` in the subdomain, exactly,

    f(p) = (c(s) - y(s)' M(s)) x(p) + sum over t of e_t g_t + sum over t of (q_t(p) - q_t(p*)) g_t,

    g_t = (o_t - a_t u_t' y(s)) v_t' x(p).

1. `y(s)` is the Taylor polynomial of the adjoint, computed in floats. Up to its degree, the
   coefficients of `c(s) - y(s)' M(s)` are then rounding errors, except in the last column, which
   multiplies the constant 1. With the enclosure of the strains, of which `x` is the beginning, the
   first part is therefore a polynomial whose coefficients are narrow balls.
2. The second part is at most the sum of `|e_t| |g_t|`.
3. The third part vanishes on the path, and is left to `estimates`.

A nonsmooth function has a constant for its line. Its `e_t` is the whole deviation of `q_t(p)` from
that constant, so it adds to the second part only.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsle.linear.verified.balls import Balls, Floats, above, upper_product
from fsle.methods.parametric_enclosure.theory.arrays import Indices, Intervals, Lines
from fsle.methods.parametric_enclosure.theory.model import Model, matching_pairs
from fsle.methods.parametric_enclosure.theory.subdomains import Region

BLOCK = 2**18  # entries of the arrays that are made for several objectives at a time


class Objectives(NamedTuple):
    """Several objectives side by side, with the row `c0` of each as a column of `constant`.

    Each weight `o_t` is listed with its term, and with the column of its objective.
    """

    constant: Balls
    column: Indices
    term: Indices
    weight: Balls


def objectives_of(model: Model, numbers: Indices) -> Objectives:
    """Return these objectives. Number `2 i + 1` is output `i`, and `2 i` is its negative."""
    outputs, signs = numbers // 2, 2.0 * (numbers % 2) - 1
    rows = model.outputs.part(outputs).dense()
    columns, places = matching_pairs(model.output_terms.output, outputs)
    weight = model.output_terms.weight.part(places)
    return Objectives(
        Balls(rows.middle.T * signs, rows.radius.T),
        columns,
        model.output_terms.term[places],
        Balls(weight.middle * signs[columns], weight.radius),
    )


class Expansion(NamedTuple):
    """The polynomials of several objectives, with a column for each.

    `coefficients` encloses part 1, `remainder` bounds part 2, and `adjoint` encloses `U' y(s)` for
    all `s`.
    """

    objectives: Objectives
    coefficients: Balls
    remainder: Floats
    adjoint: Intervals


def _functions_on_path(model: Model, region: Region, coordinates: Floats) -> Lines:
    """Enclose the functions along the path, or where that fails by their ranges on the box."""
    values = model.functions.along(region.endpoints.at(coordinates), region.box)
    if not (is_nonsmooth := region.is_nonsmooth | ~np.isfinite(values.error)).any():
        return values
    whole = region.ranges.balls
    pairs = zip((whole.middle, 0, whole.radius), values, strict=True)
    return Lines(*(np.where(is_nonsmooth, constant, smooth) for constant, smooth in pairs))


def _output_terms(model: Model, objectives: Objectives, values: Lines, degree: int) -> Balls:
    """Enclose the coefficients `O_0, O_1, 0, ...` of `expand`, side by side."""
    terms, k = model.terms, objectives.constant.middle.shape[1]
    shape = model.strain_count, (degree + 1) * k
    if not len(objectives.term):
        return Balls.exact(np.zeros(shape))
    functions = terms.function[objectives.term]
    factors = Balls.exact(np.stack([values.middle[functions], values.slope[functions]]))
    products = Balls(*(part.ravel() for part in objectives.weight.times(factors)))
    columns = np.concatenate([objectives.column, objectives.column + k])
    return products.gathered((np.tile(terms.right[objectives.term], 2), columns), shape)


def _shift_columns(block: Balls, offset: int, like: Balls) -> Balls:
    """Move a block of columns right by `offset`, and cut it or pad it to the width of `like`."""
    parts, width = np.zeros((2, *like.middle.shape)), like.middle.shape[1]
    kept = min(block.middle.shape[1], width - offset)
    parts[:, :, offset : offset + kept] = block.part((slice(None), slice(kept)))
    return Balls(*parts)


def expand(
    model: Model, region: Region, coordinates: Floats, numbers: Indices, degree: int
) -> Iterator[Expansion]:
    """Expand these objectives along the path at these coordinates, a block of them at a time.

    With `M(s) = C + U (D0 + D1 s) V` and `r_j = U' y_j`, the coefficient of `s**j` in
    `c(s) - y(s)' M(s)` is the transpose of

        [j = 0] c0' - C' y_j + V' h_j,        h_j = O_j - D0' r_j - D1' r_(j-1),

    where `O_0` and `O_1` come from the terms of the output. Beyond the degree of `y` only `h_j` is
    left, and that is multiplied by the strains, which are far smaller than `|V| |x|`. For `k`
    objectives, the columns from `j k` up to `(j + 1) k` of each array belong to the power `j`.
    """
    terms = model.terms
    n, values = model.unknown_count, _functions_on_path(model, region, coordinates)
    degree = degree if values.slope.any() else 1
    d0, d1 = model.transposed_d(values.middle), model.transposed_d(values.slope)
    factors = model.factors(model.float_matrix(values.middle))
    strains = region.strains.balls
    x_row, strain_row = strains.part((None, slice(n + 1))), strains.part(None)
    term_errors = above(values.error[terms.function] * region.strains.magnitude[terms.right], 1)
    left_errors = np.bincount(terms.left, terms.weight.size * term_errors, d0.middle.shape[1])
    left_errors = above(left_errors, len(term_errors))[None]

    step = max(BLOCK // (max(model.strain_count, d0.middle.shape[1]) * (degree + 1)), 1)
    for start in range(0, len(numbers), step):
        objectives = objectives_of(model, numbers[start : start + step])
        k = objectives.constant.middle.shape[1]
        own = _output_terms(model, objectives, values, degree)
        # Solve for the Taylor coefficients of the adjoint, which need not be accurate.
        y = np.empty((n, (degree + 1) * k))
        for j in range(degree + 1):
            h = own.middle[:, j * k : (j + 1) * k]
            if j:
                h = h - d1.middle @ (model.left.middle @ y[:, (j - 1) * k : j * k])
            row = model.right_transposed.middle @ h + (0 if j else objectives.constant.middle)
            y[:, j * k : (j + 1) * k] = factors.solve_adjoint(row[:n])

        # Enclose part 1 for exactly these coefficients.
        adjoint = model.left.dot(Balls.exact(y))
        d1_adjoint = d1.dot(adjoint)
        h = own.minus(d0.dot(adjoint)).minus(_shift_columns(d1_adjoint, k, own))
        rows = model.right_transposed.dot(h).minus(model.constant_transposed.dot(Balls.exact(y)))
        rows = rows.plus(_shift_columns(objectives.constant, 0, rows))
        highest = strain_row.dot(d1_adjoint.part((slice(None), slice(-k, None)))).negated()
        pairs = zip(x_row.dot(rows), highest, strict=True)
        coefficients = Balls(*(np.hstack(pair).reshape(degree + 2, k) for pair in pairs))

        # Enclose U' y(s) for |s| <= 1, and bound part 2 with it.
        higher_orders = adjoint.size.reshape(-1, degree + 1, k)[:, 1:].sum(axis=1)
        adjoint_range = Balls(
            adjoint.middle[:, :k], above(adjoint.radius[:, :k] + higher_orders, degree + 1)
        )
        own_errors = objectives.weight.size * term_errors[objectives.term]
        remainder = upper_product(left_errors, adjoint_range.size)[0]
        remainder += above(np.bincount(objectives.column, own_errors, k), len(own_errors))
        yield Expansion(objectives, coefficients, remainder, Intervals.of(adjoint_range))


def select_columns(expansion: Expansion, start: int, end: int) -> Expansion:
    """Return the expansion of the objectives from `start` up to `end`."""
    objectives, block = expansion.objectives, (..., slice(start, end))
    kept = (start <= objectives.column) & (objectives.column < end)
    return Expansion(
        Objectives(
            objectives.constant.part(block),
            objectives.column[kept] - start,
            objectives.term[kept],
            objectives.weight.part(kept),
        ),
        expansion.coefficients.part(block),
        expansion.remainder[block],
        expansion.adjoint.part(block),
    )
