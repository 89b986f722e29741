"""Which kind of work a config asks for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calibration.generate.borehole.workload import is_borehole, parse_borehole
from calibration.generate.workload import Workload, parse_workload


def any_workload(settings: Mapping[str, Any], source: Path | None = None) -> Workload:
    """`source` is the config's file."""
    if is_borehole(settings):
        return parse_borehole(settings, source or Path("config"))
    return parse_workload(settings)
