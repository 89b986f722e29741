"""Read a file of gauge readings: a depth column, and U1, U2, … or e1, e2, … in any order."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np

from calibration.errors import InputError
from calibration.inversion.instruments.layouts import gauge_names
from calibration.inversion.measurement import Readings
from calibration.readings.column_choice import ColumnChoice, MissingColumn
from calibration.readings.columns import Numbers, read_columns
from calibration.readings.core_column import core_column, split_by_core
from calibration.readings.depths import drilled_rows
from calibration.readings.gauge_columns import (
    NO_HEADER,
    GaugeColumns,
    gauge_columns,
    gauge_vocabulary,
)
from calibration.readings.reader import open_sheet
from calibration.readings.sheet import Sheet
from calibration.readings.source import Source, full_name, short_name
from calibration.readings.strains import STRAIN_UNITS, from_bridges, in_microstrain
from calibration.readings.totals import less_zero_row, summed
from calibration.units import BRIDGE, LENGTHS, STRAINS, is_unit_of, unit_factor

LARGEST_FILE = 20_000_000  # bytes
MOST_ROWS = 50_000
_MOST_WARNINGS = 20


@dataclass(frozen=True, kw_only=True)
class GaugeOptions:
    """How to read a file. `read_readings` describes each option."""

    sheet: str | None = None
    strain_unit: str | None = None
    columns: ColumnChoice = None
    increments: bool = False
    flip_sign: bool = False
    gauge_factor: float | None = None


def read_readings(
    path: Source,
    *,
    sheet: str | None = None,
    strain_unit: str | None = None,
    columns: ColumnChoice = None,
    increments: bool = False,
    flip_sign: bool = False,
    gauge_factor: float | None = None,
) -> Readings:
    """Read the gauge readings of one test.

    Parameters
    ----------
    path
        A text file, a workbook or a DataFrame, with the columns depth and U1, U2, … or e1, e2, ….
        A header may give a unit, as in `U1 [µm]`. A row at depth 0 is subtracted from the others.
        A column named `reference` holds an undisturbed gauge, whose drift is removed.
    sheet
        The worksheet to read, if several hold readings.
    strain_unit
        "auto", "microstrain" or "strain". Giving it says that the file holds strains, and sets
        their unit if the header has none. With this option, the file needs no header.
    columns
        Which column holds what, as in "depth=Tiefe,U1=3[um]" or {"depth": "Tiefe", "U1": 3}. A
        number counts columns from 1.
    increments
        If true, each row is the change since the row before, so the rows are added up.
    flip_sign
        If true, the file counts a shortening as positive, so every sign is reversed.
    gauge_factor
        The gauge factor, for readings that are the output of quarter bridges in mV/V.

    Returns
    -------
    Readings
        Depths and elongations in mm, or strains in microstrain.

    Examples
    --------
    >>> read_readings("examples/incremental-constant.csv").depths.tolist()
    [10.0, 20.0, 30.0, 40.0]
    """
    options = GaugeOptions(
        sheet=sheet,
        strain_unit=strain_unit,
        columns=columns,
        increments=increments,
        flip_sign=flip_sign,
        gauge_factor=gauge_factor,
    )
    with _open(path, options) as found:
        readings = _read(found, path, options)
        if core_column(found) is None:
            return readings
    warning = (
        "The column core is ignored, so all rows count as one test. "
        "Use invert_job to treat each core as its own test."
    )
    return replace(readings, warnings=(*readings.warnings, warning))


def read_cores(path: Source, options: GaugeOptions) -> dict[str, Readings | InputError]:
    """Return each core's readings by its name, or its `InputError` if its rows are faulty."""
    cores: dict[str, Readings | InputError] = {}
    with _open(path, options) as found:
        columns = gauge_columns(found, prefers_strains=options.strain_unit is not None).columns
        for name, part in split_by_core(found, columns).items():
            try:
                cores[name] = _read(part, path, options)
            except MissingColumn:
                raise
            except InputError as error:
                cores[name] = InputError(f"{full_name(path)}: {error}")
    return cores


def _open(path: Source, options: GaugeOptions) -> AbstractContextManager[Sheet]:
    """Find the table of readings in a file."""
    unit = options.strain_unit
    if unit not in (None, *STRAIN_UNITS):
        raise InputError(f"--strain-unit is {unit!r}, but must be in {STRAIN_UNITS}.")
    return open_sheet(
        path,
        gauge_vocabulary(prefers_strains=unit is not None),
        largest=LARGEST_FILE,
        sheet_name=options.sheet,
        columns=options.columns,
        unnamed=(lambda count: ["depth", *gauge_names(count - 1, True)]) if unit else None,
    )


