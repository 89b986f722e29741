"""The memory and time that each job asks of a cluster. A retry doubles both.

benchmarks/resources.py measures what jobs use, beside what they ask.
"""

import math
from collections.abc import Callable
from typing import Any

from calibration.generate.plan import Batch, Plan
from calibration.generate.workload import Workload
from meshes.section import Grading

Need = tuple[float, float]
"""MB and seconds, as measured."""

_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 4  # nodes differ far more in speed than in memory
# On a node, two Snakemakes stand above each job, and each plans every table.
_SNAKEMAKE: Need = (270, 4)
_PLANNING_A_TABLE: Need = (0.22, 0.008)


def _fineness(batch: Batch) -> list[float]:
    default = Grading.growth * Grading.face_growth
    return [math.sqrt(default / c.grading.growth / c.grading.face_growth) for c in batch.cases]


def mesh(batch: Batch) -> Need:
    return 80, 0.5 + 0.03 * sum(fine**2 for fine in _fineness(batch))


def solve(batch: Batch) -> Need:
    fineness = _fineness(batch)
    grids = [case.grid for case in batch.cases]
    each = [0.15 + len(grid.nu.nodes) * (0.07 + 0.014 * len(grid.k.nodes)) for grid in grids]
    seconds = sum(time * fine**3 for time, fine in zip(each, fineness, strict=True))
    return 100 + 130 * max(fineness) ** 2, 1 + seconds


def tabulate(plan: Plan) -> Need:
    grids = [case.grid for batch in plan.by_solution.values() for case in batch.cases]
    points = sum(len(g.nu.nodes) * len(g.loaded_fraction.nodes) * len(g.k.nodes) for g in grids)
    fits = len(plan.config.k) * len(plan.config.kerf_ratio)
    return 120 + 6e-4 * points, 2 + 2e-5 * points + fits * (0.1 + 0.005 * len(plan.config.nu))


def summarise(work: Workload) -> Need:
    config = work.config
    points = len(work.plans) * len(config.k) * len(config.nu) * len(config.kerf_ratio)
    return 300 + 0.03 * points, 20 + 0.05 * len(work.plans) + 0.01 * points


def asked(work: Workload, need: Need, attempt: int = 1) -> tuple[int, int]:
    """MB and minutes."""
    memory, seconds = (
        own + start + each * len(work.plans)
        for own, start, each in zip(need, _SNAKEMAKE, _PLANNING_A_TABLE, strict=True)
    )
    growth = 2 ** (attempt - 1)
    return growth * round(_MEMORY_MARGIN * memory), growth * math.ceil(_TIME_MARGIN * seconds / 60)


def requests(work: Workload, need: Callable[[Any], Need]) -> dict[str, Callable[..., int]]:
    """A rule's `resources`, from its need as a function of its wildcards."""
    return {
        "mem_mb": lambda wildcards, attempt: asked(work, need(wildcards), attempt)[0],
        "runtime": lambda wildcards, attempt: asked(work, need(wildcards), attempt)[1],
    }
