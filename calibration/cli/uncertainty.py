"""The options of `coredrill invert` that state how well each input is known."""

import click

from calibration.cli import options
from calibration.cli.options import LENGTH, NUMBER

_LENGTHS = {
    "--depth-sd": "each depth's own error, independent of the other depths",
    "--depth-offset-sd": "an error that all depths share",
    "--hole-diameter-sd": "the hole's diameter",
    "--circle-diameter-sd": "the measuring circle's diameter",
    "--kerf-sd": "the kerf, which is the width of the cut",
    "--hole-offset-sd": "the position of the hole's centre, in x and in y",
}

uncertainty_options = options.together(
    click.option(
        "--noise",
        metavar="LENGTH|STRAIN",
        help="Standard deviation of one reading. [default: estimated from the residuals]",
    ),
    click.option(
        "--zero-noise",
        metavar="LENGTH|STRAIN",
        help="Standard deviation of each gauge's zero reading, from before drilling.",
    ),
    click.option(
        "--E-sd",
        "E_sd",
        metavar="STRESS|N%",
        default="0",
        help="Standard deviation of Young's modulus, as a stress or as a percentage of --E.",
    ),
    click.option(
        "--nu-sd", type=NUMBER, default=0.0, help="Standard deviation of Poisson's ratio."
    ),
    *(
        click.option(name, type=LENGTH, default=0.0, help=f"Standard deviation of {what}.")
        for name, what in _LENGTHS.items()
    ),
)
