"""Delimited text to a sheet, a few hundred rows at a time."""

import csv
import itertools
import re
from collections.abc import Iterator

from calibration.errors import InputError
from calibration.readings.sheet import (
    COMMENT,
    HEADER_WITHIN,
    ROWS_AT_A_TIME,
    IsColumn,
    NameColumns,
    Rows,
    Sheet,
    are_numbers,
)

_DELIMITERS = ("\t", ";", ",", "|", " ")


def delimited_sheet(
    blocks: Iterator[str], is_column: IsColumn, unnamed: NameColumns | None
) -> Sheet | None:
    """The table under the line that names the most wanted columns; None if no line names two.

    Titles above it and lines that start with # are passed over, but the header may start with #.
    """
    head = ""
    while head.count("\n") < HEADER_WITHIN and (block := next(blocks, None)) is not None:
        head += block
    lines = head.split("\n", HEADER_WITHIN)
    best, start, delimiter = (1, True), None, ""
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        for candidate in _DELIMITERS:
            score = sum(map(is_column, _header_cells(line, candidate))), not COMMENT.match(line)
            # Of two commented headers, the lower is the table's.
            if score > best or (score == best and not score[1] and index != start):
                best, start, delimiter = score, index, candidate
    if start is None:
        return unnamed and _without_header(lines, blocks, unnamed)
    if delimiter == " " and _is_tabbed(lines[start : start + 2], is_column):
        delimiter = "\t"
    body = itertools.chain(["\n".join(lines[start + 1 :])], blocks)
    return Sheet(
        preamble="\n".join(lines[:start]),
        header_line=start + 1,
        header=_header_cells(lines[start], delimiter),
        chunks=_chunks(body, delimiter, header_line=start + 1),
        delimiter=delimiter,
    )


def _is_tabbed(header_and_row: list[str], is_column: IsColumn) -> bool:
    """Split at spaces, a name like "Cut depth" gives one more wanted column, in the wrong place."""
    header, *row = (line.split("\t") for line in header_and_row)
    is_aligned = [len(cells) for cells in row] == [len(header)]
    is_shifted = is_aligned and len(_header_cells(header_and_row[0], " ")) != len(row[0])
    return is_shifted and sum(is_column(cell.strip()) for cell in header) > 1


def _without_header(lines: list[str], blocks: Iterator[str], unnamed: NameColumns) -> Sheet | None:
    """Only if the first line that is no comment holds nothing but numbers."""
    start = next((i for i, line in enumerate(lines) if line.strip() and not COMMENT.match(line)), 0)
    splits = {mark: _header_cells(lines[start].strip(), mark) for mark in _DELIMITERS}
    delimiter = next((mark for mark, cells in splits.items() if are_numbers(cells)), None)
    if delimiter is None:
        return None
    chunks = _chunks(itertools.chain(["\n".join(lines[start:])], blocks), delimiter, start)
    return Sheet("", start, unnamed(len(splits[delimiter])), chunks, delimiter, has_header=False)


def _header_cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^ *#+ *(?=[\w\"])", "", line[:10_000])
    if delimiter == " ":  # a unit in brackets belongs to the name before it
        return [cell.strip('"') for cell in re.findall(r"\S+(?: +[(\[]\S*[)\]])?", line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _chunks(blocks: Iterator[str], delimiter: str, header_line: int) -> Iterator[Rows]:
    lines = itertools.chain.from_iterable(_lines(block, delimiter) for block in blocks)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    while True:
        first = header_line + reader.line_num + 1
        cells: list[list[str]] = []
        try:
            cells.extend(itertools.islice(reader, ROWS_AT_A_TIME))
        except csv.Error as error:
            line = _line_numbers([*cells, []], first)[-1]
            raise InputError(f"line {line}: {error}. Is a quotation mark not closed?") from error
        if not cells:
            return
        after = header_line + reader.line_num + 1
        is_line_a_row = after - first == len(cells)
        yield Rows(range(first, after) if is_line_a_row else _line_numbers(cells, first), cells)


def _lines(block: str, delimiter: str) -> list[str]:
    if not block:
        return []
    block = block.removesuffix("\n")
    lines = (COMMENT.sub("", block) if "#" in block else block).split("\n")
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    return [f"{line}\n" for line in lines] if '"' in block else lines


def _line_numbers(rows: list[list[str]], line: int) -> list[int]:
    """Where each row starts, when quoted notes run over lines."""
    numbers = []
    for cells in rows:
        if any(map(_swallows_a_row, cells)):
            raise InputError(f"line {line}: a quotation mark is not closed.")
        numbers.append(line)
        line += 1 + sum(cell.count("\n") for cell in cells)
    return numbers


def _swallows_a_row(cell: str) -> bool:
    """A quoted note may run over lines, but not over ones that hold readings."""
    later_lines = cell.split("\n")[1:]
    return any(len(re.findall(r"[0-9][\t;,| ]", line)) > 1 for line in later_lines)
