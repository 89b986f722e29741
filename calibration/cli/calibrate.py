"""coredrill calibrate"""

from pathlib import Path
from typing import Any

import click

from calibration.api.calibrating import run_pipeline
from calibration.cli import options
from calibration.cli.options import NUMBERS
from calibration.cli.output import emit
from calibration.report.study_summary import study_json, study_text
from calibration.report.table_summary import table_json, table_text


class _PassesFlagsOn(click.Command):
    """Keeps what follows `--` for Snakemake, where click would take it for the config's name."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake_flags"] = args[split + 1 :]
        return super().parse_args(ctx, args[:split])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- SNAKEMAKE FLAGS]"]


@click.command("calibrate", cls=_PassesFlagsOn)
@click.argument("config_file", metavar="[CONFIG]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--k", type=NUMBERS, help="Measuring circle's radius. [default: 1.5,2; blind: 1.1 to 8]"
)
@click.option("--nu", type=NUMBERS, help="Poisson's ratio. [default: 0.1 to 0.35 by 0.05]")
@click.option("--hole", type=options.HOLE, help="Only this kind. [default: core and through]")
@click.option("--kerf-ratio", type=NUMBERS, help="Width of the cut. [default: 0.04]")
@click.option(
    "--thickness-ratio",
    type=options.THICKNESS_RATIOS,
    help="Slab thickness. [default: a half-space; 0.05,40 for the through-hole]",
)
@click.option(
    "--depth-ratio",
    type=NUMBERS,
    help="Hole depth. [default: 0.05,10; blind: 0.01,2.5; in a slab, to 0.8 of its thickness]",
)
@click.option(
    "--core-radius",
    type=options.NUMBER,
    help="How much of the core's top to hold, as a share of its radius. [default: 0.7]",
)
@click.option(
    "--wet-depth-ratio",
    type=NUMBERS,
    help="Also solve for swelling, where water has gone in this far. [default: no swelling]",
)
@click.option(
    "--wet-radius-ratio", type=NUMBERS, help="How far out the surface is wet. [default: 0, dry]"
)
@options.real_body_options
@click.option(
    "--member", type=options.Yaml(), help="Edges and bars, for a 3D model. [default: none]"
)
@click.option(
    "--vtu", is_flag=True, default=None, help="Also write a member's displacement fields."
)
@click.option(
    "--tolerance", type=options.NUMBER, help="Relative error. [default: 2e-4; for a member, 5e-3]"
)
@click.option(
    "--compact", is_flag=True, default=None, help="Round the numbers, for a far smaller file."
)
@click.option("-o", "--output", metavar="DIR", help="Output folder. [default: results/default]")
@click.option("--cores", metavar="N", help="Jobs at a time. [default: all]")
@click.option(
    "--profile", metavar="slurm|DIR", help="Run on a cluster, by the shipped profile or your own."
)
@options.verbose_option
@options.json_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    config_file: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Make a calibration table, DIR/calibration.h5, and its CSV files.

    Ratios are to the hole's radius. The table covers each list of values and all between them.
    CONFIG is a YAML file whose keys are the options' names with underscores; options override it.
    A second run redoes only what a change touches. Snakemake's own output goes to
    DIR/logs/snakemake.log. Flags after -- are passed to Snakemake, and turn on --verbose.

    A config with `vary:` is a study: a table for each case, DIR/summary.csv, and plots of how far
    the inferred stress moves when a parameter is off.

    An overcoring case, with or without `vary:`, is a config too. So is `jack: {length_ratio: 3}`.

    \b
    Example:
      coredrill calibrate --k 1.5,2 --nu 0.15,0.25 --thickness-ratio 4 -o tables
      coredrill calibrate --hole through --k 1.5 --nu 0.2 --thickness-ratio 3 \\
          --member '{x: [-20, 20], y: [-3, 4]}' -o web
    """
    made = run_pipeline(config_file, snakemake_flags=ctx.meta["snakemake_flags"], **given)
    if made.table is not None:
        emit(table_json(made.table), table_text(made.table), made.table.warnings, as_json)
    elif (study := made.summary) is not None:
        emit(
            study_json(study, made.folder),
            study_text(study, made.folder),
            study["warnings"],
            as_json,
        )
    else:  # a dry run, say
        what = "summary" if made.is_study else "table"
        emit({"table": None, what: None}, f"No {what} was made for these settings.", (), as_json)
