"""Every table that a config asks for, with its jobs and files: what the Snakefile runs.

A table's name is its path less ".h5". Tables that need the same mesh or solution share it.
"""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from calibration.generate.config import STUDY_KEYS, Config, parse_config
from calibration.generate.fingerprint import digest, source_digest
from calibration.generate.member_model import MemberModel
from calibration.generate.plan import Batch, OneJob, Plan
from calibration.generate.study.design import Study, parse_study
from calibration.generate.study.probes import probe_configs

ONLY_TABLE = "calibration"
TABLE_NAMES = "calibration|cases/[^/]+/calibration|work/probes/[^/]+|tables/[^/]+"


def case_table(case: str) -> str:
    return f"cases/{case}/calibration"


def probe_table(probe: str) -> str:
    return f"work/probes/{probe}"


@dataclass(frozen=True)
class Workload:
    config: Config
    study: Study | None = None

    @property
    def folder(self) -> Path:
        return self.config.folder

    @property
    def is_study(self) -> bool:
        return self.study is not None

    @property
    def settings(self) -> str:
        if self.study:
            return json.dumps(self.study.settings)
        return json.dumps(self.config.settings() | {"vtu": self.config.vtu})

    @cached_property
    def probes(self) -> dict[str, Config]:
        return probe_configs(self.study) if self.study else {}

    @cached_property
    def plans(self) -> Mapping[str, Plan | OneJob]:
        if (study := self.study) is None:
            return {ONLY_TABLE: Plan(self.config)}
        configs = {probe_table(name): config for name, config in self.probes.items()}
        configs |= {case_table(name): study.config_for(at) for name, at in study.cases.items()}
        return {name: Plan(config, spread=False) for name, config in configs.items()}

    @cached_property
    def by_solution(self) -> dict[str, Batch]:
        return {name: b for plan in self.plans.values() for name, b in plan.by_solution.items()}

    @cached_property
    def by_mesh(self) -> dict[str, Batch]:
        return {batch.mesh_name: batch for batch in self.by_solution.values()}

    @cached_property
    def fields(self) -> dict[str, tuple[MemberModel, str]]:
        """As `Plan.fields`, by path less ".vtu": in a folder beside each table."""
        return {
            f"{table.removesuffix(ONLY_TABLE)}vtu/{name}": field
            for table, plan in self.plans.items()
            for name, field in plan.fields.items()
        }

    def table(self, name: str) -> Path:
        return self.folder / f"{name}.h5"

    def solution(self, name: str) -> Path:
        return self.folder / f"work/solutions/{name}.npz"

    def unsolved_models(self) -> list[tuple[MemberModel, int]]:
        """Each with its number of Poisson's ratios."""
        return [
            (case.model, len(case.grid.nu.nodes))
            for name, batch in self.by_solution.items()
            for case in batch.cases
            if case.model and not self.solution(name).exists()
        ]

    def solutions(self, table: str) -> list[Path]:
        return list(map(self.solution, self.plans[table].by_solution))

    def receipt(self, table: str) -> Path:
        """While this empty file exists, the table is either missing or made to these settings."""
        return self.folder / "work/receipts" / table / self.plans[table].receipt

    def is_made(self, table: str) -> bool:
        return self.receipt(table).exists() and self.table(table).exists()

    @cached_property
    def summary_receipt(self) -> Path:
        receipts = (plan.receipt for plan in self.plans.values())
        name = digest(self.settings, source_digest("summarise"), *receipts)
        return self.folder / "work" / f"summarised-{name}"

    def summary_files(self, every_kind: bool = False) -> list[Path]:
        names = ["summary.csv", "study.json", "plots/cases.png"]
        if every_kind or (self.study and self.study.is_local):
            names += ["sensitivity.csv", "off_by.csv", "plots/sensitivity.png"]
        names += ["sobol.csv", "plots/sobol.png"] * every_kind
        return [self.folder / name for name in names]

    @property
    def csv_files(self) -> list[Path]:
        return Plan(self.config).csv_files

    @property
    def goals(self) -> list[Path]:
        ends = [*self.summary_files(), self.summary_receipt] if self.is_study else self.csv_files
        ends += [self.folder / f"{name}.vtu" for name in self.fields]
        return [*map(self.table, self.plans), *map(self.receipt, self.plans), *ends]

    def solve_group(self, solution: str) -> str:
        """On a cluster, connected jobs of one group are one submission, and fail together.

        So what several tables share stays out of the group of any one. A lone table's solves and
        3D ones do too, to run side by side.
        """
        is_quick = self.study and not self.config.member
        return "table" if is_quick and self._users[solution] == 1 else "batch"

    def mesh_group(self, mesh: str) -> str | None:
        alone = self._solves[mesh] == 1
        return self.solve_group(self.by_mesh[mesh].solution_name) if alone else None

    @cached_property
    def _users(self) -> Counter[str]:
        return Counter(name for plan in self.plans.values() for name in plan.by_solution)

    @cached_property
    def _solves(self) -> Counter[str]:
        return Counter(batch.mesh_name for batch in self.by_solution.values())


def parse_workload(settings: Mapping[str, Any]) -> Workload:
    if not any(key in settings for key in STUDY_KEYS):
        return Workload(parse_config(settings))
    study = parse_study(settings)
    return Workload(study.base, study)
