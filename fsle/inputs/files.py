"""The bytes of a path or an open file, unpacked, within a limit."""

import io
import os
import sys
import zlib
from importlib import import_module
from typing import IO, Any, NamedTuple

from fsle.errors import InputError
from fsle.grammar.limits import require_length
from fsle.grammar.source import printable
from fsle.input.values.loading import decoded

FilePath = str | os.PathLike[str]
_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_PACKED = (".gz", ".bz2", ".xz")


class File(NamedTuple):
    name: str  # as errors show it
    data: bytes

    @property
    def text(self) -> str:
        return decoded(self.data, self.name)

    @property
    def suffix(self) -> str:
        """In lower case, and of the file inside a packed one."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in _PACKED else suffix


def _unpacked(data: bytes, name: str, most: int) -> bytes:
    packer = next((module for start, module in _PACKERS.items() if data.startswith(start)), None)
    if packer is None or (packer == "bz2" and data[4:10] != b"1AY&SY"):
        return data
    module: Any = import_module(packer)
    try:
        with module.open(io.BytesIO(data)) as file:
            data = bytes(file.read(most + 1))
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"{name} is damaged, and cannot be unpacked: {error}") from None
    require_length(len(data), most, f"{name}, unpacked,")
    return data


def _content(file: IO[Any], most: int) -> bytes:
    data = file.read(most + 1)
    while len(data) <= most and (more := file.read(most + 1 - len(data))):
        data += more
    return data.encode() if isinstance(data, str) else bytes(data)


def _name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else printable(os.fsdecode(source))
    if not hasattr(source, "read"):
        raise InputError(f"a path or an open file is needed, not {type(source).__name__}")
    name = getattr(source, "name", None)
    return printable(name) if isinstance(name, str) and name else "the open file"


def loaded(source: FilePath | IO[Any], most: int) -> File:
    """The path "-" is standard input. An open file is read from where it stands, and left open."""
    name = _name_of(source)
    try:
        if not isinstance(source, str | os.PathLike):
            data = _content(source, most)
        elif source == "-":
            data = _content(sys.stdin.buffer, most)
        else:
            with open(source, "rb") as file:
                data = _content(file, most)
    except (OSError, ValueError) as error:
        is_text = isinstance(source, str) and "=" in source and not is_file_name(source)
        hint = "; for equations in a string, use parse" * is_text
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name}: {cause}{hint}") from None
    require_length(len(data), most, name)
    return File(name, _unpacked(data, name, most))


def is_file_name(text: str) -> bool:
    """Whether a string that was given for equations or for a path looks like the second."""
    suffix = os.path.splitext(text)[1][1:]
    return "\n" not in text and 1 < len(suffix) < 5 and suffix.isalnum() and suffix[0].isalpha()
