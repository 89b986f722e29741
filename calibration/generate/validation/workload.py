"""The tables that the papers' results are recomputed from, as work for the Snakefile."""

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from calibration.generate.config import parse_config
from calibration.generate.plan import OneJob, Plan
from calibration.generate.validation.goodman.paper import NX_LENGTH
from calibration.generate.validation.turker_pessiki.tables import CONFIGS
from calibration.generate.workload import Workload

VALIDATION_KEY = "validation"
_NX_JACK = {"jack": {"length_ratio": [NX_LENGTH]}}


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
    def plans(self) -> Mapping[str, Plan | OneJob]:
        plans: dict[str, Plan | OneJob] = {"jack": OneJob(json.dumps(_NX_JACK))}
        plans |= {name: Plan(parse_config(config)) for name, config in CONFIGS.items()}
        return {validation_table(name): plan for name, plan in plans.items()}

    @property
    def goals(self) -> list[Path]:
        return [*map(self.table, self.plans), *map(self.receipt, self.plans)]
