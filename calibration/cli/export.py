"""coredrill export"""

from pathlib import Path
from typing import Any

import click

from calibration.atomic import replacing
from calibration.cli import options
from calibration.cli.options import NUMBER, NUMBERS, Quantity
from calibration.cli.output import emit
from calibration.errors import InputError
from calibration.report.summary import describe_hole
from calibration.tables.hdf5 import read_table
from calibration.tables.shipped import SHIPPED_PATH

_FORMATS = ("csv", "json", "mat", "xlsx")


@click.command("export")
@click.argument("file", type=options.PATH, required=False)
@click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="[default: from OUT's ending]",
)
@click.option("-o", "--output", type=options.PATH, metavar="OUT", required=True, help="The file.")
@click.option("--k", type=NUMBERS, help="Measuring circle's radius. [default: the table's list]")
@click.option("--nu", type=NUMBERS, help="Poisson's ratio. [default: the table's list]")
@click.option(
    "--depth-ratio", type=NUMBERS, help="Hole depths; each ends a step. [default: round values]"
)
@options.hole_option
@click.option("--kerf-ratio", type=NUMBER, help="Width of the cut. [default: 0.04, or the table's]")
@click.option(
    "--thickness-ratio",
    type=Quantity("number", {}, many=True, words=options.INFINITE),
    help="Slab thickness; a list for a through-hole. [default: the table's]",
)
@options.json_option
def command(file: Path | None, form: str | None, output: Path, as_json: bool, **asked: Any) -> None:
    """Write constants, polynomials and step matrices for other programs.

    The file states its conventions, its range and its source's checksum. Ratios are to the hole's
    radius. With no FILE, the numbers are from the shipped table.

    \b
    Example:
      coredrill export tables/calibration.h5 --k 1.5 --nu 0.2 --depth-ratio 0.2,0.4,0.6,0.8 \\
          --format mat -o coefficients.mat
    """
    # Imported here so that the other commands start without them.
    from calibration.report.spreadsheet import write_xlsx
    from calibration.tables.export import write_json, write_mat, write_tidy_csv
    from calibration.tables.extract import extract

    source = file or SHIPPED_PATH
    table = read_table(source)
    form = _format_of(output, form, source)
    found = extract(table, **asked)
    write = dict(zip(_FORMATS, (write_tidy_csv, write_json, write_mat, write_xlsx), strict=True))
    try:
        with replacing(output) as partial:
            partial.touch()  # so that every format meets a bad folder in the same way
            write[form](found, partial)
    except OSError as error:
        raise InputError(f"Cannot write {output} (-o): {error.strerror}.") from error
    constants = found.groups["constants"]
    at = {axis: constants[axis].values.tolist() for axis in reversed(constants["A"].dims)}
    lines = [f"Wrote {', '.join(found.groups)} to {output}"]
    lines += [f"  {axis}: {', '.join(f'{x:.7g}' for x in values)}" for axis, values in at.items()]
    result = {"output": str(output), "format": form, "sections": list(found.groups), "at": at}
    emit(
        result | {"checksum": table.checksum, "hole": found.hole, "assumed": found.assumed},
        "\n".join([*lines, describe_hole(found.hole, found.assumed)]),
        found.warnings,
        as_json,
    )


def _format_of(output: Path, form: str | None, source: Path) -> str:
    ending = output.suffix.lower().removeprefix(".")
    if output.is_dir():
        raise InputError(f"-o is the folder {output}, but must name a file.")
    if output.exists() and output.samefile(source):
        raise InputError(f"-o is {output}, the table itself. Name another file.")
    if form is None and ending not in _FORMATS:
        raise InputError(f"Give --format, or end -o in one of .{', .'.join(_FORMATS)}.")
    if form and ending != form and ending in (*_FORMATS, "h5", "xls", "yaml"):
        raise InputError(f"--format is {form}, but -o ends in .{ending}. End it in .{form}.")
    return form or ending
