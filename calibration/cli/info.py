"""coredrill info"""

from pathlib import Path

import click

from calibration.cli import options
from calibration.cli.output import columns, emit
from calibration.errors import InputError
from calibration.report.summary import describe_member
from calibration.tables.hdf5 import read_table
from calibration.tables.shipped import shipped_path


@click.command("info")
@click.argument("file", type=options.PATH, required=False)
@click.option("--shipped", type=click.Choice(["blind", "ring"], False), help="Another shipped one.")
@options.json_option
def command(file: Path | None, shipped: str | None, as_json: bool) -> None:
    """Check a table, and print what it covers and how it was made.

    With no FILE, this is the shipped table.

    \b
    Example:
      coredrill info tables/calibration.h5
    """
    if file and shipped:
        raise InputError("Give FILE or --shipped, not both.")
    describe_table(file or shipped_path(shipped, on_core=shipped == "ring"), as_json)


def describe_table(path: Path, as_json: bool) -> None:
    table = read_table(path)
    ranges = {
        hole: {name: axis.bounds for name, axis in {"k": r.k, **r.parameters}.items()}
        for hole, r in table.responses.items()
    }
    for hole, response in table.responses.items():
        if response.inside.bounds[1]:
            ranges[hole]["core_radius"] = response.inside.bounds
    rows = [[hole, name, *span] for hole, spans in ranges.items() for name, span in spans.items()]
    versions = ", ".join(f"{name} {n}" for name, n in table.provenance["versions"].items())
    lines = [
        f"{path}\n",
        columns(rows, ["hole", "parameter", "from", "to"]),
        *describe_member(table),
        f"\nEstimated error  {table.estimated_error:.1e}",
        f"Format version   {table.format_version}",
        f"Checksum         {table.checksum}",
        f"Made with        {versions}",
    ]
    result = {
        "table": str(path),
        "ranges": ranges,
        "estimated_error": table.estimated_error,
        "format_version": table.format_version,
        "checksum": table.checksum,
        **table.provenance,
    }
    emit(result, "\n".join(lines), table.warnings, as_json)
