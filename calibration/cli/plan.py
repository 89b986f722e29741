"""The command `coredrill plan`, which compares ways of doing a test."""

from collections.abc import Sequence
from typing import Any

import click

from calibration.bodies import parse_body
from calibration.cli import options
from calibration.cli.options import LENGTHS_LIST, NUMBERS
from calibration.cli.output import emit
from calibration.display import SI
from calibration.inversion.instruments.layouts import LAYOUTS, as_layout
from calibration.inversion.measurement import Setup
from calibration.inversion.planning import Candidate, rank_plans
from calibration.readings.layout_file import layout_named
from calibration.report.body import describe_body
from calibration.report.inversion_summary import describe_hole
from calibration.report.listing import columns
from calibration.tables.lookup import TableSource, given_table
from calibration.units import parse_noise


@click.command("plan")
@click.option(
    "--layout",
    default=",".join(LAYOUTS),
    help="Layouts to compare, as names or YAML files with commas between them. [default: A to R]",
)
@click.option(
    "--k",
    type=NUMBERS,
    help="Diameters of the measuring circles to compare, divided by the hole's diameter. "
    "[default: 1.25,1.5,2]",
)
@click.option(
    "--circle-diameter",
    type=LENGTHS_LIST,
    help="Diameters of the measuring circles to compare. Give this or --k.",
)
@click.option(
    "--depth",
    type=LENGTHS_LIST,
    help="Final depths of the hole to compare. [default: the hole's diameter]",
)
@click.option(
    "--steps",
    type=int,
    help="Number of equal drilling steps to the final depth. [default: degree + 1]",
)
@click.option(
    "--noise", metavar="LENGTH|STRAIN", required=True, help="Standard deviation of a reading."
)
@options.gauge_options
@options.body_options()
@options.model_options
@options.table_options
@options.json_option
def command(
    layout: str,
    k: Sequence[float] | None,
    circle_diameter: Sequence[float] | None,
    depth: Sequence[float] | None,
    steps: int | None,
    noise: str,
    degree: int,
    gradient: bool,
    table: TableSource,
    as_json: bool,
    **body: Any,
) -> None:
    """Compare layouts, measuring circles and depths by the error that noise would leave.

    Every combination of layout, circle and depth is tried, and the best is listed first.

    \b
    Example:
      coredrill plan --hole-diameter 100 --E 30GPa --nu 0.2 --noise 2um \\
          --layout A,C,F --k 1.2,1.5,2 --depth 25,50,100
    """
    layouts = [as_layout(layout_named(name.strip())) for name in layout.split(",")]
    setup = Setup(**body)
    ranked = rank_plans(
        setup,
        noise=noise,
        layouts=layouts,
        circle_diameters=circle_diameter,
        k=k,
        depths=depth,
        steps=steps,
        degree=degree,
        gradient=gradient,
        table=table,
    )
    deviation = parse_noise(noise, layouts[0].reads_strain) or 0.0
    forecasts = [candidate.forecast for candidate in ranked if candidate.forecast]
    cases = [_case(candidate) for candidate in ranked if candidate.forecast]
    refused = [_case(candidate) for candidate in ranked if not candidate.forecast]
    hole, assumed = forecasts[0].hole, forecasts[0].assumed
    own = given_table(table)
    member, solved = (own.member, own.body) if own else (None, parse_body(vars(setup)))
    lines = [
        _listing(cases, SI.reading(layouts[0].reads_strain).text(deviation), gradient),
        "",
        "condition is the factor by which the fit can magnify an error, and near 1 is best.",
        "resolved is the depth down to which the readings show the stress.",
        describe_hole(hole, assumed, SI.length),
        *describe_body(member, solved, setup.hole_diameter / 2),
        *dict.fromkeys(f"Left out: {case['reason']}" for case in refused),
    ]
    warnings = dict.fromkeys(warning for forecast in forecasts for warning in forecast.warnings)
    result = {"cases": cases, "refused": refused, "hole": hole, "assumed": assumed}
    emit(result, "\n".join(lines), list(warnings), as_json)


def _case(candidate: Candidate) -> dict[str, Any]:
    """Return a candidate as JSON: its settings, and its forecast or why it cannot work."""
    case = {"layout": candidate.layout, "k": candidate.k, "depth": candidate.depth}
    if candidate.forecast is None:
        return case | {"reason": candidate.reason}
    names = ("sd", "condition_number", "resolved_depth")
    return case | {name: getattr(candidate.forecast, name) for name in names}


def _listing(cases: list[dict[str, Any]], noise: str, gradient: bool) -> str:
    """Return the printed table of the cases, under a title that states the noise."""
    loads = list(cases[0]["sd"])
    rows = [
        [
            *(case[name] for name in ("layout", "k", "depth")),
            *case["sd"].values(),
            *(case[name] for name in ("condition_number", "resolved_depth")),
        ]
        for case in cases
    ]
    headers = ["layout", "k", "depth, mm", *loads, "condition", "resolved, mm"]
    title = f"Standard deviation from {noise} of noise, MPa at the worst depth"
    if gradient:
        title += " (gradients: MPa/mm)"
    return f"{title}\n{columns(rows, headers, ['', '.4g', '.4g', *['.3g'] * (len(loads) + 2)])}"
