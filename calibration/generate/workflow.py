"""Both ends of the Snakefile: starting it from any folder, and the plan that it runs."""

import json
import subprocess
import sys
from collections.abc import Mapping, Sequence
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
    command = [
        *(sys.executable, "-P", "-m", "snakemake", "--snakefile", str(snakefile())),
        *("--quiet", "reason", "host"),
        *("--directory", str(folder), "--configfile", str(config_path)),
        *("--cores", str(config.cores), "--rerun-incomplete", "--show-failed-logs"),
        *snakemake_flags,
    ]
    standard_error = 2
    return subprocess.run(command, stdout=standard_error, check=False).returncode
