"""coredrill dilatometer"""

from typing import Any

import click

from calibration.api.pressure import dilatometer
from calibration.cli import options
from calibration.cli.output import emit
from calibration.cli.pressure import record_options
from calibration.report.pressure import pressure_json, pressure_text


@click.command("dilatometer")
@click.argument("record", metavar="READINGS", type=options.PATH)
@record_options
def command(as_json: bool, **given: Any) -> None:
    """Find the modulus of rock from the record of a dilatometer.

    The modulus is E = (1 + nu) * pressure * diameter / gain in diameter. It is given for each
    first loading, unloading and reloading. READINGS has the columns pressure and displacement.
    The displacement is the gain in diameter at the middle of the loaded length.

    \b
    Example:
      coredrill dilatometer record.csv --nu 0.25 --diameter 76 --length 540 --range 2,10
    """
    found = dilatometer(**given)
    emit(pressure_json(found), pressure_text(found), found.warnings, as_json)
