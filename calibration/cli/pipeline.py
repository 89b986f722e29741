"""Running the pipeline from a command."""

from collections.abc import Sequence

import click

from calibration.generate.workflow import REFUSED, run_workflow
from calibration.generate.workload import Workload


def run_or_exit(work: Workload, snakemake_flags: Sequence[str] = ()) -> None:
    status = run_workflow(work, snakemake_flags)
    if status == REFUSED:  # and it has said why
        click.get_current_context().exit(status)
    if status:
        raise click.ClickException(
            f"The workflow failed. Its logs are in {work.folder / 'logs'}. "
            "The same command goes on from what is done."
        )
