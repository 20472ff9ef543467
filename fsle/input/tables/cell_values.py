"""Numbers, crisp and fuzzy, as spreadsheets write them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from fsle.errors import InputError
from fsle.grammar.identifiers import MAKERS
from fsle.grammar.numerals import numeral
from fsle.grammar.source import Mistake, pointing, quote
from fsle.input.entries import Entry, is_fuzzy_node, read_entry, written_entry
from fsle.input.tables.cells import Cell
from fsle.input.values.exact_values import Reader, Value
from fsle.symbolic.expression import symbols_of

_RUN = re.compile(r"(?<![\w.,])[0-9]+(?:[.,][0-9]+)+")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
_SPACED = re.compile("[-+−]?[1-9][0-9]{0,2}(?:[ \xa0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]+)?")
_DATE_OR_DEBT = re.compile(r"[0-9]+([-/])[0-9]+\1[0-9]+(?:[ T].*)?|\([0-9]+[.,]?[0-9]*\)")
_RANGE = re.compile(r"([0-9]+\.?[0-9]*) ?[-–] ?([0-9]+\.?[0-9]*)")
_LISTS = re.compile(r"(?i)min|max|piecewise|root|log\s*\([^()]*,")
_FUZZY = re.compile(rf"(?is)(?:{'|'.join(MAKERS)})\s*\(.*|[(\[{{<⟨][^,;]*[,;].*[)\]}}>⟩](?:_\S*)?")
FAILED = re.compile(r"#(?:N/[ADV]|[^\Wa-z\d][^\sa-z]*[!?]|#{2,}|NV|BUSY|CALC|SPILL)|Err:\d{3}")


def _decimal_mark(run: str) -> str | None:
    """The decimal mark that a number shows to be in use; None for `1,234` and `1.234`."""
    last = max(".,", key=run.rfind)
    if run.count(last) > 1:
        return "." if last == "," else ","
    return None if _GROUPED[last].fullmatch(run) else last


def looks_fuzzy(cell: Cell) -> bool:
    return bool(_FUZZY.fullmatch(cell.text)) and not _DATE_OR_DEBT.fullmatch(cell.text)


def _commas_separate(cell: Cell) -> bool:
    return ";" not in cell.text and bool(_LISTS.search(cell.text) or looks_fuzzy(cell))


@contextmanager
def _inside(cell: Cell) -> Iterator[None]:
    try:
        with pointing(0):
            yield
    except Mistake as mistake:
        raise Mistake(cell.at + min(mistake.at, len(cell.text)), mistake.cause) from None


class Numbers:
    """Reads cells. One that could hold a decimal or a thousand is settled by the others."""

    def __init__(self, cells: Iterable[Cell], delimiter: str):
        self.reader, self._delimiter = Reader(), delimiter
        texts = {cell.text for cell in cells if not cell.kind and not _commas_separate(cell)}
        marks = {_decimal_mark(run) for text in texts for run in _RUN.findall(text)} - {None}
        self._mark = marks.pop() if len(marks) == 1 else None
        self._mixed = len(marks) > 1
        self._known: dict[tuple[str, str], Value] = {}

    def _plain_run(self, found: re.Match[str]) -> str:
        run = found[0]
        usual = "." if "." in run and self._delimiter != ";" and not self._mixed else None
        if (mark := _decimal_mark(run) or self._mark or usual) is None:
            raise InputError(
                f"{quote(run)} could be a decimal or thousands, and no other cell settles it; "
                "drop the separator, or add a zero after the decimals"
            )
        group = "," if mark == "." else "."
        whole, _, part = run.partition(mark)
        if (group in whole and not _GROUPED[group].fullmatch(whole)) or not (part or "0").isdigit():
            raise InputError(f"{quote(run)} is not a number")
        return whole.replace(group, "") + f".{part}" * bool(part)

    def _plain(self, cell: Cell) -> str:
        """With decimal points, and without separators of thousands."""
        text = cell.text
        if FAILED.fullmatch(text):
            raise InputError(
                f"{quote(text)} is the error of a spreadsheet's formula; mend it there"
            )
        if _DATE_OR_DEBT.fullmatch(text):
            raise InputError(
                f"{quote(text)} looks like a date or a debt; write it as a plain number"
            )
        if _SPACED.fullmatch(text):
            return re.sub(r"[^-+−0-9.,]", "", text).replace(",", ".")
        if not _commas_separate(cell):
            text = _RUN.sub(self._plain_run, text)
        elif self._mark == "," and looks_fuzzy(cell) and re.search("[0-9],[0-9]", text):
            raise InputError("this table has decimal commas, so separate the points by ';'")
        if (ends := _RANGE.fullmatch(text)) and float(ends[1]) < float(ends[2]):
            cause = f"{quote(cell.text)} could be a range or a difference"
            raise InputError(f"{cause}; write [{ends[1]}, {ends[2]}], or one number")
        return text

    def value(self, cell: Cell) -> Value:
        if (known := self._known.get((cell.text, cell.kind))) is None:
            with _inside(cell):
                text = cell.text if cell.kind == "number" else self._plain(cell)
                evaluator = self.reader.evaluator
                if (known := numeral(text, evaluator.budget)) is None:
                    known = self.reader.value(evaluator.value(evaluator.tree(text)))
            self._known[cell.text, cell.kind] = known
        return known

    def entry(self, cell: Cell) -> Entry:
        """A fuzzy number in one cell, or a crisp one."""
        if looks_fuzzy(cell):
            with _inside(cell):
                if is_fuzzy_node(node := self.reader.evaluator.tree(self._plain(cell))):
                    return read_entry(written_entry(node, self.reader.evaluator), self.reader)
        return [self.value(cell)]


def is_words(cell: Cell) -> bool:
    """Whether a cell is a label or a heading rather than a number."""
    if cell.kind:
        return cell.kind == "label" and bool(cell.text)
    if not re.search(r"[^\W\d]", cell.text) or FAILED.fullmatch(cell.text):
        return False
    try:
        entry = Numbers([cell], ",").entry(cell)
    except InputError:
        is_infinite = cell.text.lower().strip("+-") in ("nan", "inf", "infinity")
        return not is_infinite and cell.text[0] not in "0123456789"
    if not isinstance(entry, list) or len(entry) > 1:
        return False
    return hasattr(entry[0], "args") and bool(symbols_of(entry[0]) or cell.text in ("e", "E"))
