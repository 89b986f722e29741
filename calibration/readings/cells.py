"""Delimited text to a header and rows of cells, and the decimal mark they use."""

import csv
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from calibration.errors import InputError

_DELIMITERS = ("\t", ";", ",", "|", " ")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}\s*[^\W\d]*"


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    header: Row
    rows: list[Row]
    delimiter: str


def split_sheet(text: str, is_column: Callable[[str], bool]) -> Sheet | None:
    """The table under the line that names the most wanted columns; None if no line names two.

    Titles above it, blank rows and lines that start with # are passed over.
    """
    lines = ["" if line.lstrip().startswith("#") else line for line in text.split("\n")]
    found, start, delimiter = 1, None, ""
    for index, line in enumerate(lines[:1000]):
        for candidate in _DELIMITERS:
            count = sum(map(is_column, _header_cells(line[:10_000], candidate)))
            if count > found:
                found, start, delimiter = count, index, candidate
    if start is None:
        return None
    header = Row(start + 1, _header_cells(lines[start], delimiter))
    reader = csv.reader(
        (f"{line.strip(' ')}\n" for line in lines[start + 1 :]),
        delimiter=delimiter,
        skipinitialspace=True,
    )
    rows, line_number = [], header.line + 1
    try:
        for cells in reader:
            if any(map(_swallows_a_row, cells)):
                raise InputError(f"line {line_number}: a quotation mark is not closed.")
            if any(cell.strip() for cell in cells):
                rows.append(Row(line_number, [cell.strip() for cell in cells]))
            line_number = header.line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line_number}: {error}.") from error
    return Sheet(header, rows, delimiter)


def _header_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit in brackets belongs to the name before it
        return [cell.strip('"') for cell in re.findall(r"\S+(?: +[(\[]\S*[)\]])?", line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _swallows_a_row(cell: str) -> bool:
    """A quoted note may run over lines, but not over ones that hold readings."""
    later_lines = cell.split("\n")[1:]
    return any(len(re.findall(r"[0-9][\t;,| ]", line)) > 1 for line in later_lines)


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """The decimal mark that the numbers, given with their lines, all agree on."""
    cells = list(cells)
    marked = {mark: [(n, cell) for n, cell in cells if mark in cell] for mark in ".,"}
    if marked["."] and marked[","]:
        (line, point), (other_line, comma) = marked["."][0], marked[","][0]
        raise InputError(
            f"line {other_line} has {comma!r} and line {line} has {point!r}. "
            "Use one decimal mark, and no thousands separators."
        )
    mark = "," if marked[","] else "."
    may_group = mark == "," or delimiter == ";"
    if may_group and marked[mark] and all(re.fullmatch(_GROUPED, c) for _, c in marked[mark]):
        line, cell = marked[mark][0]
        raise InputError(
            f"line {line}: {mark!r} in {cell!r} could mark decimals or thousands. "
            "Remove thousands separators, or write one more decimal."
        )
    return mark
