"""Writing a table's coefficients for other programs."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from calibration.api.tables import TableArgument, as_table
from calibration.atomic import replacing
from calibration.errors import InputError
from calibration.holes import CORE, hole_named
from calibration.inversion.instruments.layouts import Layout
from calibration.inversion.instruments.rosette_matrices import rosette_extract
from calibration.inversion.measurement import Setup
from calibration.parameters import option_name
from calibration.readings.layout_file import layout_named
from calibration.tables.export import formats
from calibration.tables.export.extract import Extract, extract, whole_extract
from calibration.tables.hdf5 import read_table
from calibration.tables.shipped import shipped_path
from calibration.tables.table import Table
from calibration.units import LENGTH_LIST, NUMBER_LIST, THICKNESS_RATIOS, parse_option

FORMATS = ("csv", "json", "mat", "xlsx")
_Numbers = float | Sequence[float] | None
_ROSETTE_KEYS = (
    *("hole_diameter", "circle_diameter", "gauge_length", "gauge_width"),
    *("hole_offset", "depth", "kerf", "thickness"),
)


@dataclass(frozen=True, kw_only=True)
class Export:
    """What `export_table` returns: the file that it wrote, and what that file holds."""

    output: Path
    format: str
    sections: tuple[str, ...]
    at: Mapping[str, list[float]]
    """The values at which the table was evaluated, by the name of each axis."""
    checksum: str
    """The checksum of the table that the numbers come from."""
    hole: str
    assumed: Mapping[str, float]
    warnings: tuple[str, ...]
    body: Mapping[str, Any] = field(default_factory=dict)
    """The table's `layers`, `fillet_ratio` and `orthotropic`, where it has them."""


def export_table(
    table: TableArgument = None,
    *,
    output: str | os.PathLike[str],
    format: str | None = None,
    k: _Numbers = None,
    nu: _Numbers = None,
    depth_ratio: _Numbers = None,
    hole: str | None = None,
    kerf_ratio: float | None = None,
    thickness_ratio: _Numbers = None,
    layout: str | Layout | None = None,
    **rosette: Any,
) -> Export:
    """Write constants, polynomials and step matrices for other programs.

    Parameters
    ----------
    table
        A table or its path. The default is the shipped table for the hole.
    output
        The file to write.
    format
        "csv", "json", "mat" or "xlsx". The default comes from the file's ending.
    k, nu, depth_ratio, hole, kerf_ratio, thickness_ratio
        Where to evaluate the table. The defaults are the table's own values.
    layout
        A layout of strain gauges. The file then holds that rosette's step matrices.
    **rosette
        With a layout: `depth`, the depths in mm at which the steps end, and the arguments of
        `Setup` that give the sizes.

    Returns
    -------
    Export
        What the file holds, with any warnings.

    Examples
    --------
    >>> export_table(k=1.5, nu=0.2, depth_ratio=[0.4, 0.8], output="constants.mat").sections
    ('constants', 'polynomials', 'influence', 'steps')
    """
    if unknown := sorted(rosette.keys() - _ROSETTE_KEYS):
        raise InputError(f"export_table takes no argument {unknown[0]}.")
    ratios = {
        "k": parse_option("--k", k, NUMBER_LIST),
        "nu": parse_option("--nu", nu, NUMBER_LIST),
        "depth_ratio": parse_option("--depth-ratio", depth_ratio, NUMBER_LIST),
        "hole": hole,
        "kerf_ratio": kerf_ratio,
        "thickness_ratio": parse_option("--thickness-ratio", thickness_ratio, THICKNESS_RATIOS),
    }
    given = as_table(table)
    source = given or read_table(shipped_path(hole_named(hole) if hole else CORE))
    path = Path(output)
    form = _format_of(path, format, Path(source.name))
    if not source.responses:
        reason = "is not for a borehole method's table, which is exported whole. Leave it out"
        _refuse({"layout": layout} | rosette | ratios, reason)
        found = whole_extract(source)
    elif layout is None:
        _refuse(rosette, "needs --layout. Without it, give ratios to the hole's radius")
        found = extract(source, **ratios)
    else:
        found = _of_rosette(given, layout, rosette, **ratios)
    _write(found, path, form)
    return Export(
        output=path,
        format=form,
        sections=tuple(found.groups),
        at=_axes(found),
        checksum=str(found.about["source_checksum"]),
        hole=found.hole,
        assumed=found.assumed,
        warnings=found.warnings,
        body=source.body.settings(),
    )


def _write(found: Extract, path: Path, form: str) -> None:
    """Write the file, whole or not at all."""
    from calibration.report.spreadsheet import write_xlsx  # slow to import

    writers: dict[str, Callable[[Extract, Path], None]] = {
        "csv": formats.write_tidy_csv,
        "json": formats.write_json,
        "mat": formats.write_mat,
        "xlsx": write_xlsx,
    }
    try:
        with replacing(path) as partial:
            partial.touch()  # Every format then reports a bad folder in the same way.
            writers[form](found, partial)
    except OSError as error:
        raise InputError(f"Cannot write {path} (-o): {error.strerror}.") from error


def _axes(found: Extract) -> dict[str, list[float]]:
    """Return the values along the axes of the constants, or a rosette's depths."""
    first = next(iter(found.groups.values()))
    names = ["depth"]
    if "A" in first or "radial" in first:
        dims = first["A"].dims if "A" in first else first["radial"].dims[:-2]
        names = list(reversed(dims))
    return {name: first[name].values.tolist() for name in names if name in first}


def _refuse(given: Mapping[str, Any], reason: str) -> None:
    """Refuse the first of these arguments that has a value."""
    for name, value in given.items():
        if value is not None and not (name == "hole_offset" and not any(value)):
            raise InputError(f"{option_name(name)} {reason}.")


def _of_rosette(
    table: Table | None,
    layout: str | Layout,
    rosette: Mapping[str, Any],
    nu: tuple[float, ...] | None,
    hole: str | None,
    **ratios: Any,
) -> Extract:
    """Return a rosette's step matrices."""
    _refuse(ratios, "is not for a rosette, whose sizes are given as lengths: see --help")
    if nu is None and table and table.body.orthotropic:
        nu = (table.body.orthotropic.nuxy,)
    if rosette.get("hole_diameter") is None or nu is None or len(nu) > 1:
        raise InputError("A rosette needs --hole-diameter, and one value of --nu.")
    sizes = {key: value for key, value in rosette.items() if key != "depth"}
    gauges = layout_named(layout) if isinstance(layout, str) else layout
    setup = Setup(layout=gauges, E=1, nu=nu[0], hole=hole, **sizes)
    return rosette_extract(
        setup, parse_option("--depth", rosette.get("depth"), LENGTH_LIST) or (), table
    )


def _format_of(output: Path, form: str | None, source: Path) -> str:
    """Choose the format, and refuse a name that would mislead or overwrite the table."""
    if form not in (None, *FORMATS):
        raise InputError(f"--format is {form!r}, but must be one of {', '.join(FORMATS)}.")
    ending = output.suffix.lower().removeprefix(".")
    if output.is_dir():
        raise InputError(f"-o is the folder {output}, but must name a file.")
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"-o is {output}, the table itself. Name another file.")
    if form is None and ending not in FORMATS:
        raise InputError(f"Give --format, or end -o in one of .{', .'.join(FORMATS)}.")
    if form and ending != form and ending in (*FORMATS, "h5", "xls", "yaml"):
        raise InputError(f"--format is {form}, but -o ends in .{ending}. End it in .{form}.")
    return form or ending
