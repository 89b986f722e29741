"""A table's derived numbers as CSV, with 17 digits and every axis named in a column."""

import csv
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from calibration.atomic import replacing
from calibration.parameters import HOLES, csv_name
from calibration.tables.constants import NAMES
from calibration.tables.table import Table
from calibration.tables.variables import Group

Row = dict[str, float | str]


def write_csv_files(table: Table, folder: Path) -> list[Path]:
    """Write a file for each derived group, and remove an earlier table's that this one lacks."""
    folder.mkdir(parents=True, exist_ok=True)
    layouts = {"constants": _constants, "polynomials": _polynomials, "influence": _influence}
    written = []
    for hole, (kind, rows_of) in itertools.product(HOLES, layouts.items()):
        path = folder / csv_name(hole, kind)
        if f"{hole}/{kind}" not in table.groups:
            path.unlink(missing_ok=True)
            continue
        rows = list(rows_of(table.groups[f"{hole}/{kind}"]))
        with replacing(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(rows[0])
            writer.writerows([_cell(name, value) for name, value in row.items()] for row in rows)
        written.append(path)
    return written


def _cell(name: str, value: float | str) -> str:
    """Results get 17 digits. Coordinates get the fewest that are exact, so 0.2 reads as typed."""
    is_result = name in NAMES or name.startswith("H^") or name[1:] in ("1", "2")
    return f"{value:.16e}" if is_result else str(value)


def _cases(group: Group, dims: tuple[str, ...]) -> Iterator[tuple[tuple[int, ...], Row]]:
    for index in np.ndindex(*(len(group[name].values) for name in dims)):
        pairs = zip(dims, index, strict=True)
        yield index, {name: group[name].values[i].item() for name, i in pairs}


def _per_case(group: Group, dims: tuple[str, ...], index: tuple[int, ...]) -> Row:
    """The ranges and residuals of one fit."""
    found = sorted(n for n, variable in group.items() if variable.dims == dims and n not in dims)
    return {name: group[name].values[index].item() for name in found}


def _constants(group: Group) -> Iterator[Row]:
    for index, case in _cases(group, group["A"].dims):
        yield case | {name: group[name].values[index] for name in NAMES}


def _polynomials(group: Group) -> Iterator[Row]:
    """A row for each i of the report's Tables 6.1 to 6.5."""
    dims = group["a1"].dims
    for index, case in _cases(group, dims):
        power = int(case.pop("power"))
        names = (letter + part for letter in "abc" for part in "12")
        coefficients: Row = {name: group[name].values[index] for name in names}
        quality = _per_case(group, dims[:-1], index[:-1])
        yield {**case, "i": power + 1, "power": power, **coefficients, **quality}


def _influence(group: Group) -> Iterator[Row]:
    """Ten rows for each matrix: powers of ξ run down and powers of H across."""
    dims = group["a"].dims[:-2]
    for (index, case), letter in itertools.product(_cases(group, dims), "abc"):
        quality = _per_case(group, dims, index)
        own = {n: quality[f"{letter}_{n}"] for n in ("max_residual", "rms_residual")}
        span = {n: quality[n] for n in ("xi_min", "xi_max")}
        for power, coefficients in enumerate(group[letter].values[index]):
            across: Row = {f"H^{j}": value for j, value in enumerate(coefficients)}
            yield {**case, "matrix": f"{letter}_ij", "xi_power": power, **across, **span, **own}
