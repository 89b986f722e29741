"""The options that `coredrill jack` and `dilatometer` share."""

import click

from calibration.cli import options
from calibration.cli.options import LENGTH

record_options = options.together(
    options.nu_option,
    click.option("--diameter", "--hole-diameter", type=LENGTH, help="Diameter of the borehole."),
    click.option(
        "--length",
        type=LENGTH,
        help="Length of the wall that is loaded. [default: endless, which overstates E]",
    ),
    click.option(
        "--range",
        type=options.STRESS_LIST,
        metavar="LOW,HIGH",
        help="Fit only the readings whose recorded pressure lies in this range. [default: all]",
    ),
    click.option(
        "--pressure-factor",
        type=options.NUMBER,
        default=1.0,
        help="The pressure on the rock divided by the recorded pressure. [default: 1]",
    ),
    click.option(
        "--sheet",
        metavar="NAME",
        help="The worksheet to read from a workbook, or the test to read from an AGS4 file.",
    ),
    options.columns_option("pressure=P1,displacement=3 or pressure=1,near=2,far=3"),
    click.option(
        "--table",
        type=options.PATH,
        metavar="FILE",
        help="Take K from this table, which `calibrate` made. [default: chosen for you]",
    ),
    options.report_option,
    options.json_option,
)
