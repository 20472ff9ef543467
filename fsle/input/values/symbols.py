"""`symbol`, which makes a symbolic parameter with a range for use in Python."""

import sympy as sp

from fsle.errors import InputError
from fsle.grammar.parser import Parser
from fsle.grammar.ranges import comparison, limits_in
from fsle.grammar.source import Mistake, pointing, reporting
from fsle.grammar.tokens import scan
from fsle.symbolic.ranges import ranged_symbol


def symbol(declaration: str) -> sp.Symbol:
    """Make a symbolic parameter that takes only the values in a range.

    The range settles the signs of coefficients, and a result omits the conditions that follow from
    it. `Result.subs` refuses a value outside it. The symbol equals that of the same declaration
    among equations in text.

    Parameters
    ----------
    declaration : str
        A name with one or two rational limits, such as ``"c > 2"`` or ``"0 < c <= 1"``.

    Returns
    -------
    sympy.Symbol
        A real symbol that carries its range. SymPy itself knows only the sign that follows.

    Raises
    ------
    InputError
        If the text is no such declaration, or the range is empty or a single point.

    Examples
    --------
    >>> import fsle
    >>> c = fsle.symbol("0 < c < 1")
    >>> result = fsle.solve([[1 - c]], [(90, 100, 110)])
    >>> result.status, result.subs(c=0.8).x[0].core
    ('solved', (500, 500))
    """
    if not isinstance(declaration, str):
        raise InputError('symbol needs text, such as "0 < c < 1"')
    with reporting(declaration):
        parser = Parser(scan(declaration), len(declaration), lambda guess: None)
        name, sides = comparison(parser)
        if parser.next.kind != "end":
            raise Mistake(parser.next.at, "expected one name and its range, as in 0 < c < 1")
        with pointing(name.at):
            return ranged_symbol(name.text, limits_in(sides), {})
