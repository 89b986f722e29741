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

from calibration.generate.accuracy import CHECK_REFINEMENT, grading_for
from calibration.generate.config import Config
from calibration.generate.fingerprint import digest, source_digest
from calibration.generate.grid import Grid, check_grids, table_grid
from calibration.parameters import csv_name
from meshes.section import Grading, Section

CASES_PER_JOB = 14  # a few seconds' work, to outweigh starting Python
MOST_CASES_PER_JOB = 50  # so that a kill loses little


@dataclass(frozen=True)
class Case:
    """One section, to be solved at a grid's ν, loaded depths and radii."""

    name: str
    section: Section
    grading: Grading
    grid: Grid


@dataclass(frozen=True)
class Batch:
    """Cases that one job meshes and one job solves."""

    label: str
    cases: list[Case]

    @cached_property
    def mesh_spec(self) -> str:
        return json.dumps({c.name: [vars(c.section), vars(c.grading)] for c in self.cases})

    @cached_property
    def solve_spec(self) -> str:
        def points(grid: Grid) -> dict[str, list[float]]:
            return {
                "poisson_ratios": grid.nu.nodes.tolist(),
                "loaded_fractions": grid.loaded_fraction.nodes.tolist(),
                "radii": grid.k.nodes.tolist() + [0.0] * grid.has_core,
            }

        runs = [list(run) for _, run in itertools.groupby(self.cases, lambda case: id(case.grid))]
        return json.dumps([([case.name for case in run], points(run[0].grid)) for run in runs])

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

    def table_cases(self, hole: str) -> list[Case]:
        grid, grading = table_grid(self.config, hole), grading_for(self.config)
        return [
            Case(f"{hole}-{number:03}-depth-{section.depth:.4g}", section, grading, grid)
            for number, section in enumerate(grid.sections, start=1)
        ]

    def check_cases(self, hole: str) -> list[Case]:
        """Finer solves off the table's nodes, from which its error is estimated."""
        grading = grading_for(self.config).refined(CHECK_REFINEMENT)
        return [
            Case(f"{hole}-check-{number}", grid.sections[0], grading, grid)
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
        if self.spread and len(cases) > 4:
            count = 2 * math.ceil(len(cases) / (2 * CASES_PER_JOB))
        return [Batch(f"{hole}-{index + 1}", cases[index::count]) for index in range(count)]

    @property
    def settings(self) -> str:
        return json.dumps(self.config.settings())

    @cached_property
    def receipt(self) -> str:
        """A digest of the settings and code that decide the table."""
        return digest(self.settings, source_digest("tabulate"), *self.by_solution)

    @property
    def csv_files(self) -> list[Path]:
        names = []
        for hole in self.config.hole:
            names.append(csv_name(hole, "constants"))
            *_, depth = table_grid(self.config, hole).geometry.values()
            if len(depth.nodes) > 1:
                names.append(csv_name(hole, "polynomials"))
                names += [csv_name(hole, "influence")] if hole == "core" else []
        return [self.config.folder / "csv" / name for name in names]
