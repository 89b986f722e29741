"""Finding a sheet's columns by name, for files whose columns are few and fixed."""

import re
from collections.abc import Iterable, Mapping

from calibration.errors import InputError
from calibration.readings.columns import UNIT, Column
from calibration.readings.sheet import Sheet


def column_pattern(spellings: Mapping[str, str]) -> re.Pattern[str]:
    names = "|".join(f"(?P<{name}>{spelling})" for name, spelling in spellings.items())
    return re.compile(f"(?:{names}){UNIT}", re.IGNORECASE)


def find_columns(
    sheet: Sheet,
    pattern: re.Pattern[str],
    units: Mapping[str, Mapping[str, float]],
    needed: Iterable[str],
) -> dict[str, Column]:
    """`units` has every column's name. One with no units at all is text."""
    columns: dict[str, Column] = {}
    for index, cell in enumerate(sheet.header):
        if match := pattern.fullmatch(cell):
            name = next(name for name in units if match[name])
            unit = match["bare"] or match["bracketed"]
            add_column(columns, name, Column(index, unit, units[name], not units[name]), sheet)
    for name in needed:
        if name not in columns:
            raise InputError(f"line {sheet.header_line}: there is no column {name}.")
    return columns


def add_column(columns: dict[str, Column], name: str, column: Column, sheet: Sheet) -> None:
    if name in columns:
        raise InputError(
            f"line {sheet.header_line}, column {sheet.header[column.index]!r}: "
            f"this is a second column of {name}. Rename one."
        )
    columns[name] = column
