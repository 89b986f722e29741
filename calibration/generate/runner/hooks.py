"""What the Snakefile calls: reading its config, and the checks before a run starts."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from calibration.errors import InputError
from calibration.generate.gmsh_setup import require_gmsh
from calibration.generate.run import NAMED_TABLES, Run, parse_run, run_of_named_tables
from calibration.generate.runner import forecast, leftovers, lock, specs
from calibration.generate.runner.config_files import config_as_written
from calibration.generate.runner.job_command import JOB_ENVIRONMENT
from calibration.generate.runner.messages import ERROR, REFUSED

OTHER_RULES = str(Path(__file__).with_name("other_rules.smk"))


def run_or_exit(workflow: Any) -> Run:
    """Return the run that the config of Snakemake's `workflow` describes, or exit if it is bad."""
    os.environ.update(JOB_ENVIRONMENT)  # the jobs inherit it
    given = workflow.config_settings
    with _exit_on_refusal():
        settings = config_as_written(given.configfiles, given.config)
        run = run_of_named_tables(settings) if NAMED_TABLES in settings else parse_run(settings)
        if workflow.is_main_process:  # a cluster's jobs read the Snakefile again
            require_gmsh()
            leftovers.remove_stale(run)
    return run


def start_or_exit(run: Run, *, cores: int | None) -> None:
    """Prepare the folder for the jobs. On a cluster, `cores` is None.

    A run is refused if it does not fit in memory, or if another run is using its folder.
    """
    with _exit_on_refusal():
        if cores is not None:
            forecast.require_fit(run)
        lock.hold(run.folder)
    leftovers.record_own(run)
    specs.write_all(run)
    forecast.announce(run, cores)


@contextlib.contextmanager
def _exit_on_refusal() -> Iterator[None]:
    """Print a refusal and exit, because Snakemake would show an exception as a traceback."""
    try:
        yield
    except InputError as error:
        print(f"{ERROR}{error}", file=sys.stderr)
        sys.exit(REFUSED)
