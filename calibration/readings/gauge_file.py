"""A file of gauge readings: a depth column, and U1, U2, … in any order."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from calibration.errors import InputError
from calibration.inversion.measurement import Readings
from calibration.readings.cells import Row, Sheet, decimal_mark, split_sheet
from calibration.readings.text import read_text
from calibration.readings.units import LENGTHS, parse_quantity, unit_factor

MOST_ROWS = 50_000

_COLUMN = re.compile(
    r"(?:(?:hole[ _]?)?depth|[hz]|u[ _]?(?P<gauge>[0-9]{1,3}))"
    r"(?:[ _/]+(?P<bare>[^\s(\[]+)|[ _]*[(\[]\s*(?P<bracketed>[^)\]]*?)\s*[)\]])?",
    re.IGNORECASE,
)
_NO_READING = {"", "-", "na", "n/a", "#n/a", "nan", "null"}


@dataclass(frozen=True)
class _Column:
    index: int
    to_mm: float


def read_readings(path: str | os.PathLike[str]) -> Readings:
    """Read delimited text. Values are mm unless the header gives a unit, as in `U1 [µm]`."""
    # Digits are the same in every Windows code page, and a misread unit is refused.
    text = read_text(Path(path), fallback="cp1252")
    try:
        return _parse(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parse(text: str) -> Readings:
    sheet = split_sheet(text, lambda cell: _COLUMN.fullmatch(cell) is not None)
    if sheet is None:
        raise InputError("no header names the columns. Start with a line like depth_mm,U1,U2,U3.")
    columns, rows = _columns(sheet)
    if len(rows) > MOST_ROWS:
        raise InputError(f"there are {len(rows)} rows, more than the limit of {MOST_ROWS}.")
    for row in rows:
        _check_width(row, sheet, last_needed=max(column.index for column in columns.values()))
    cells = ((row.line, row.cells[column.index]) for row in rows for column in columns.values())
    mark = decimal_mark(cells, sheet.delimiter)

    gauges = [f"U{number}" for number in range(1, len(columns.keys() - {"depth"}) + 1)]
    if absent := [name for name in gauges if name not in columns]:
        raise InputError(f"line {sheet.header.line}: there is no column {absent[0]}.")
    depths, values, warnings = [], [], []
    for row in rows:
        numbers = {name: _millimetres(row, name, column, mark) for name, column in columns.items()}
        depth, readings = numbers.get("depth"), [numbers[name] for name in gauges]
        if depth is not None and not depth > 0:
            _check_zero_row(row, depth, readings)
            continue
        if empty := [name for name in gauges if math.isnan(numbers[name])]:
            warnings.append(f"Line {row.line} has no reading for {', '.join(empty)}: left out.")
        depths.append(depth)
        values.append(readings)
    if not values or not gauges:
        raise InputError(f"there are no readings under the header on line {sheet.header.line}.")
    return Readings(
        depths=np.array(depths) if "depth" in columns else None,
        values=np.array(values),
        warnings=tuple(warnings),
    )


def _columns(sheet: Sheet) -> tuple[dict[str, _Column], list[Row]]:
    """The wanted columns, and the rows of data (less a row of units, if there is one)."""
    matches = {i: m for i, cell in enumerate(sheet.header.cells) if (m := _COLUMN.fullmatch(cell))}
    rows, units_below = sheet.rows, {}
    if rows:
        below = {i: cell.strip("()[]") for i, cell in enumerate(rows[0].cells) if i in matches}
        if below and all(cell.isalpha() for cell in below.values()):
            rows, units_below = rows[1:], below
    columns = {}
    for index, match in matches.items():
        name = f"U{int(match['gauge'])}" if match["gauge"] else "depth"
        where = f"line {sheet.header.line}, column {match[0]!r}"
        if name in columns:
            raise InputError(f"{where}: this is a second column of {name}. Rename one.")
        units = [match["bare"], match["bracketed"], units_below.get(index)]
        try:
            factors = {unit_factor(unit, LENGTHS) for unit in units if unit} or {1.0}
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if len(factors) > 1:
            raise InputError(f"{where}: the next line gives another unit.")
        columns[name] = _Column(index, factors.pop())
    return columns, rows


def _check_width(row: Row, sheet: Sheet, last_needed: int) -> None:
    width = len(sheet.header.cells)
    if len(row.cells) <= last_needed or any(row.cells[width:]):
        cure = "Each row needs a cell under every column, even an empty one."
        if sheet.delimiter == "," and len(row.cells) > width:
            cure = "With decimal commas, separate the columns with semicolons."
        raise InputError(
            f"line {row.line} has {len(row.cells)} cells, but the header has {width}. {cure}"
        )


def _millimetres(row: Row, name: str, column: _Column, mark: str) -> float:
    cell = row.cells[column.index]
    if cell.casefold() in _NO_READING:
        return math.nan
    try:
        own_unit = {unit: 1.0 for unit, factor in LENGTHS.items() if factor == column.to_mm}
        return parse_quantity(cell.replace(mark, "."), own_unit) * column.to_mm
    except InputError:
        raise InputError(
            f"line {row.line}, column {name}: {cell!r} is not a number in the column's unit."
        ) from None


def _check_zero_row(row: Row, depth: float, readings: list[float]) -> None:
    if depth != 0:
        problem = "missing" if math.isnan(depth) else "negative"
        raise InputError(
            f"line {row.line}: the depth is {problem}. Count it down from the surface."
        )
    if np.nan_to_num(readings).any():
        raise InputError(
            f"line {row.line}: the readings at depth 0 are not zero. Readings are changes in "
            "length since before drilling: subtract this row from the others."
        )
