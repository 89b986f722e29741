"""Read a sheet's wanted columns as numbers, with their units."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from calibration.errors import InputError
from calibration.inversion.origin import Origin, UsedColumn
from calibration.readings.body_rows import NO_READING, Body
from calibration.readings.decimal_marks import DecimalMarks
from calibration.readings.header_units import unit_in_preamble
from calibration.readings.sheet import Rows, Sheet, is_number
from calibration.readings.source import Source, short_name
from calibration.units import parse_quantity, unit_factor

_AS_NAN = {spell(word): "nan" for word in NO_READING for spell in (str.lower, str.upper)}
_MOST_NAMED = 8
_TRUTH = {"true": 1.0, "false": 0.0}
_PLAIN_NUMBERS = b"0123456789+-.eE \nnaNA"


@dataclass(frozen=True)
class Column:
    """A column to be read: where it stands in the sheet, and how to interpret its cells."""

    index: int
    unit: str | None
    """The column's unit as the header gives it, or None if the header gives none."""
    units: Mapping[str, float] | None = None
    """The units that this column may have, if they differ from those of the other columns."""
    is_text: bool = False
    is_mark: bool = False
    """Whether the column only marks the quality of a row, so that its unit does not matter."""


@dataclass(frozen=True, eq=False)
class Numbers:
    """The wanted columns of a whole sheet."""

    lines: np.ndarray
    values: Mapping[str, np.ndarray]
    """Each column's values, in that column's own unit. NaN stands for an empty cell."""
    units: Mapping[str, str | None]
    """Each column's unit as the file states it, or None if it states none."""
    headers: Mapping[str, str]
    format: str
    notes: tuple[str, ...]

    def origin(
        self,
        source: Source,
        units: Mapping[str, str],
        dropped: Mapping[str, int],
        notes: Sequence[str] = (),
    ) -> Origin:
        """Describe how the file was read. `units` are those assumed where the file states none."""
        return Origin(
            file=short_name(source),
            format=self.format,
            columns={
                name: UsedColumn(header, self.units[name] or units.get(name, ""))
                for name, header in self.headers.items()
            },
            dropped={reason: int(count) for reason, count in dropped.items() if count},
            notes=(*self.notes, *notes),
        )


def read_columns(
    sheet: Sheet, columns: Mapping[str, Column], units: Mapping[str, float], most_rows: int
) -> Numbers:
    """Read every row that has something in a wanted column."""
    columns = {name: replace(one, units=one.units or units) for name, one in columns.items()}
    measured = [one.index for one in columns.values() if not (one.is_text or one.is_mark)]
    body = Body(sheet, [one.index for one in columns.values()], measured)
    marks, found_units, count = DecimalMarks(), None, 0
    lines: list[np.ndarray] = []
    notes: list[str] = []
    parts: dict[str, list[np.ndarray]] = {name: [] for name in columns}
    for rows in body:
        if found_units is None:
            found_units, rows = _units(sheet, columns, rows, notes)
        lines.append(np.asarray(rows.lines, dtype=int))
        if count + len(rows.lines) > most_rows:
            raise InputError(
                f"there are more rows than the limit of {most_rows:,}. Export fewer rows."
            )
        for name, column in columns.items():
            cells = list(map(itemgetter(column.index), rows.cells))
            if column.is_text:
                parts[name].append(np.array([cell.strip() for cell in cells], dtype=str))
                continue
            cells = marks.plain(name, cells, rows.lines, count)
            parser = _Parser(name, column, found_units[name], sheet.missing)
            parts[name].append(parser.numbers(cells, rows.lines))
        count += len(rows.lines)
    if found_units is None or not count:
        raise InputError(f"there are no readings under the header on line {sheet.header_line}.")
    values = {name: np.concatenate(parts.pop(name)) for name in columns}
    marks.settle(values, sheet.delimiter)
    notes += _blank_sentinels(values, sheet)
    if body.footer_line is not None:
        _check_footer(body, columns, found_units)
        notes.append(f"The text from line {body.footer_line} on is passed over.")
    used = {column.index for column in columns.values()}
    if others := [f'"{name}"' for i, name in enumerate(sheet.names) if name and i not in used]:
        more = ", …" if len(others) > _MOST_NAMED else ""
        notes.append(f"Not used: {', '.join(others[:_MOST_NAMED])}{more}.")
    headers = {n: sheet.names[c.index] or f"column {c.index + 1}" for n, c in columns.items()}
    return Numbers(np.concatenate(lines), values, found_units, headers, sheet.format, tuple(notes))


def _check_footer(
    body: Body, columns: Mapping[str, Column], units: Mapping[str, str | None]
) -> None:
    """Refuse a table whose units stand only below it, where they would be passed over."""
    below = replace(body.sheet, preamble="\n".join(body.footer))
    for name, column in columns.items():
        if not (units[name] or column.is_text or column.is_mark):
            known = column.units or {}
            unit = unit_in_preamble(below, column.index, known)
            if unit and unit_factor(unit, known) != 1:
                raise InputError(
                    f"the text from line {body.footer_line} on gives the unit {unit}, but the "
                    f"header gives none for {name}. Write it there, as in {name} [{unit}]."
                )


