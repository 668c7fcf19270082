"""Text files as people save them."""

import re
from pathlib import Path

from charset_normalizer import from_bytes
from charset_normalizer.utils import any_specified_encoding

from solver.errors import InputError
from solver.notices import warn

# The library goes by how much a text is like prose, which a table is not. So a valid UTF-8 or a byte-order mark wins.
_PREFERENCE = {"utf_8": 0, "utf_16": 0, "utf_32": 0, "utf_16_le": 2, "utf_16_be": 2}  # a code page has 1
_UNICODE = list(_PREFERENCE)
MOST_MESS = 3.0  # UTF-16 that is taken for single bytes has 4


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    return as_text(path, read_bytes(path), encoding)


def as_text(path: Path, data: bytes, encoding: str | None) -> str:
    """With plain line ends and no byte-order mark."""
    try:
        text = data.decode(encoding) if encoding else _decode(path, data)
    except LookupError:
        raise InputError(f"'{encoding}' is not a known encoding. Try a name such as cp1250 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not {error.encoding} text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Save it as CSV or xlsx.")
    return re.sub(r"\r\r?\n?(?<=\n)|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def _decode(path: Path, data: bytes) -> str:
    """Among more code pages than one, the library often takes the wrong one for a short file."""
    declared = any_specified_encoding(data) if data.lstrip().startswith(b"<?xml") else None
    code_page = "cp1252" if declared in (None, *_UNICODE) else declared
    matches = from_bytes(
        data, threshold=MOST_MESS, cp_isolation=[*_UNICODE, str(code_page)], preemptive_behaviour=False
    )
    best = min(matches, key=lambda match: _PREFERENCE.get(match.encoding, 1), default=None)
    if best is None:
        raise InputError(f"{path}: not a text file. Save it as CSV in UTF-8, or as xlsx.")
    if best.encoding not in _UNICODE:
        warn(f"{path} is not UTF-8, and was read as {best.encoding.replace('cp125', 'Windows-125')}.")
    return str(best)


def content_lines(text: str) -> list[tuple[int, str]]:
    """Numbered lines, without blank ones and # comments."""
    lines = ((number, line.partition("#")[0].strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, line) for number, line in lines if line.strip(";, \t")]
