"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from calibration.errors import InputError

LARGEST_FILE = 20_000_000  # bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_PLAIN = _FULL_WIDTH | {0x2212: "-", 0xA0: " ", 0x202F: " ", 0xFEFF: "", 0x200B: ""}


def read_text(path: Path, fallback: str) -> str:
    """The file's text, with plain newlines, spaces, digits and minus signs.

    What is not Unicode is decoded as `fallback`, with U+FFFD for bytes that it cannot decode.
    """
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if len(raw) > LARGEST_FILE:
        raise InputError(f"{path} is larger than the limit of {LARGEST_FILE // 10**6} MB.")
    text = _decode(raw, fallback)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save a spreadsheet as CSV first.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return text.translate(_PLAIN)


def _decode(raw: bytes, fallback: str) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    # UTF-16 without a mark: every other byte of Latin text is zero.
    for zeros, encoding in ((raw[1::2], "utf-16-le"), (raw[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return raw.decode(encoding, errors="replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode(fallback, errors="replace")