def _blank_sentinels(values: Mapping[str, np.ndarray], sheet: Sheet) -> list[str]:
    """Replace the format's codes for a missing reading with NaN, in place, and return notes."""
    notes = []
    for sentinel in filter(is_number, sheet.missing):
        found = [(one, one == float(sentinel)) for one in values.values() if one.dtype == float]
        if any(is_sentinel.any() for _, is_sentinel in found):
            notes.append(f"A value of {sentinel} marks a missing reading in this format.")
        for column, is_sentinel in found:
            column[is_sentinel] = np.nan
    return notes


def units_in_row(cells: list[str], columns: Mapping[str, Column]) -> dict[str, str]:
    """Return each column's unit if this is a row of units, and nothing if it is not."""
    texts = {
        name: cells[column.index].strip().strip("()[]")
        for name, column in columns.items()
        if not (column.is_text or column.is_mark) and column.index < len(cells)
    }
    words = {name: text for name, text in texts.items() if text.casefold() not in NO_READING}
    are_units = (re.fullmatch(r'[^\W\d][^\d]*2?|[%°"]', word) for word in words.values())
    return words if all(are_units) else {}


def _units(
    sheet: Sheet, columns: Mapping[str, Column], rows: Rows, notes: list[str]
) -> tuple[dict[str, str | None], Rows]:
    """Return each column's unit, and the rows without their first if that is a row of units."""
    below = units_in_row(rows.cells[0], columns)
    if below:
        rows = Rows(rows.lines[1:], rows.cells[1:])
    found: dict[str, str | None] = dict.fromkeys(columns)
    above = []
    for name, column in columns.items():
        if column.is_text or column.is_mark:
            continue
        known = column.units or {}
        given = [unit for unit in (column.unit, below.get(name)) if unit]
        try:
            if len({unit_factor(unit, known) for unit in given}) > 1:
                raise InputError("the next line gives another unit. Keep only the right one.")
        except InputError as error:
            where = f"line {sheet.header_line}, column {sheet.names[column.index]!r}"
            raise InputError(f"{where}: {error}") from None
        if (
            not given
            and "%" in known
            and any(row[column.index].endswith("%") for row in rows.cells)
        ):
            given = ["%"]
        unit = None if given else unit_in_preamble(sheet, column.index, known)
        # The preamble may name a unit smaller than mm. That is for movements, never for the depth.
        if unit and (name != "depth" or unit_factor(unit, known) >= 1):
            given = [unit]
            above.append(name)
        found[name] = given[0] if given else None
    if above:
        notes.append(f"The units of {', '.join(above)} are from the text above the header.")
    return found, rows


@dataclass(frozen=True)
class _Parser:
    """Turns one column's cells into numbers in the column's unit."""

    name: str
    column: Column
    unit: str | None
    missing: Sequence[str]

    def numbers(self, cells: list[str], lines: Sequence[int]) -> np.ndarray:
        """Return the values of some cells, with NaN for each missing reading."""
        text = "\n".join(map(_AS_NAN.get, cells, cells)).replace(",", ".")
        # Under a header with no unit, a bare number among percentages could be either.
        needs_sign = self.unit == "%" and not self.column.unit and "%" in text
        # Nearly all columns hold plain numbers, which numpy converts quickly.
        if not text.encode(errors="replace").translate(None, _PLAIN_NUMBERS):
            try:
                values = np.array(text.split("\n"), dtype=float)
            except ValueError:
                pass
            else:
                if len(values) == len(cells) and not np.isinf(values).any():
                    return values
        units, pairs = self._cell_units(), zip(cells, lines, strict=True)
        return np.array([self._one(cell.strip(), line, units, needs_sign) for cell, line in pairs])

    def _cell_units(self) -> dict[str, float]:
        """Return the units that a cell may repeat. A plain strain may also be shown in per cent."""
        known = self.column.units or {}
        if self.unit is None and not known.keys() >= {"mm"}:
            return {}
        factor = unit_factor(self.unit or "", known)
        units = {unit: 1.0 for unit in known if known[unit] == factor}
        return units | {"%": 0.01} if "strain" in units else units

    def _one(self, cell: str, line: int, units: Mapping[str, float], needs_sign: bool) -> float:
        """Parse one cell. If `needs_sign`, refuse a number other than 0 that lacks a % sign."""
        word, where = cell.casefold(), f"line {line}, column {self.name}"
        if word in NO_READING or word in self.missing:
            return math.nan
        if self.column.is_mark and word in _TRUTH:
            return _TRUTH[word]
        if cell.startswith("="):
            raise InputError(
                f"{where}: the formula {cell} has no saved value. Open the file in a spreadsheet "
                "program, and save it again."
            )
        try:
            value = parse_quantity(
                cell.replace(",", "."), {"%": 1} if self.column.is_mark else units
            )
        except InputError:
            raise InputError(
                f"{where}: {cell!r} is not a number in the column's unit. "
                "Correct it, or leave the cell empty."
            ) from None
        if needs_sign and value and not cell.endswith("%"):
            raise InputError(
                f"{where}: {cell!r} has no per cent sign, but other cells do. "
                "Write every cell of the column in the same way."
            )
        return value
