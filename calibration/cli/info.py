"""`coredrill info` checks a table and describes it."""

from pathlib import Path

import click

from calibration.cli import options
from calibration.cli.output import emit
from calibration.errors import InputError
from calibration.report.table_summary import table_json, table_text
from calibration.tables.hdf5 import read_table
from calibration.tables.shipped import SHIPPED_PATH


@click.command("info")
@click.argument("file", type=options.PATH, required=False)
@click.option(
    "--shipped",
    type=click.Choice(["blind", "ring", "jack"], False),
    help="In place of FILE, describe the table that comes with coredrill for blind holes, "
    "ring-coring or jacks.",
)
@options.json_option
def command(file: Path | None, shipped: str | None, as_json: bool) -> None:
    """Check a table, and print what it covers and how it was made.

    With no FILE, describe the main table that comes with coredrill.

    \b
    Example:
      coredrill info tables/calibration.h5
    """
    if file and shipped:
        raise InputError("Give FILE or --shipped, not both.")
    table = read_table(
        file or SHIPPED_PATH.with_stem(f"shipped-{shipped}" if shipped else "shipped")
    )
    emit(table_json(table), table_text(table), table.warnings, as_json)
