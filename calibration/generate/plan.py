"""One table's config turned into jobs and file names.

Meshes and solutions are named after a digest of all that decides them. So a stale one is never
taken for a fresh one, even in a folder that has lost Snakemake's own records.
"""

import itertools
import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from calibration.generate.accuracy import check_refinement, grading_for
from calibration.generate.config import Config
from calibration.generate.fingerprint import digest, source_digest
from calibration.generate.grid import Grid, check_grids, section_of, table_grid
from calibration.generate.member_keys import MemberKeys
from calibration.generate.member_model import MemberModel, bar_materials, highest_harmonic
from calibration.parameters import csv_name
from meshes.member import PrismGrading
from meshes.section import Grading, Section

CASES_PER_JOB = 14  # a few seconds' work, to outweigh starting Python
MOST_CASES_PER_JOB = 50  # so that a kill loses little
_SPARE_HARMONICS = 4  # of a check, to show what a member's table leaves out


@dataclass(frozen=True)
class Case:
    """One section, to be solved at a grid's ν, loaded depths and radii."""

    name: str
    section: Section
    grading: Grading | PrismGrading
    grid: Grid
    member: MemberKeys | None = None
    is_check: bool = False

    @cached_property
    def model(self) -> MemberModel | None:
        if self.member and isinstance(self.grading, PrismGrading):
            return MemberModel(self.section, self.member.geometry, self.grading)
        return None

    @property
    def shape(self) -> dict[str, Any]:
        """All that decides the mesh."""
        if self.model:
            return self.model.as_plain()
        return {"section": vars(self.section), "grading": vars(self.grading)}

    @cached_property
    def task(self) -> dict[str, Any]:
        """What else decides the solution."""
        grid = self.grid
        task: dict[str, Any] = {
            "poisson_ratios": grid.nu.nodes.tolist(),
            "loaded_fractions": grid.loaded_fraction.nodes.tolist(),
            "radii": grid.radii(self.section),
        }
        if self.member:
            highest = highest_harmonic(self.member.geometry, grid.k.bounds[1])
            task["highest_harmonic"] = highest + _SPARE_HARMONICS * self.is_check
            task |= {"model": self.shape, "materials": bar_materials(self.member)}
        return task


@dataclass(frozen=True)
class Batch:
    """Cases that one job meshes and one job solves."""

    label: str
    cases: list[Case]

    @cached_property
    def mesh_spec(self) -> str:
        return json.dumps({case.name: case.shape for case in self.cases})

    @cached_property
    def solve_spec(self) -> str:
        runs = [list(run) for _, run in itertools.groupby(self.cases, lambda case: case.task)]
        return json.dumps([([case.name for case in run], run[0].task) for run in runs])

    @cached_property
    def mesh_name(self) -> str:
        return f"{self.label}-{digest(self.mesh_spec, source_digest('mesh'))}"

    @cached_property
    def solution_name(self) -> str:
        return f"{self.label}-{digest(self.mesh_name, self.solve_spec, source_digest('solve'))}"


@dataclass(frozen=True)
class Plan:
    config: Config
    spread: bool = True
    """Over an even number of jobs, so that cores finish together. A study has jobs enough."""
    job = "tabulate"

    def table_cases(self, hole: str) -> list[Case]:
        grid, grading = table_grid(self.config, hole), grading_for(self.config)
        return [
            Case(
                f"{hole}-{number:03}-depth-{section.depth:.4g}",
                section,
                grading,
                grid,
                self.config.member,
            )
            for number, section in enumerate(grid.sections, start=1)
        ]

    def check_cases(self, hole: str) -> list[Case]:
        """Solves on other meshes, off the table's nodes, from which its error is estimated."""
        grading = grading_for(self.config).refined(check_refinement(self.config))
        return [
            Case(
                f"{hole}-check-{number}", grid.sections[0], grading, grid, self.config.member, True
            )
            for number, grid in enumerate(check_grids(table_grid(self.config, hole)), start=1)
        ]

    @cached_property
    def by_solution(self) -> dict[str, Batch]:
        return {
            batch.solution_name: batch for hole in self.config.hole for batch in self._batches(hole)
        }

    def _batches(self, hole: str) -> list[Batch]:
        """Dealt out like cards, so that each has shallow and deep holes."""
        cases = self.table_cases(hole) + self.check_cases(hole)
        count = math.ceil(len(cases) / MOST_CASES_PER_JOB)
        if self.config.member:
            count = len(cases)
        elif self.spread and len(cases) > 4:
            count = 2 * math.ceil(len(cases) / (2 * CASES_PER_JOB))
        return [Batch(f"{hole}-{index + 1}", cases[index::count]) for index in range(count)]

    @property
    def settings(self) -> str:
        return json.dumps(self.config.settings())

    @cached_property
    def receipt(self) -> str:
        """A digest of the settings and code that decide the table."""
        return digest(self.settings, source_digest("tabulate"), *self.by_solution)

    @cached_property
    def fields(self) -> dict[str, tuple[MemberModel, str]]:
        """By file name, each displacement field's model and spec: at the config's own values."""
        config, grading, found = self.config, grading_for(self.config), {}
        if not (config.vtu and config.member and isinstance(grading, PrismGrading)):
            return {}
        for hole in config.hole:
            listed = {**config.geometry(hole), "nu": config.nu}
            for *geometry, nu in itertools.product(*listed.values()):
                model = MemberModel(section_of(geometry), config.member.geometry, grading)
                task = {"model": model.as_plain(), "materials": bar_materials(config.member)}
                spec = json.dumps(task | {"nu": nu})
                name = digest(spec, source_digest("mesh"), source_digest("solve"))
                found[f"{hole}-depth-{model.section.depth:g}-nu-{nu:g}-{name}"] = model, spec
        return found

    @property
    def csv_files(self) -> list[Path]:
        names = []
        for hole in self.config.hole:
            names.append(csv_name(hole, "constants"))
            *_, depth = table_grid(self.config, hole).geometry.values()
            if len(depth.nodes) > 1 and not self.config.member:
                names.append(csv_name(hole, "polynomials"))
                names += [csv_name(hole, "influence")] if hole != "through" else []
        return [self.config.folder / "csv" / name for name in names]


@dataclass(frozen=True)
class OneJob:
    """A borehole method's table, which is so quick that one job meshes, solves and writes it."""

    settings: str
    job = "borehole"
    by_solution: ClassVar[dict[str, Batch]] = {}
    fields: ClassVar[dict[str, tuple[MemberModel, str]]] = {}

    @cached_property
    def receipt(self) -> str:
        return digest(self.settings, source_digest("borehole"))
