"""A header and rows of cells: what text files and workbooks both come down to."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

HEADER_WITHIN = 1000  # lines
ROWS_AT_A_TIME = 600  # few enough to stay in the processor's cache
# A spreadsheet's error values, such as #N/A, start with # too.
COMMENT = re.compile(r"^[ \t]*#(?![A-Z/0]+[!?]|(?i:n/?[av])\b).*", re.MULTILINE)

IsColumn = Callable[[str], bool]
"""Whether a header's cell names something that the reader wants."""


NameColumns = Callable[[int], list[str]]
"""The header that a table of so many columns has, if it starts with numbers instead."""

_NUMBER = re.compile(r"\s*[+−-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?\s*")


def are_numbers(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and all(map(_NUMBER.fullmatch, cells))


@dataclass(frozen=True)
class Rows:
    lines: Sequence[int]
    cells: list[list[str]]


@dataclass(frozen=True)
class Sheet:
    preamble: str
    """What stands above the header."""
    header_line: int
    header: list[str]
    chunks: Iterator[Rows]
    delimiter: str
    """Empty for a workbook."""
    has_header: bool = True
    """If not, `header` is assumed, and `header_line` is the one above the first row."""
