"""The sign of a polynomial in several variables over a box, from its Bernstein coefficients."""

from collections.abc import Mapping

from flint import fmpq, fmpq_mpoly

Box = Mapping[int, tuple[fmpq, fmpq]]  # by the places of the variables


def coefficient_signs(polynomial: fmpq_mpoly, box: Box) -> set[int]:
    """With 0 if a coefficient is zero. The box must hold every variable of the polynomial.

    All values are averages of the coefficients, and those strictly inside give weight to each.
    """
    if polynomial.is_zero():
        return {0}
    context, degrees = polynomial.context(), [int(d) for d in polynomial.degrees()]
    variables = context.gens()
    unit = [
        box[k][0] + (box[k][1] - box[k][0]) * t if degrees[k] else t
        for k, t in enumerate(variables)
    ]
    scaled = polynomial.compose(*unit)
    mirrored = {
        tuple(d - e for d, e in zip(degrees, powers, strict=True)): c
        for powers, c in zip(scaled.monoms(), scaled.coeffs(), strict=True)
    }
    coefficients = context.from_dict(mirrored).compose(*(t + 1 for t in variables)).coeffs()
    signs = {1 if c > 0 else -1 for c in coefficients}
    return signs if len(coefficients) == coefficient_count(polynomial) else signs | {0}


def coefficient_count(polynomial: fmpq_mpoly) -> int:
    count = 1
    for degree in polynomial.degrees():
        count *= max(int(degree), 0) + 1
    return count


def sign_on_box(polynomial: fmpq_mpoly, box: Box, most: int, *, strict: bool) -> int | None:
    """The one sign on the closed box, or None if so many halvings show none.

    Unless `strict`, the polynomial may be zero in places.
    """
    moving = [k for k, degree in enumerate(polynomial.degrees()) if degree > 0]
    waiting, seen = [(dict(box), 0)], set()
    for _ in range(most):
        cell, depth = waiting.pop(0)
        signs = coefficient_signs(polynomial, cell) - (set() if strict else {0})
        if len(signs) == 1 and 0 not in signs:
            seen |= signs
        elif not moving:
            return None
        else:
            k = moving[depth % len(moving)]
            low, high = cell[k]
            halves = (low, (low + high) / 2), ((low + high) / 2, high)
            waiting += [(cell | {k: half}, depth + 1) for half in halves]
        if len(seen) > 1:
            return None
        if not waiting:
            return seen.pop()
    return None
