"""The command `coredrill constants`, which prints the constants at one point of a table."""

from typing import Any

import click

from calibration.bodies import parse_body
from calibration.cli import options
from calibration.cli.options import NUMBER, Typed
from calibration.cli.output import emit
from calibration.holes import HOLES
from calibration.report.body import describe_body
from calibration.report.inversion_summary import describe_hole
from calibration.report.listing import columns
from calibration.tables.constants import constants
from calibration.units import THICKNESS_RATIO


@click.command("constants")
@click.option(
    "--k",
    type=NUMBER,
    required=True,
    help="Radius of the measuring circle, divided by the hole radius.",
)
@options.base_nu_option
@click.option("--depth-ratio", type=NUMBER, help="Depth of the hole, divided by its radius.")
@click.option(
    "--xi",
    type=NUMBER,
    help="Depth of the hole, divided by the measuring circle's radius. Give this or --depth-ratio.",
)
@options.hole_option
@click.option(
    "--kerf-ratio",
    type=NUMBER,
    help="Width of the cut, divided by the hole radius. [default: 0.04, or the table's value]",
)
@click.option(
    "--thickness-ratio",
    type=Typed(THICKNESS_RATIO),
    help="Thickness of the slab, divided by the hole radius. Give inf for a half-space. "
    "[default: the table's value]",
)
@click.option(
    "--loaded-fraction",
    type=NUMBER,
    default=1.0,
    help="The stress acts down to this share of the hole's depth. [default: 1]",
)
@click.option(
    "--wet-depth-ratio",
    type=NUMBER,
    help="Also print the swelling constant S. This is how far the drilling water soaks in, "
    "divided by the hole radius.",
)
@click.option(
    "--wet-radius-ratio",
    type=NUMBER,
    help="Radius out to which the surface is wet, divided by the hole radius. [default: 0, a "
    "dry surface]",
)
@options.real_body_options
@options.table_options
@options.json_option
def command(as_json: bool, **arguments: Any) -> None:
    """Print the constants A to J and their influence functions.

    The printed values have no dimension. A, B and C are multiplied by E/r_m, and F, H, I and J by
    E/r_m^2, where r_m is the radius of the measuring circle.
    A through-hole takes --thickness-ratio and no depth.

    \b
    Example:
      coredrill constants --k 1.5 --nu 0.2 --depth-ratio 0.8
    """
    found = constants(**arguments)
    rows = [(name, value, found.influence.get(name)) for name, value in found.values.items()]
    at_floor = HOLES[found.hole].has_floor and arguments["loaded_fraction"] > 0.999
    influence = "influence G (only 2 digits are sure at the floor)" if at_floor else "influence G"
    table = columns(rows, ["", "constant", influence], ["", ".6g", ".2g" if at_floor else ".4g"])
    body = describe_body(None, parse_body(found.body))
    emit(
        {
            **found.values,
            "influence": found.influence,
            "hole": found.hole,
            "assumed": found.assumed,
            "body": found.body,
        },
        "\n".join([table, "", describe_hole(found.hole, found.assumed), *body]),
        found.warnings,
        as_json,
    )
