"""Make one table without Snakemake, by running the same jobs as the Snakefile does.

Starting Python costs as much as solving a few cases. So each core starts one process, which
meshes and solves its share. The caller's own process then tabulates.
"""

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from calibration.errors import PipelineError
from calibration.generate.jobs.tabulate import gathered
from calibration.generate.recipes.choice import parse_recipe
from calibration.generate.recipes.recipe import Batch, Case
from calibration.generate.runner.failures import cause_in
from calibration.generate.runner.job_command import JOB_ENVIRONMENT, job_command
from calibration.generate.runner.machine import available_mb, usable_cores
from calibration.generate.runner.memory import require_room
from calibration.generate.runner.messages import progress_bar
from calibration.generate.runner.specs import write_spec
from calibration.tables.hdf5 import write_table

# Snakemake gives each job one thread too. More threads would change the last digits.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_FEWEST_CASES = 2  # A process is worth starting only for this many cases.


def make_table(settings: Mapping[str, Any], path: Path) -> None:
    """Mesh and solve in a temporary folder, on every core, and write the table to `path`."""
    recipe = parse_recipe(settings)
    shares = _shared_out([case for batch in recipe.batches for case in batch.cases])
    with (
        tempfile.TemporaryDirectory(prefix="coredrill-") as folder,
        progress_bar(len(shares) + 1) as bar,
        ThreadPoolExecutor(len(shares)) as pool,
    ):
        solving = [pool.submit(_mesh_and_solve, share, Path(folder)) for share in shares]
        for _ in as_completed(solving):
            bar.update()
        with threadpool_limits(1):
            table = gathered(recipe, *(future.result() for future in solving))
    write_table(table, path)


def _shared_out(cases: Sequence[Case]) -> list[Batch]:
    """Share the cases among as many processes as fit, so that all end at about the same time."""
    megabytes = max(case.solve_need.megabytes for case in cases)
    require_room(megabytes)
    count = min(usable_cores(), int(available_mb() // megabytes), len(cases) // _FEWEST_CASES)
    shares: list[list[Case]] = [[] for _ in range(max(count, 1))]
    for case in sorted(cases, key=lambda case: case.solve_need.seconds, reverse=True):
        lightest = min(shares, key=lambda share: sum(one.solve_need.seconds for one in share))
        lightest.append(case)
    return [Batch(f"share-{number}", share) for number, share in enumerate(shares)]


def _mesh_and_solve(batch: Batch, folder: Path) -> Path:
    """Mesh and solve a batch, and return the path of its solution.

    The work runs in a separate process, which keeps gmsh out of the caller's.
    """
    meshes, solution = folder / batch.label, folder / f"{batch.label}.npz"
    specs = [write_spec(folder, spec) for spec in (batch.mesh_spec, batch.solve_spec)]
    done = subprocess.run(
        [*job_command("mesh_and_solve"), *specs, meshes, solution],
        env=os.environ | _ONE_THREAD | JOB_ENVIRONMENT,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        job = "solve" if meshes.exists() else "mesh"
        cause = cause_in(done.stderr) or f"it ended with exit status {done.returncode}"
        raise PipelineError(f"The calibration's {job} job failed: {cause}")
    return solution
