"""coredrill dilatometer"""

from typing import Any

import click

from calibration.cli import options
from calibration.cli.pressure import PressureTest, conclude, record_options
from calibration.tables.borehole import dilatometer_factors


@click.command("dilatometer")
@click.argument("readings", type=options.PATH)
@record_options
def command(**given: Any) -> None:
    """Turn a dilatometer's record into a modulus for each loading and unloading branch.

    E = (1 + nu) * pressure * diameter / gain in diameter. READINGS has the columns pressure and
    displacement, which is read at the middle of the loaded length.

    \b
    Example:
      coredrill dilatometer record.csv --nu 0.25 --diameter 76 --length 540 --range 2,10
    """
    test = PressureTest(**given)
    table = test.read_table()
    model = "Model: uniform pressure all round, with the diameter read at the middle of its length."
    conclude(
        test, "Dilatometer", table, dilatometer_factors(table, test.nu, test.length_ratio), model
    )
