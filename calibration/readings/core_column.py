"""Split a sheet that holds several tests, by its column `core`."""

import re
from collections.abc import Mapping
from dataclasses import replace

from calibration.errors import InputError
from calibration.readings.columns import Column, units_in_row
from calibration.readings.sheet import Rows, Sheet

MOST_TESTS = 1000
CORE_HEADER = re.compile(r"core(?:[ _-]?(?:id|name|label|number|no\.?|nr\.?|#))?", re.IGNORECASE)

_Row = tuple[int, list[str]]
"""A line's number and its cells."""


def core_column(sheet: Sheet) -> int | None:
    """Return the index of the column that names each row's core, if there is one."""
    found = [index for index, cell in enumerate(sheet.header) if CORE_HEADER.fullmatch(cell)]
    if len(found) > 1:
        raise InputError(f"line {sheet.header_line}: two columns name the core. Rename one.")
    return found[0] if found else None


def split_by_core(sheet: Sheet, columns: Mapping[str, Column]) -> dict[str, Sheet]:
    """Return a sheet for each core, by name. A sheet that names no core has the one name ""."""
    if (index := core_column(sheet)) is None:
        return {"": sheet}
    rows = [
        (line, cells)
        for chunk in sheet.chunks
        for line, cells in zip(chunk.lines, chunk.cells, strict=True)
        if any(_cell(cells, column.index) for column in columns.values())
    ]
    unit_rows = rows[:1] if rows and units_in_row(rows[0][1], columns) else []
    rows = rows[len(unit_rows) :]
    by_name: dict[str, list[_Row]] = {}
    for name, row in zip(_names(rows, index), rows, strict=True):
        by_name.setdefault(name, list(unit_rows)).append(row)
    if len(by_name) > MOST_TESTS:
        raise InputError(
            f"the file names {len(by_name)} cores, but the limit is {MOST_TESTS}. Split the file."
        )
    return {name: _with_rows(sheet, own) for name, own in (by_name or {"": []}).items()}


def _cell(cells: list[str], index: int) -> str:
    """Return a cell's text without outer spaces, or "" if the row is too short to have it."""
    return cells[index].strip() if index < len(cells) else ""


def _names(rows: list[_Row], index: int) -> list[str]:
    """Name each row's core. Merged cells leave a name on only the first row of its block."""
    written = [_cell(cells, index) for _, cells in rows]
    _check_spelling(written)
    if all(written) or not any(written):
        return written
    named = [name for name in written if name]
    if not written[0] or len(set(named)) < len(named):
        line = rows[written.index("")][0]
        raise InputError(f"line {line} names no core. Give every row its core's name.")
    names: list[str] = []
    for name in written:
        names.append(name or names[-1])
    return names


def _check_spelling(names: list[str]) -> None:
    """Refuse "C1" beside "c 1", which would split one core into two tests."""
    first_spelling: dict[str, str] = {}
    for name in names:
        other = first_spelling.setdefault(re.sub(r"[\s_]|\.0+$", "", name).casefold(), name)
        if other != name:
            raise InputError(
                f"the cores {other!r} and {name!r} look like one core. Spell them alike if they "
                "are one, or give them clearly different names."
            )


def _with_rows(sheet: Sheet, rows: list[_Row]) -> Sheet:
    """Return a copy of a sheet that holds only the given rows."""
    chunk = Rows([line for line, _ in rows], [cells for _, cells in rows])
    return replace(sheet, chunks=iter([chunk] if rows else []))
