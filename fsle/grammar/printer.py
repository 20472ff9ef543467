"""Expressions as text that fsle's grammar reads back: SymPy's form, with no limit on digits."""

import json

from flint import fmpq_poly
from sympy import Expr
from sympy.printing.str import StrPrinter

from fsle.grammar.identifiers import is_reserved
from fsle.grammar.numerals import digits_of
from fsle.grammar.tokens import NAME


def name_text(name: str) -> str:
    """The name, in double quotes if the grammar would read it as something else."""
    if is_reserved(name) or not NAME.fullmatch(name):
        return json.dumps(name, ensure_ascii=not name.isprintable())
    return name


class Printer(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, expr: Expr) -> str:
        return digits_of(expr.p) + (f"/{digits_of(expr.q)}" if expr.q != 1 else "")

    def _print_Symbol(self, expr: Expr) -> str:
        return name_text(expr.name)

    def _print_Exp1(self, expr: Expr) -> str:
        return "exp(1)"  # E may be the name of an unknown

    def _print_Relational(self, expr: Expr) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: Expr) -> str:
        word = f" {type(expr).__name__.lower()} "
        return word.join(f"({self._print(arg)})" for arg in expr.args)

    _print_Integer = _print_Rational
    _print_Dummy = _print_Symbol
    _print_Or = _print_And


def text_of(expr: Expr) -> str:
    return str(Printer().doprint(expr))


def polynomial_text(polynomial: fmpq_poly, level: str) -> str:
    """What SymPy would print, in a tenth of the time."""
    terms = [(k, c) for k, c in enumerate(polynomial.coeffs()) if c]
    if not (len(terms) == 2 and terms[0][0] == 0 and terms[0][1] > 0 > terms[1][1]):
        terms.reverse()
    text = ""
    for k, c in terms:
        factors = [str(abs(c.p))] * (not k or abs(c.p) != 1)
        factors += [name_text(level) + f"**{k}" * (k > 1)] * (k > 0)
        text += (" - " if c < 0 else " + ") + "*".join(factors) + f"/{c.q}" * (c.q != 1)
    return "-" * text.startswith(" -") + (text[3:] or "0")
