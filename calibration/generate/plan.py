"""A config turned into jobs and file names, for the Snakefile.

Meshes and solutions are named after a digest of all that decides them. So a stale one is never
taken for a fresh one, even in a folder that has lost Snakemake's own records.
"""

import json
import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from calibration.generate.config import Config
from calibration.generate.fingerprint import digest, source_digest
from calibration.generate.grid import Grid, check_grid, table_grid
from calibration.tables.export import csv_name
from meshes.section import Grading, Section

SECTIONS_PER_JOB = 4  # enough work to outweigh starting Python
CHECK_REFINEMENT = 1.5


@dataclass(frozen=True)
class Batch:
    """Sections that one job meshes and one job solves."""

    label: str
    sections: list[Section]
    grading: Grading
    grid: Grid

    @property
    def mesh_spec(self) -> str:
        sections = [asdict(section) for section in self.sections]
        return json.dumps({"sections": sections, "grading": asdict(self.grading)})

    @property
    def solve_spec(self) -> str:
        axes = {name: getattr(self.grid, name) for name in ("nu", "loaded_fraction", "k")}
        nodes = {name: axis.nodes.tolist() for name, axis in axes.items()}
        return json.dumps({**nodes, "has_core": self.grid.has_core})

    @cached_property
    def mesh_name(self) -> str:
        return f"{self.label}-{digest(self.mesh_spec, source_digest('mesh'))}"

    @cached_property
    def solution_name(self) -> str:
        return f"{self.label}-{digest(self.mesh_name, self.solve_spec, source_digest('solve'))}"


@dataclass(frozen=True)
class Plan:
    config: Config

    @cached_property
    def grading(self) -> Grading:
        """The same for all usual k, so that changing k needs no new meshes."""
        usual = Grading()
        return replace(
            usual,
            rim_size=min(usual.rim_size, round((min(self.config.k) - 1) / 5, 9)),
            reach=max(usual.reach, *self.config.k),
        )

    def table_batches(self, hole: str) -> list[Batch]:
        return _batches(hole, table_grid(self.config, hole), self.grading)

    def check_batches(self, hole: str) -> list[Batch]:
        """Finer solves off the table's nodes, from which its error is estimated."""
        grid = check_grid(table_grid(self.config, hole))
        return _batches(f"{hole}-check", grid, self.grading.refined(CHECK_REFINEMENT))

    @cached_property
    def by_solution(self) -> dict[str, Batch]:
        return {
            batch.solution_name: batch
            for hole in self.config.hole
            for batch in self.table_batches(hole) + self.check_batches(hole)
        }

    @cached_property
    def by_mesh(self) -> dict[str, Batch]:
        return {batch.mesh_name: batch for batch in self.by_solution.values()}

    @property
    def settings(self) -> str:
        return json.dumps(self.config.settings())

    @property
    def receipt(self) -> str:
        """An empty file whose name says which settings and code the folder's table came from."""
        return f"tabulated-{digest(self.settings, source_digest('tabulate'), *self.by_solution)}"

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


def _batches(label: str, grid: Grid, grading: Grading) -> list[Batch]:
    sections = grid.sections
    count = math.ceil(len(sections) / SECTIONS_PER_JOB)
    starts = [len(sections) * index // count for index in range(count + 1)]
    return [
        Batch(f"{label}-{index + 1}", sections[starts[index] : starts[index + 1]], grading, grid)
        for index in range(count)
    ]
