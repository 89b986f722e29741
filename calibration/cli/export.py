"""The command `coredrill export`, which writes a table's coefficients for other programs."""

from dataclasses import asdict
from typing import Any

import click

from calibration.api.exporting import FORMATS, export_table
from calibration.bodies import parse_body
from calibration.cli import options
from calibration.cli.options import LENGTH, LENGTHS_LIST, NUMBER, NUMBERS
from calibration.cli.output import emit
from calibration.holes import HOLES
from calibration.report.body import describe_body
from calibration.report.inversion_summary import describe_hole


@click.command("export")
@click.argument("table", metavar="[FILE]", type=options.PATH, required=False)
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="Format of the file. [default: taken from the ending of OUT]",
)
@click.option(
    "-o", "--output", type=options.PATH, metavar="OUT", required=True, help="The file to write."
)
@click.option(
    "--k",
    type=NUMBERS,
    help="Radii of the measuring circle, divided by the hole radius. [default: the values "
    "that the table was made for]",
)
@click.option(
    "--nu", type=NUMBERS, help="Poisson's ratios. [default: the values that the table was made for]"
)
@click.option(
    "--depth-ratio",
    type=NUMBERS,
    help="Depths at which the drilling steps end, divided by the hole radius. [default: round "
    "values within the table's range]",
)
@options.hole_option
@click.option(
    "--kerf-ratio",
    type=NUMBER,
    help="Width of the cut, divided by the hole radius. [default: 0.04, or the table's value]",
)
@click.option(
    "--thickness-ratio",
    type=options.THICKNESS_RATIOS,
    help="Thickness of the slab, divided by the hole radius. A through-hole takes a list. "
    "[default: the table's value]",
)
@click.option(
    "--layout",
    help="Export the step matrices of this rosette: rosette-a, rosette-b, ring-core, or your "
    "own in a YAML file.",
)
@click.option("--hole-diameter", type=LENGTH, help="For a rosette: the outer diameter of the cut.")
@click.option(
    "--circle-diameter",
    type=LENGTH,
    help="For a rosette: the diameter of the circle through the centres of its grids.",
)
@options.gauge_options
@click.option(
    "--depth", type=LENGTHS_LIST, help="For a rosette: the depths at which the drilling steps end."
)
@click.option("--kerf", type=LENGTH, help="For a rosette: the width of a ring-shaped cut.")
@click.option(
    "--thickness",
    type=options.THICKNESS,
    help="For a rosette: the thickness of the member.",
)
@options.json_option
def command(as_json: bool, **asked: Any) -> None:
    """Write constants, polynomials and step matrices for other programs.

    FILE is a calibration table. If you leave it out, the shipped table is used. The exported file
    states its conventions, the range in which it is valid, and the table's checksum.

    With --layout, the exported file holds the step matrices a-bar and b-bar of a strain-gauge
    rosette instead.

    \b
    Example:
      coredrill export tables/calibration.h5 --k 1.5 --nu 0.2 --depth-ratio 0.2,0.4,0.6,0.8 \\
          --format mat -o coefficients.mat
      coredrill export --layout rosette-a --hole-diameter 2 --circle-diameter 5.13 --nu 0.3 \\
          --gauge-length 1.59 --gauge-width 1.59 --depth 0.1,0.2,0.3,0.4 -o rosette.xlsx
    """
    made = export_table(**asked)
    lines = [f"Wrote {', '.join(made.sections)} to {made.output}"]
    for axis, values in made.at.items():
        lines.append(f"  {axis}: {', '.join(f'{value:.7g}' for value in values)}")
    if made.hole in HOLES:
        lines.append(describe_hole(made.hole, made.assumed))
        lines += describe_body(None, parse_body(made.body))
    emit(asdict(made) | {"output": str(made.output)}, "\n".join(lines), made.warnings, as_json)
