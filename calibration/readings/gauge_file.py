"""A file of gauge readings: a depth column, and U1, U2, … in any order."""

import os
import re
from pathlib import Path

import numpy as np

from calibration.errors import InputError
from calibration.inversion.measurement import Readings
from calibration.readings.columns import BRACKETED_UNIT, Column, Numbers, read_columns
from calibration.readings.depths import DEPTH, drilled_rows
from calibration.readings.reader import open_sheet
from calibration.readings.sheet import Sheet
from calibration.readings.units import LENGTHS, unit_factor

LARGEST_FILE = 20_000_000  # bytes
MOST_ROWS = 50_000
_MOST_WARNINGS = 20

_COLUMN = re.compile(
    rf"(?:{DEPTH}|z|u[ _]?(?P<gauge>[0-9]{{1,3}}))(?:[ _/]+(?P<bare>[^\s(\[]+)|{BRACKETED_UNIT})?",
    re.IGNORECASE,
)
_NO_HEADER = (
    "Start with a line like depth_mm,U1,U2,U3: changes in length, not strains. "
    "For a field from image correlation, leave out --layout."
)


def read_readings(path: str | os.PathLike[str], *, sheet: str | None = None) -> Readings:
    """Read text or a workbook. Values are mm unless the header gives a unit, as in `U1 [µm]`."""
    with open_sheet(
        Path(path),
        lambda cell: _COLUMN.fullmatch(cell) is not None,
        largest=LARGEST_FILE,
        no_header=_NO_HEADER,
        sheet_name=sheet,
    ) as found:
        return _readings(read_columns(found, _columns(found), LENGTHS, MOST_ROWS))


def _columns(sheet: Sheet) -> dict[str, Column]:
    columns = {}
    for index, cell in enumerate(sheet.header):
        if match := _COLUMN.fullmatch(cell):
            name = f"U{int(match['gauge'])}" if match["gauge"] else "depth"
            if name in columns:
                raise InputError(
                    f"line {sheet.header_line}, column {cell!r}: "
                    f"this is a second column of {name}. Rename one."
                )
            columns[name] = Column(index, match["bare"] or match["bracketed"])
    for name in _gauges(len(columns.keys() - {"depth"})):
        if name not in columns:
            raise InputError(f"line {sheet.header_line}: there is no column {name}.")
    return columns


def _gauges(count: int) -> list[str]:
    return [f"U{number}" for number in range(1, count + 1)]


def _readings(numbers: Numbers) -> Readings:
    mm = {n: v * unit_factor(numbers.units[n] or "", LENGTHS) for n, v in numbers.values.items()}
    depths, lines = mm.pop("depth", None), numbers.lines
    gauges = _gauges(len(mm))
    values = np.column_stack([mm[name] for name in gauges])
    if depths is not None:
        drilled = drilled_rows(depths, values, lines)
        depths, values, lines = depths[drilled], values[drilled], lines[drilled]
    gaps = np.flatnonzero(np.isnan(values).any(axis=1))
    warnings = [
        f"Line {lines[row]} has no reading for "
        f"{', '.join(np.compress(np.isnan(values[row]), gauges))}: left out."
        for row in gaps[:_MOST_WARNINGS]
    ]
    if len(gaps) > _MOST_WARNINGS:
        warnings.append(f"{len(gaps) - _MOST_WARNINGS} more lines lack a reading.")
    return Readings(depths=depths, values=values, warnings=(*warnings, *_unit_doubts(numbers)))


def _unit_doubts(numbers: Numbers) -> list[str]:
    """A column with no unit is in mm, which may surprise where its neighbours are not."""
    bare = [name for name, unit in numbers.units.items() if not unit]
    others = {unit_factor(unit, LENGTHS) for unit in numbers.units.values() if unit} - {1.0}
    is_usual = bare == ["depth"] and others == {LENGTHS["µm"]}
    if not bare or not others or is_usual:
        return []
    return [f"The header gives no unit for {', '.join(bare)}: read as mm, unlike other columns."]
