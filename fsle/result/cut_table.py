"""The table of alpha-cuts of a result."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple

from sympy import Expr

from fsle.errors import InputError
from fsle.exact.scalar import Scalar, expression
from fsle.extras import optional
from fsle.grammar.limits import checked_digits
from fsle.grammar.numerals import rounded
from fsle.records.answer import Answer
from fsle.render import displayed, files
from fsle.render.decimals import MOST_IN_FLOAT
from fsle.render.document import Block, Document, Heading, say
from fsle.render.notation import with_digits
from fsle.render.printable import printable
from fsle.render.report import documents, grids
from fsle.render.report.outcomes import MOST_IN_SUMMARY, subject
from fsle.render.report.systems import assumed
from fsle.symbolic.digits import nearest_float, significant
from fsle.symbolic.expression import symbols_of, to_rational

MOST_LEVELS_IN_SUMMARY = 21


class Cut(NamedTuple):
    unknown: str
    level: Expr
    lower: Expr
    upper: Expr


Cut.__module__ = "fsle.result"  # the name under which pickles know it


def _as_text(name: str) -> str:
    """A CSV cell that no spreadsheet takes for a formula, whichever separator it expects."""
    if name.lstrip()[:1] in "=+-@＝＋－＠" or name[0] in "\t\r\n":
        name = "'" + name
    return name if re.fullmatch(r"\w+", name) else '"{}"'.format(name.replace('"', '""'))


def _constant(value: Expr) -> Expr:
    if symbols_of(value):
        raise InputError("decimals need values for the parameters; choose them with subs first")
    return value


def _decimal(value: Expr, digits: int | None) -> str:
    """Without `digits`, the shortest text of the nearest float, if floats reach that far."""
    if digits is None:
        with suppress(OverflowError):
            if abs(near := nearest_float(value)) >= sys.float_info.min:
                return repr(near).removesuffix(".0")
    digits = digits or MOST_IN_FLOAT
    text, power = rounded(significant(value, digits), digits)
    return f"{text}e{power}" if power else text


class CutTable(displayed.Displayed):
    """The cuts of a result at some levels. `Result.table` makes it."""

    def __init__(self, answer: Answer, levels: Sequence[Scalar], digits: int | None):
        self._answer, self._levels, self._digits = answer, levels, checked_digits(digits)

    def __reduce__(self) -> tuple[Any, ...]:
        """Through the public class, which imports this module."""
        from fsle.result import Result

        levels = list(map(expression, self._levels))
        return partial(Result.table, digits=self._digits), (Result(self._answer), levels)

    @cached_property
    def rows(self) -> tuple[Cut, ...]:
        """The unknown, the level, the lower and the upper end: exact, and unknown by unknown."""
        return tuple(
            Cut(name, *(printable(expression(v)) for v in (at, lower.at(at), upper.at(at))))
            for name, (lower, upper) in zip(self._answer.names, self._answer.x, strict=True)
            for at in self._levels
        )

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """The rows in decimals, under a line of headings. They also go to `path`, if given."""
        lines = [",".join(Cut._fields)]
        for name, level, *ends in self.rows:
            cells = (_decimal(_constant(end), self._digits) for end in ends)
            lines.append(",".join([_as_text(name), _decimal(level, None), *cells]))
        text = "\n".join(lines) + "\n"
        if path is not None:
            files.write(path, files.encoded(text, path))
        return text

    def _float(self, value: Expr) -> float:
        if self._digits:
            value = to_rational(significant(value, self._digits))
        return nearest_float(value)

    def to_pandas(self) -> Any:
        """The rows as a data frame of floats. Needs pandas."""
        pandas = optional("pandas")
        try:
            rows = [
                (name, nearest_float(level), *(self._float(_constant(end)) for end in ends))
                for name, level, *ends in self.rows
            ]
        except OverflowError:
            raise InputError("these numbers are too large for floats; use rows or to_csv") from None
        frame = pandas.DataFrame(rows, columns=list(Cut._fields))
        frame.attrs["verdict"] = documents.verdict_text(self._answer)
        return frame

    def _blocks(self, digits: int | None, *, brief: bool = False) -> list[Block]:
        answer, levels = self._answer, self._levels
        names = answer.names[: MOST_IN_SUMMARY if brief else None]
        shown = levels[: MOST_LEVELS_IN_SUMMARY if brief else None]
        blocks = grids.cut_blocks(names, answer.x, shown, digits)
        if len(names) < len(answer.x):
            blocks.append(
                say(f"These are the first {len(names)} of {len(answer.x)} {subject(answer)}s.")
            )
        if len(shown) < len(levels):
            blocks.append(say(f"These are the first {len(shown)} of {len(levels)} levels."))
        return blocks

    def _report(self, digits: int | None, *, steps: bool = False, brief: bool = False) -> Document:
        """The verdict comes along, since it says what the numbers are, and when they hold."""
        answer, table = self._answer, self._blocks(digits, brief=brief)
        if steps:
            worked = documents.answer_report(answer, steps=True)
            return worked._replace(
                blocks=[*with_digits(worked.blocks, digits), Heading("The cuts"), *table]
            )
        blocks = [documents.verdict(answer), *assumed(answer.problem.parameters), *table]
        return documents.answer_document(answer, blocks)._replace(figure=None, decimals=False)

    def _document(self, *, steps: bool = False, brief: bool = False) -> Document:
        return self._report(self._digits, steps=steps, brief=brief)

    def to_latex(
        self, *, steps: bool = False, standalone: bool = False, digits: int | None = None
    ) -> str:
        """A `tabular`, under the verdict. The keywords are those of `Result.to_latex`."""
        document = self._report(checked_digits(digits) or self._digits, steps=steps)
        return displayed.latex(document, standalone=standalone, digits=None)
