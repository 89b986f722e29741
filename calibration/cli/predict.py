"""coredrill predict"""

from typing import Any

import click

from calibration.cli import options
from calibration.cli.options import NUMBER, Quantity
from calibration.cli.output import columns, describe_hole, emit
from calibration.inversion.forward import predict
from calibration.inversion.measurement import Setup, Stress
from calibration.readings.units import LENGTHS, STRESSES
from calibration.tables.table import Table

_PROFILE = Quantity("stress", STRESSES, many=True)


@click.command("predict")
@options.setup_options
@click.option(
    "--depth",
    type=Quantity("length", LENGTHS, many=True),
    default=(),
    help="Hole depths. A through-hole needs none.",
)
@click.option("--sxx", type=_PROFILE, default="0", help="c0,c1,... in c0 + c1*depth + ...")
@click.option("--syy", type=_PROFILE, default="0", help="Likewise.")
@click.option("--txy", type=_PROFILE, default="0", help="Likewise.")
@click.option("--kx", type=NUMBER, default=0.0, help="Adds kx*y to sxx. MPa/mm.")
@click.option("--ky", type=NUMBER, default=0.0, help="Adds -ky*x to syy. MPa/mm.")
@options.table_option
@options.json_option
def command(
    setup: Setup, depth: tuple[float, ...], table: Table | None, as_json: bool, **stress: Any
) -> None:
    """Print what the gauges would read under a given stress.

    Readings are elongations in mm. Tension is positive.

    \b
    Example:
      coredrill predict --layout C --hole-diameter 100 --circle-diameter 150 --E 30GPa \\
          --nu 0.2 --depth 10,20,30 --sxx 30,-0.2 --table tables/calibration.h5
    """
    found = predict(Stress(**stress), setup, depths=depth, table=table)
    assert found.readings.depths is not None
    rows = [
        [depth, *values]
        for depth, values in zip(
            found.readings.depths.tolist(), found.readings.values.tolist(), strict=True
        )
    ]
    names = ["depth", *(f"U{number}" for number in range(1, len(rows[0])))]
    emit(
        {
            "readings": [dict(zip(names, row, strict=True)) for row in rows],
            "hole": found.hole,
            "assumed": found.assumed,
        },
        f"{columns(rows, [f'{name} [mm]' for name in names])}\n\n"
        + describe_hole(found.hole, found.assumed, " mm"),
        found.warnings,
        as_json,
    )
