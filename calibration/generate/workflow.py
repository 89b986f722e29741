"""Both ends of the Snakefile: starting it from any folder, and what it calls."""

import contextlib
import json
import math
import os
import shutil
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from calibration.atomic import replacing
from calibration.errors import InputError
from calibration.generate import lock, resources
from calibration.generate.any_workload import any_workload
from calibration.generate.fingerprint import digest
from calibration.generate.gmsh_setup import require_gmsh
from calibration.generate.memory import available_mb, require_room
from calibration.generate.validation.workload import VALIDATION_KEY, Validation
from calibration.generate.workload import Workload

REFUSED = 2


def snakefile() -> Path:
    """Beside this module in an installed package; at the top of a clone."""
    packaged = Path(__file__).with_name("Snakefile")
    return packaged if packaged.is_file() else Path(__file__).parents[2] / "Snakefile"


def workload_or_exit(settings: Mapping[str, Any], *, is_main: bool) -> Workload:
    """`is_main` is false in a cluster's jobs, which read the Snakefile again."""
    with _exit_on_refusal():
        is_validation = VALIDATION_KEY in settings
        work = Validation.from_settings(settings) if is_validation else any_workload(settings)
        if is_main:
            require_gmsh()
            lock.forget_killed_runs()
    return work


def start_or_exit(work: Workload, *, is_local: bool) -> None:
    with _exit_on_refusal():
        if is_local and (models := work.unsolved_models()):
            require_room(max(resources.unknowns(model) for model, _ in models))
            minutes = math.ceil(sum(resources.solid(*model)[1] for model in models) / 60)
            print(f"{len(models)} 3D models: about {minutes} min of one core.", file=sys.stderr)
        lock.hold(work.folder)


@contextlib.contextmanager
def _exit_on_refusal() -> Iterator[None]:
    """For the Snakefile, where an exception would be shown as a traceback."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(REFUSED)


def profile_folder(name: str) -> Path:
    if name != "slurm":
        if not Path(name, "config.yaml").is_file():
            raise InputError(
                f"--profile is {name!r}, but must be slurm or a folder with config.yaml."
            )
        return Path(name).absolute()
    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError(
            "--profile slurm needs Snakemake's SLURM executor: "
            "pip install snakemake-executor-plugin-slurm"
        )
    if shutil.which("sbatch") is None:
        raise InputError("--profile slurm needs sbatch: run this on the cluster's login node.")
    return Path(__file__).with_name("profiles") / name


def run_workflow(work: Workload, snakemake_flags: Sequence[str]) -> int:
    """Run the Snakefile in the config's folder, with all its output on standard error."""
    with ThreadPoolExecutor() as beside:  # each takes a while, and there are two cores to use
        checked = beside.submit(require_gmsh)
        import_module("snakemake.cli")
    checked.result()
    folder, text = work.folder.absolute(), json.dumps(json.loads(work.settings) | {"output": "."})
    # Named by content, as queued jobs read it later and a second run must not change it.
    config_path = folder / "work" / f"config-{digest(text)}.json"
    try:
        config_path.parent.mkdir(parents=True, exist_ok=True)
        if not config_path.exists():
            with replacing(config_path) as partial:
                partial.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {work.folder} (-o): {error.strerror}.") from error
    has_profile = any(flag.startswith("--profile") for flag in snakemake_flags)
    leave_cores = has_profile and "cores" not in work.config.model_fields_set
    return _snakemake(
        *("--snakefile", str(snakefile()), "--quiet", "reason", "host"),
        *("--directory", str(folder), "--configfile", str(config_path)),
        *(() if leave_cores else ("--cores", str(work.config.cores))),
        *(_memory_limit(work) if work.config.member and not has_profile else ()),
        *("--keep-going", "--show-failed-logs", "--nolock"),
        *("--scheduler", "greedy"),  # the default starts an optimiser for every choice
        *snakemake_flags,
    )


def _memory_limit(work: Workload) -> tuple[str, str]:
    """So that 3D jobs run side by side only if they fit. One that is too large runs alone."""
    needs = [resources.solve(batch) for batch in work.by_solution.values()]
    needs += [resources.solid(model) for model, _ in work.fields.values()]
    needs += [*map(resources.tabulate, work.plans.values()), resources.summarise(work)]
    largest = resources.asked(work, max(needs))[0]
    return "--resources", f"mem_mb={max(largest, int(available_mb()))}"


def _snakemake(*arguments: str) -> int:
    """In this process, which has already loaded half of what the Snakefile needs."""
    from snakemake.cli import main

    with contextlib.chdir("."), _output_to_standard_error():
        try:
            main(list(arguments))
        except SystemExit as stop:
            return REFUSED if stop.code == REFUSED else int(bool(stop.code))
        finally:
            for thread in threading.enumerate():
                if isinstance(thread, threading.Timer):  # Snakemake's would delay the exit by 1 s
                    thread.cancel()
    return 0


@contextlib.contextmanager
def _output_to_standard_error() -> Iterator[None]:
    """That of the jobs too."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
