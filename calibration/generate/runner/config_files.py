"""Snakemake's config files, read again so that each number is the one that its writer meant.

Snakemake follows YAML 1.1, in which 045 is 37 and 1:30 is 90. Here a number stays text, and the
config's own check parses it or refuses it, as it does for `coredrill calibrate`.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from calibration.errors import InputError
from calibration.readings.settings_file import setting_text


class _NumbersAsText(yaml.SafeLoader):
    """YAML's safe loader, changed to keep every number as text."""


for _kind in ("int", "float"):
    _NumbersAsText.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: setting_text(node))


def config_as_written(files: Sequence[Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Merge the files of `--configfile` and then the values of `--config`, as Snakemake does."""
    config: dict[str, Any] = {}
    for settings in (*map(_read, files), overrides):
        update_config(config, settings)
    return config


def _read(path: Path) -> Any:
    """Read JSON or YAML. Snakemake has already refused a file that is neither."""
    text = path.read_text(encoding="utf-8-sig")
    try:
        return json.loads(text)
    except ValueError:
        pass
    try:
        return yaml.load(text, _NumbersAsText)
    except yaml.YAMLError as error:
        raise InputError(f"{path} must be plain YAML: {' '.join(str(error).split())}") from None
