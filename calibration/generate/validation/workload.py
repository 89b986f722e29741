"""The tables that the papers' results are recomputed from, as work for the Snakefile."""

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from calibration.generate.config import parse_config
from calibration.generate.plan import Plan
from calibration.generate.validation.turker_pessiki.tables import CONFIGS
from calibration.generate.workload import Workload

VALIDATION_KEY = "validation"


def validation_table(name: str) -> str:
    return f"tables/{name}"


class Validation(Workload):
    """Its config gives only the folder and the cores."""

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        return cls(parse_config({k: v for k, v in settings.items() if k != VALIDATION_KEY}))

    @property
    def settings(self) -> str:
        return json.dumps({VALIDATION_KEY: True})

    @cached_property
    def plans(self) -> dict[str, Plan]:
        return {validation_table(name): Plan(parse_config(c)) for name, c in CONFIGS.items()}

    @property
    def goals(self) -> list[Path]:
        return [*map(self.table, self.plans), *map(self.receipt, self.plans)]