def _read(sheet: Sheet, path: Source, options: GaugeOptions) -> Readings:
    """Take all of a sheet's rows as one test."""
    found = gauge_columns(sheet, prefers_strains=options.strain_unit is not None)
    numbers = read_columns(sheet, found.columns, LENGTHS, MOST_ROWS)
    if not (sheet.has_header or sheet.chosen) and (np.diff(numbers.values["depth"]) < 0).any():
        raise MissingColumn(
            "there is no header, and the first column is no depth, because its values decrease. "
            f"{NO_HEADER}"
        )
    per_length = not found.are_strains and _are_strains(numbers, found.with_reference)
    values, assumed, doubts = _converted(numbers, found, per_length, options)
    depths, lines = None, numbers.lines
    notes: list[str] = []
    if "depth" in numbers.values:
        depths = numbers.values["depth"] * unit_factor(numbers.units["depth"] or "", LENGTHS)
        drilled = drilled_rows(depths, lines)
        values, notes = less_zero_row(values, drilled, lines, options.increments)
        depths, lines = depths[drilled], lines[drilled]
    if options.increments:
        values = summed(values, depths, lines, found.with_reference)
        notes.append("The rows are increments, and are added up.")
    if options.flip_sign:
        values = -values
        notes.append("The readings' signs are turned.")
    if options.gauge_factor:
        notes.append(
            "The readings are from quarter bridges, "
            f"with a gauge factor of {options.gauge_factor:g}."
        )
    if per_length:
        notes.append("Each strain is multiplied by the distance between its gauge's two points.")
    given = {"sheet": options.sheet, "strain unit": options.strain_unit}
    given |= {"increments": "added up" if options.increments else None}
    given |= {"signs": "turned" if options.flip_sign else None}
    dropped = {"missing readings": np.isnan(values).sum()}
    return Readings(
        depths=depths,
        values=values[:, : len(found.gauges)],
        reference=values[:, -1] if "reference" in found.columns else None,
        warnings=(*found.warnings, *_gap_warnings(values, lines, found.with_reference), *doubts),
        are_strains=found.are_strains,
        per_length=per_length,
        given={name: value for name, value in given.items() if value and value != "auto"},
        files=(short_name(path),),
        origins=(numbers.origin(path, {"depth": "mm"} | assumed, dropped, notes),),
    )


def _are_strains(numbers: Numbers, gauges: list[str]) -> bool:
    """Return whether the readings of pairs of points are in a unit of strain. Refuse a mixture."""
    kinds = {is_unit_of(numbers.units[name], STRAINS) for name in gauges}
    if len(kinds) > 1:
        raise InputError("some gauges are in a unit of strain, and some are not. Use one kind.")
    return kinds.pop()


def _converted(
    numbers: Numbers, found: GaugeColumns, per_length: bool, options: GaugeOptions
) -> tuple[np.ndarray, dict[str, str], list[str]]:
    """Return the readings, the units that were assumed, and any warnings.

    The readings are in mm or microstrain, with shape (row, gauge).
    """
    gauges = found.with_reference
    if options.gauge_factor is not None or any(
        is_unit_of(numbers.units[n], BRIDGE) for n in gauges
    ):
        return np.column_stack(from_bridges(numbers, gauges, options.gauge_factor)), {}, []
    if found.are_strains or per_length:
        columns, assumed, doubts = in_microstrain(numbers, gauges, options.strain_unit or "auto")
        return np.column_stack(columns), assumed, doubts
    columns = [numbers.values[n] * unit_factor(numbers.units[n] or "", LENGTHS) for n in gauges]
    return np.column_stack(columns), dict.fromkeys(gauges, "mm"), _unit_doubts(numbers)


def _gap_warnings(values: np.ndarray, lines: np.ndarray, gauges: list[str]) -> list[str]:
    """Return a warning for each of the first lines that lack a reading, and count the rest."""
    gaps = np.flatnonzero(np.isnan(values).any(axis=1))
    warnings = [
        f"Line {lines[row]} has no reading for "
        f"{', '.join(np.compress(np.isnan(values[row]), gauges))}: left out."
        for row in gaps[:_MOST_WARNINGS]
    ]
    if len(gaps) > _MOST_WARNINGS:
        warnings.append(f"{len(gaps) - _MOST_WARNINGS} more lines lack a reading.")
    return warnings


def _unit_doubts(numbers: Numbers) -> list[str]:
    """Warn of a column that has no unit, and so is read as mm, beside columns in other units."""
    bare = [name for name, unit in numbers.units.items() if not unit]
    others = {unit_factor(unit, LENGTHS) for unit in numbers.units.values() if unit} - {1.0}
    is_usual = bare == ["depth"] and others == {LENGTHS["µm"]}
    if not bare or not others or is_usual:
        return []
    return [f"The header gives no unit for {', '.join(bare)}: read as mm, unlike other columns."]
