"""Both ends of the Snakefile: starting it from any folder, and the plan that it runs."""

import contextlib
import json
import os
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

from calibration.atomic import replacing
from calibration.errors import InputError
from calibration.generate.config import Config, parse_config
from calibration.generate.gmsh_setup import require_gmsh
from calibration.generate.plan import Plan


def snakefile() -> Path:
    """Beside this module in an installed package; at the top of a clone."""
    packaged = Path(__file__).with_name("Snakefile")
    return packaged if packaged.is_file() else Path(__file__).parents[2] / "Snakefile"


def plan_or_exit(settings: Mapping[str, Any]) -> Plan:
    """For the Snakefile, where an exception would be shown as a traceback."""
    try:
        config = parse_config(settings)
        require_gmsh()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    return Plan(config)


def run_workflow(config: Config, snakemake_flags: Sequence[str]) -> int:
    """Run the Snakefile in the config's folder, with all its output on standard error."""
    with ThreadPoolExecutor() as beside:  # each takes a while, and there are two cores to use
        checked = beside.submit(require_gmsh)
        import_module("snakemake.cli")
    checked.result()
    folder = config.folder.absolute()
    config_path = folder / "work" / "config.json"
    text = json.dumps({**config.settings(), "output": "."})
    try:
        config_path.parent.mkdir(parents=True, exist_ok=True)
        if not config_path.exists() or config_path.read_text(encoding="utf-8") != text:
            with replacing(config_path) as partial:
                partial.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {config.folder} (-o): {error.strerror}.") from error
    return _snakemake(
        *("--snakefile", str(snakefile()), "--quiet", "reason", "host"),
        *("--directory", str(folder), "--configfile", str(config_path)),
        *("--cores", str(config.cores), "--rerun-incomplete", "--show-failed-logs"),
        *("--scheduler", "greedy"),  # the default starts an optimiser for every choice
        *snakemake_flags,
    )


def _snakemake(*arguments: str) -> int:
    """In this process, which has already loaded half of what the Snakefile needs."""
    from snakemake.cli import main

    with contextlib.chdir("."), _output_to_standard_error():
        try:
            main(list(arguments))
        except SystemExit as stop:
            return int(bool(stop.code))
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
