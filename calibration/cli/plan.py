"""coredrill plan"""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from calibration.cli import options
from calibration.cli.options import LENGTHS_LIST, NUMBERS
from calibration.cli.output import columns, emit
from calibration.errors import InputError
from calibration.inversion.layouts import LAYOUTS, as_layout
from calibration.inversion.measurement import Setup
from calibration.inversion.planning import plan
from calibration.inversion.stress_model import GRADIENTS, IN_PLANE
from calibration.report.summary import describe_hole, shown_as
from calibration.tables.lookup import default_hole
from calibration.tables.table import Table

_USUAL_K = (1.25, 1.5, 2.0)


@click.command("plan")
@click.option("--layout", default=",".join(LAYOUTS), help="Names or YAML files. [default: A to R]")
@click.option("--k", type=NUMBERS, help="Circle over hole diameter. [default: 1.25,1.5,2]")
@click.option("--circle-diameter", type=LENGTHS_LIST, help="Instead of --k.")
@click.option("--depth", type=LENGTHS_LIST, help="Final depths. [default: the hole's diameter]")
@click.option("--steps", type=int, help="Equal drilling steps to each. [default: degree + 1]")
@click.option(
    "--noise", metavar="LENGTH|STRAIN", required=True, help="Standard deviation of a reading."
)
@options.gauge_options
@options.body_options
@options.model_options
@options.table_options
@options.json_option
def command(
    layout: str,
    k: Sequence[float] | None,
    circle_diameter: Sequence[float] | None,
    depth: Sequence[float | None] | None,
    steps: int | None,
    noise: str,
    degree: int,
    gradient: bool,
    table: Table | None,
    as_json: bool,
    **body: Any,
) -> None:
    """Compare layouts, measuring circles and depths by the error that noise would leave.

    Every combination of the lists is tried, and the best comes first.

    \b
    Example:
      coredrill plan --hole-diameter 100 --E 30GPa --nu 0.2 --noise 2um \\
          --layout A,C,F --k 1.2,1.5,2 --depth 25,50,100
    """
    diameter = Setup(**body).hole_diameter
    if k is not None and circle_diameter is not None:
        raise InputError("Give --k or --circle-diameter, not both.")
    circles: Sequence[float | None] = circle_diameter or [n * diameter for n in k or _USUAL_K]
    is_through = (body["hole"] or default_hole(table)) == "through"
    depths = depth or [None if is_through else diameter]
    layouts = [as_layout(options.layout_of(name.strip())) for name in layout.split(",")]
    if len({gauges.reads_strain for gauges in layouts}) > 1:
        raise InputError("Strain gauges and pairs of points differ in --noise. Plan them apart.")
    deviation = options.noise_in(noise, layouts[0].reads_strain) or 0.0
    factor, unit = shown_as(Setup(layout=layouts[0], **body))

    forecast = partial(
        plan, noise=deviation, steps=steps, degree=degree, gradient=gradient, table=table
    )
    cases, refused, forecasts = [], [], []
    for gauges in layouts:
        for circle, deepest in itertools.product(circles if gauges.uses_circle else [None], depths):
            case = {"layout": gauges.name, "k": circle and circle / diameter, "depth": deepest}
            try:
                setup = Setup(layout=gauges, circle_diameter=circle, **body)
                found = forecast(setup, depth=deepest)
            except InputError as error:
                refused.append(case | {"reason": str(error)})
                continue
            forecasts.append(found)
            quality = {n: getattr(found, n) for n in ("sd", "condition_number", "resolved_depth")}
            cases.append(case | quality)
    reasons = list(dict.fromkeys(str(case["reason"]) for case in refused))
    if not cases:
        raise InputError(reasons[0])
    cases.sort(key=_worst_sd)

    hole, assumed = forecasts[0].hole, forecasts[0].assumed
    warnings = list(dict.fromkeys(warning for found in forecasts for warning in found.warnings))
    notes = [describe_hole(hole, assumed, " mm"), *(f"Left out: {reason}" for reason in reasons)]
    result = {"cases": cases, "refused": refused, "hole": hole, "assumed": assumed}
    emit(
        result,
        "\n".join([_listing(cases, f"{factor * deviation:g} {unit}", gradient), "", *notes]),
        warnings,
        as_json,
    )


def _worst_sd(case: dict[str, Any]) -> float:
    return float(f"{max(case['sd'][load] for load in IN_PLANE):.6g}")  # so that equals keep order


def _listing(cases: list[dict[str, Any]], noise: str, gradient: bool) -> str:
    loads = [*IN_PLANE, *GRADIENTS * gradient]
    rows = [
        [
            *(case[name] for name in ("layout", "k", "depth")),
            *case["sd"].values(),
            *(case[name] for name in ("condition_number", "resolved_depth")),
        ]
        for case in cases
    ]
    headers = ["layout", "k", "depth, mm", *loads, "condition", "resolved, mm"]
    units = "MPa at the worst depth" + " (gradients: MPa/mm)" * gradient
    title = f"Standard deviation from {noise} of noise, {units}"
    return f"{title}\n{columns(rows, headers, ['', '.4g', '.4g', *['.3g'] * (len(loads) + 2)])}"
