"""coredrill invert"""

from pathlib import Path

import click
import numpy as np

from calibration.cli import options
from calibration.cli.output import columns, describe_hole, emit
from calibration.inversion.least_squares import invert
from calibration.inversion.measurement import Setup
from calibration.inversion.stress_model import GRADIENTS, IN_PLANE, PolynomialStress
from calibration.readings.gauge_file import read_readings
from calibration.tables.table import Table


@click.command("invert")
@click.argument("readings", type=click.Path(path_type=Path))
@options.setup_options
@click.option("--degree", type=int, default=0, help="Of the stress in depth. [default: 0]")
@click.option("--gradient", is_flag=True, help="Also find kx and ky (layouts L to R).")
@options.table_option
@options.json_option
def command(
    readings: Path, setup: Setup, degree: int, gradient: bool, table: Table | None, as_json: bool
) -> None:
    """Find the stress from a file of gauge readings.

    READINGS has the columns depth, U1, U2, ... Each reading is an elongation since before
    drilling. Tension is positive.

    \b
    Example:
      coredrill invert readings.csv --layout C --hole-diameter 100 --circle-diameter 150 \\
          --E 30GPa --nu 0.2 --degree 1 --table tables/calibration.h5
    """
    found = invert(read_readings(readings), setup, degree=degree, gradient=gradient, table=table)
    stress = {load: getattr(found.stress, load) for load in IN_PLANE}
    slopes = {load: getattr(found.stress, load) if gradient else None for load in GRADIENTS}
    residual_rms = float(np.sqrt(np.nanmean(found.residuals**2)))
    reading_count = np.count_nonzero(~np.isnan(found.residuals))
    unknown_count = len(PolynomialStress(degree, gradient).unknowns)

    headers = ["", "MPa", *(f"MPa/mm^{power}".removesuffix("^1") for power in range(1, degree + 1))]
    rows = [[load, *terms] for load, terms in stress.items()]
    lines = [columns(rows, headers, ["", "z.3f", *[".5g"] * degree]), ""]
    if gradient:
        lines.append(f"Gradients: kx {found.stress.kx:.6g}, ky {found.stress.ky:.6g} MPa/mm.")
    lines.append(describe_hole(found.hole, found.assumed, " mm"))
    fit = f"residual {residual_rms:.2g} mm rms"
    if reading_count == unknown_count:
        fit = "none spare to check the fit"
    lines.append(f"{reading_count} readings, {fit}. Condition number {found.condition_number:.3g}.")
    emit(
        {
            "stress": stress,
            "gradient": slopes,
            "residual_rms": residual_rms,
            "condition_number": found.condition_number,
            "hole": found.hole,
            "assumed": found.assumed,
        },
        "\n".join(lines),
        found.warnings,
        as_json,
    )
