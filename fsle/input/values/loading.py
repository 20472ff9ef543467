"""A file's bytes as text, whichever program saved it."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from fsle.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
ARCHIVE = b"PK\x03\x04"
_OTHER_KINDS = {
    ARCHIVE: "is a spreadsheet or an archive, and text is needed here",
    b"\xd0\xcf\x11\xe0": "is an old or a locked spreadsheet; save it as .xlsx or CSV",
    b"%PDF-": "is a PDF; copy the equations into a text file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251")  # they agree on ASCII
_RIVALS = ("cp1250", "iso8859_2", "cp1251", "cp1253", "gbk", "cp932", "cp949", "cp950")
_POWERS, _FRACTIONS = "¹²³", "¼½¾"
_LETTER = rf"[^\W\d_{_POWERS}{_FRACTIONS}]"
_SIGN = f"[{_POWERS}{_FRACTIONS}×÷·ˆ•–—]"
# A sign where a letter of another code page is as likely: in a word, or short of an operand.
_SUSPECT = re.compile(
    rf"{_SIGN}{_LETTER}{{2}}|{_LETTER}{_SIGN}{_LETTER}|{_LETTER}{{2}}{_SIGN}"
    rf"|{_SIGN}[^\x00-\x7f\s]|[^\x00-\x7f\s]{_SIGN}"
    rf"|(?<![\w)\]|])[{_POWERS}]|[×÷](?! *-?[\w(\[.])"
)


def _encodings(data: bytes) -> list[str]:
    if marked := [name for mark, name in _MARKS if data.startswith(mark)]:
        return marked[:1]
    even, odd = (data[start:2000:2].count(0) for start in (0, 1))
    if max(even, odd) > len(data[:2000]) / 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", *_CODE_PAGES]


def _decoding(data: bytes, name: str) -> tuple[str, str]:
    for start, cause in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{name} {cause}")
    for encoding in _encodings(data):
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding).removesuffix("\x1a")  # the end-of-file mark of DOS
            if not _CONTROL.search(text):
                return text, encoding
    raise InputError(f"{name} is not a text file, or is damaged; save it as UTF-8 text")


def decoded(data: bytes, name: str) -> str:
    """A file in a code page is taken as Western European where that fits."""
    return _decoding(data, name)[0]


def _is_one_script(word: str) -> bool:
    scripts = {unicodedata.name(c, "").split()[0] for c in word if c.isalpha()}
    return len(scripts) < 2 or "LATIN" not in scripts


def other_readings(data: bytes, name: str) -> Iterator[tuple[str, str]]:
    """Code pages, with their texts, in which a sign such as `³` is a letter of a plausible word."""
    text, encoding = _decoding(data, name)
    if encoding not in _CODE_PAGES or not _SUSPECT.search(text):
        return
    for rival in _RIVALS:
        with suppress(UnicodeDecodeError):
            other = data.decode(rival).removesuffix("\x1a")
            if other != text and all(map(_is_one_script, set(re.findall(rf"{_LETTER}+", other)))):
                yield rival, other
