"""The options that add or remove a false stress."""

import click

from calibration.cli import options
from calibration.cli.options import LENGTH

swelling_options = options.together(
    click.option(
        "--swelling",
        metavar="MICROSTRAIN",
        help="Free swelling strain of the material that the drilling water has wetted.",
    ),
    click.option(
        "--wet-depth", type=LENGTH, help="How far the water has soaked into the material."
    ),
    click.option(
        "--wet-diameter",
        type=LENGTH,
        help="Diameter of the area round the hole in which the surface is wet. "
        "[default: a dry surface]",
    ),
)
correction_options = options.together(
    swelling_options,
    click.option(
        "--swelling-sd",
        metavar="MICROSTRAIN|N%",
        help="Standard deviation of the swelling, in microstrain or as a percentage of --swelling.",
    ),
    click.option(
        "--known",
        metavar="sxx|syy=STRESS",
        multiple=True,  # so that a second one is refused, and does not replace the first
        help="A normal stress that you know, as in syy=0. It is used to find and remove any false "
        "stress that is equal in all directions.",
    ),
    click.option(
        "--blank",
        type=options.PATH,
        metavar="FILE",
        multiple=True,
        help="File of readings from the same test on a piece with no stress. They are subtracted.",
    ),
    click.option(
        "--reference-length",
        type=LENGTH,
        help="Length of the undisturbed gauge in the column `reference`. "
        "[default: the length of the other gauges]",
    ),
)
