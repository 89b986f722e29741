"""The command `coredrill predict`, which finds the readings from a stress."""

from pathlib import Path
from typing import Any

import click

from calibration.bodies import parse_body
from calibration.cli import options
from calibration.cli.corrections import swelling_options
from calibration.cli.options import NUMBER, STRESS_LIST
from calibration.cli.output import emit
from calibration.display import SI
from calibration.inversion.forward import predict
from calibration.inversion.measurement import Setup, Stress
from calibration.report.body import describe_body
from calibration.report.inversion_summary import (
    describe_hole,
    describe_order,
    with_assumed_hole,
)
from calibration.report.listing import columns
from calibration.report.outputs import writing
from calibration.report.result_json import gauge_rows
from calibration.tables.csv_file import write_csv
from calibration.tables.lookup import TableSource, given_table


@click.command("predict")
@options.setup_options
@click.option(
    "--depth",
    type=options.LENGTHS_LIST,
    default=(),
    help="Depths of the hole at which the gauges are read. A through-hole needs none.",
)
@click.option(
    "--sxx",
    type=STRESS_LIST,
    default="0",
    help="Normal stress along x. A list c0,c1,... means c0 + c1*depth + ..., with the depth "
    "in mm. [default: 0]",
)
@click.option(
    "--syy",
    type=STRESS_LIST,
    default="0",
    help="Normal stress along y, in the same form as --sxx. [default: 0]",
)
@click.option(
    "--txy",
    type=STRESS_LIST,
    default="0",
    help="Shear stress, in the same form as --sxx. [default: 0]",
)
@click.option(
    "--steps",
    type=options.LENGTHS_LIST,
    default=(),
    help="Depths at which the steps of a stepped stress end, such as a layer's bottom and the "
    "hole's floor. --sxx, --syy and --txy then list one stress for each step.",
)
@click.option(
    "--kx",
    type=NUMBER,
    default=0.0,
    help="Gradient of sxx along y, in MPa/mm. It adds kx*y to sxx. [default: 0]",
)
@click.option(
    "--ky",
    type=NUMBER,
    default=0.0,
    help="Gradient of syy along x, in MPa/mm. It adds -ky*x to syy. [default: 0]",
)
@swelling_options
@options.table_options
@click.option(
    "--csv",
    type=options.PATH,
    metavar="OUT.csv",
    help="Also write the readings to a file that `coredrill invert` reads.",
)
@options.json_option
def command(
    setup: Setup,
    depth: tuple[float, ...],
    table: TableSource,
    csv: Path | None,
    as_json: bool,
    **stress: Any,
) -> None:
    """Print what the gauges would read under a given stress.

    Readings are elongations in mm, or microstrain from strain gauges. Tension is positive.
    Lengths are in mm and stresses in MPa, unless you add a unit, as in 4in.

    \b
    Example:
      coredrill predict --layout C --hole-diameter 100 --circle-diameter 150 --E 30GPa \\
          --nu 0.2 --depth 10,20,30 --sxx 30,-0.2
    """
    wet = {name: stress.pop(name) for name in ("swelling", "wet_depth", "wet_diameter")}
    found = predict(Stress(**stress), setup, depths=depth, table=table, **wet)
    rows = gauge_rows(setup, found.readings.depths, found.readings.values)
    headers = [f"{name} [{'µm/m' if name[0] == 'e' else 'mm'}]" for name in rows[0]]
    listing = columns([list(row.values()) for row in rows], headers)
    if csv:
        with writing(csv, "csv") as partial:
            write_csv(partial, (dict(zip(headers, row.values(), strict=True)) for row in rows))
    assumed = with_assumed_hole(found.assumed, setup, found.hole)
    hole = describe_hole(found.hole, assumed, SI.length)
    added = [
        f"The readings hold {one.description}. It reads as {one.stress:.3g} MPa in all directions."
        for one in found.corrections
    ]
    own = given_table(table)
    member, radius = own.member if own else None, setup.hole_diameter / 2
    body = describe_body(member, parse_body(found.body), radius)
    emit(
        {
            "readings": rows,
            "hole": found.hole,
            "assumed": assumed,
            "body": found.body,
            "corrections": [vars(one) for one in found.corrections],
        },
        "\n".join([listing, "", hole, *body, describe_order(setup), *added]),
        found.warnings,
        as_json,
    )
