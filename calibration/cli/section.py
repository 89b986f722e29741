"""`coredrill section` checks a round concrete section for cracking."""

from dataclasses import asdict
from typing import Any

import click

from calibration.api.section import check_section
from calibration.cli import options
from calibration.cli.options import LENGTH, Typed
from calibration.cli.output import emit
from calibration.methods.section_check import KINDS
from calibration.readings.forces_file import FORCE_UNITS
from calibration.report.section import section_text
from calibration.units import Quantity

_FORCE_HELP = {
    "N": "Axial force. Tension is positive.",
    "Vy": "Shear force along y.",
    "Vz": "Shear force along z.",
    "My": "Bending moment about y.",
    "Mz": "Bending moment about z.",
    "T": "Torque about the axis, x.",
}


@click.command("section")
@click.argument("forces", metavar="[FORCES]", required=False, type=options.PATH)
@click.option("--diameter", type=LENGTH, help="Diameter of a circular section.")
@click.option(
    "--across-flats",
    type=LENGTH,
    help="Width of an octagonal section across its flats, in place of --diameter. The octagon is "
    "treated as a circle of 1.024 times this width.",
)
@options.nu_option
@click.option(
    "--tensile-strength",
    type=options.STRESS,
    required=True,
    help="Tensile strength of the concrete. With --scale, give the prototype's.",
)
@options.together(
    *(
        click.option(
            f"--{name}",
            name,
            type=Typed(Quantity("moment" if "Nm" in units else "force", units)),
            help=_FORCE_HELP[name],
        )
        for name, units in FORCE_UNITS.items()
    )
)
@click.option(
    "--scale",
    type=options.NUMBER,
    help="For a scale model, the prototype's size divided by the model's. Give the model's size "
    "and forces; the result is for the prototype.",
)
@click.option(
    "--kind",
    type=click.Choice(list(KINDS), False),
    help="Kind of load, which decides how --scale scales it. Leave it out if FORCES has a column "
    "`kind`.",
)
@click.option("--sheet", metavar="NAME", help="Worksheet to read, if several hold forces.")
@options.columns_option("N=Fx,My=5[kNm]")
@options.json_option
def command(as_json: bool, **given: Any) -> None:
    """Check a round concrete section for cracking under six forces.

    Prints the surface stresses, the largest principal stress s1, and the capacity function F,
    which reaches 0 at the tensile strength. x is the section's axis, and the angle theta runs from
    y to z. Forces are in N and moments in N*mm, unless you give a unit.

    Give the forces as options, or in the file FORCES, which has a column for each force. Rows that
    have the same name in its column `case` are added together.

    \b
    Example:
      coredrill section --diameter 1.024m --nu 0.2 --tensile-strength 3 --N 0.15MN --Vy 0.25MN \\
          --Vz -0.1MN --My 0.12MNm --Mz -0.09MNm --T 0.18MNm
    """
    found = check_section(**given)
    emit(asdict(found), section_text(found), found.warnings, as_json)
