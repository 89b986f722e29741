"""A job's results as one table for a spreadsheet."""

import math
from collections.abc import Iterator
from pathlib import Path

from calibration.display import Unit, Units, restated
from calibration.inversion.job import JobResult, Outcome
from calibration.inversion.measurement import Stress
from calibration.inversion.profile import QUANTITIES, Level
from calibration.inversion.result import record_of
from calibration.loads import GRADIENTS, IN_PLANE
from calibration.report.job_summary import units_of
from calibration.report.outputs import writing
from calibration.tables.csv_file import Row, write_csv

_DEGREES = Unit("deg", 1.0)
_LAST_COLUMNS = ("checksum", "flags", "warnings", "error")


def write_result_csv(job: JobResult, path: Path) -> None:
    """Write a row for each depth of each test, and rows for the mean and the scatter."""
    units = units_of(job)
    rows = [row for test in job.tests for row in _test_rows(test, units)]
    if not job.is_single:
        rows += _summary_rows(job, units)
    fullest_first = sorted(rows, key=len, reverse=True)
    names = [name for row in fullest_first for name in row if name not in _LAST_COLUMNS]
    empty = dict.fromkeys([*names, *_LAST_COLUMNS], math.nan)
    with writing(path, "csv") as partial:
        write_csv(partial, (empty | row for row in rows), for_excel=True)


def _test_rows(test: Outcome, units: Units) -> Iterator[Row]:
    """Yield one row for each level, or one row that gives the test's error."""
    names = {"test": test.name, "kind": "test"}
    if (found := test.inversion) is None:
        yield names | {"error": test.error}
        return
    record = record_of(found)
    rest: Row = {}
    if record.gradient:
        rest = _gradients(found.stress, units) | _gradients(found.margin, units, "_margin")
    rest |= dict([_cell("resolved_depth", found.resolved_depth, units.length)])
    rest["checksum"] = record.table.checksum
    rest["flags"] = " ".join(dict.fromkeys(flag.code for flag in found.flags))
    rest["warnings"] = " ".join(restated(warning, units) for warning in found.warnings)
    for level in found.profile:
        width = dict([_cell("resolution", level.resolution, units.length)])
        yield names | _depths(level, units) | _estimates(level, units) | width | rest


def _summary_rows(job: JobResult, units: Units) -> Iterator[Row]:
    """Yield a row of the mean and a row of the scatter, for each depth that the tests share."""
    has_gradient = all(record_of(found).gradient for found in job.inversions.values())
    warnings = " ".join(restated(warning, units) for warning in job.warnings)
    for at in job.profile:
        depths = _depths(at.mean, units)
        mean: Row = {"test": "mean", "kind": "mean", **depths, **_estimates(at.mean, units)}
        scatter: Row = {"test": "scatter", "kind": "scatter", **depths}
        pairs = zip(IN_PLANE, at.scatter, strict=True)
        scatter |= dict(_cell(load, value, units.stress) for load, value in pairs)
        if has_gradient and job.stress and job.scatter:
            mean |= _gradients(job.stress, units)
            scatter |= _gradients(job.scatter, units)
        yield from (mean | {"warnings": warnings}, scatter)


def _cell(name: str, value: float, unit: Unit) -> tuple[str, float]:
    """Return a column's name with its unit, and the value in that unit."""
    return f"{name}_{unit.name.replace('/', '_per_')}", float(f"{unit.of(value):.8g}")


def _depths(level: Level, units: Units) -> Row:
    """Return the cells of a level's top and bottom depth."""
    return dict(_cell(end, getattr(level, end), units.length) for end in ("top", "bottom"))


def _estimates(level: Level, units: Units) -> Row:
    """Return the values, and then their 95 % margins."""
    return dict(
        _cell(
            name + suffix,
            getattr(getattr(level, name), part),
            _DEGREES if name == "angle" else units.stress,
        )
        for part, suffix in (("value", ""), ("margin", "_margin"))
        for name in QUANTITIES
    )


def _gradients(stress: Stress, units: Units, suffix: str = "") -> Row:
    """Return the cells of kx and ky, with `suffix` after each name."""
    return dict(_cell(load + suffix, getattr(stress, load), units.slope()) for load in GRADIENTS)
