"""coredrill jack"""

from typing import Any

import click

from calibration.api.pressure import jack
from calibration.cli import options
from calibration.cli.output import emit
from calibration.cli.pressure import record_options
from calibration.report.pressure import pressure_json, pressure_text
from calibration.tables.borehole import PLATES
from calibration.units import DEGREES


@click.command("jack")
@click.argument("record", metavar="[READINGS]", required=False, type=options.PATH)
@click.option(
    "--beta",
    type=options.Typed(DEGREES),
    required=True,
    help="Half the angle of the wall that one plate covers, in degrees.",
)
@click.option(
    "--plate",
    type=click.Choice(list(PLATES), False),
    required=True,
    help="How the plates load the wall. The four models are described above.",
)
@click.option(
    "--crack-ratio",
    type=options.NUMBER,
    metavar="C",
    help="Length of each of two open cracks at right angles to the jack, in hole radii. A table "
    "for these cracks is calibrated once and kept in the cache. [default: no cracks]",
)
@record_options
def command(as_json: bool, **given: Any) -> None:
    """Find the modulus of rock from the record of a borehole jack.

    The modulus is E = K * length factor * pressure factor * pressure * diameter / gain in diameter.
    It is given for each first loading, unloading and reloading.

    READINGS has the columns pressure and displacement, or a
    displacement column for each of two transducers. Without READINGS, only K is printed.

    The plate models report and uniform spread the load evenly, and average the wall's movement
    along the radius (report) or along the jack (uniform). The other two have rigid plates, which
    slide on the rock (rigid) or stick to it (bonded).

    \b
    Example:
      coredrill jack examples/jack.csv --nu 0.25 --beta 45 --plate bonded --diameter 3in \\
          --length 8in --pressure-factor 0.93 --range 2000psi,8000psi --report jack.html
    """
    found = jack(**given)
    emit(pressure_json(found), pressure_text(found), found.warnings, as_json)
