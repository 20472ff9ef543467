"""Exact arithmetic: scalars, functions of the level, linear algebra and linear programming.

SymPy holds expressions here and never decides anything: its comparisons, assumptions and
monotonicity tests can be wrong. Signs come from Arb's balls or from FLINT's polynomials.
"""

from fsle.exact.repair import cache_only_primes

cache_only_primes()
