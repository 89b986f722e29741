"""tabulate SETTINGS TABLE SOLUTION...: gather the solutions into one table."""

import json
import sys
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np

from calibration.generate.accuracy import check_refinement, grading_for
from calibration.generate.config import Config, parse_config
from calibration.generate.estimate import estimated_error
from calibration.generate.plan import Case, Plan
from calibration.generate.provenance import library_versions
from calibration.generate.rounding import rounded
from calibration.tables.derived import derived_groups
from calibration.tables.hdf5 import write_table
from calibration.tables.modes import HARMONICS, LOAD_WEIGHTS, member_modes
from calibration.tables.response import Response
from calibration.tables.table import Table
from calibration.tables.variables import Group

_ROUNDING = 1e-9


def main(settings: str, table_path: str, *solution_paths: str) -> None:
    plan = Plan(parse_config(json.loads(settings)))
    solutions: dict[str, np.ndarray] = {}
    for path in solution_paths:
        with np.load(path) as solved:
            solutions |= dict(solved)
    groups: dict[str, Group] = {}
    errors = []
    for hole in plan.config.hole:
        response = _gather(plan.table_cases(hole), solutions)
        response = rounded(response) if plan.config.compact else response
        groups[f"{hole}/response"] = response.to_group()
        groups |= _derived(response, plan.config, hole)
        checks = [_gather([case], solutions) for case in plan.check_cases(hole)]
        errors.append(estimated_error(response, checks, plan.config))
        print(f"{hole} hole: estimated error {errors[-1]:.1e}", file=sys.stderr)
    provenance = {
        "config": plan.config.settings(),
        "versions": library_versions(),
        "mesh": {
            "order": 3 if plan.config.member else 4,
            **asdict(grading_for(plan.config)),
            "check_refinement": check_refinement(plan.config),
        },
    }
    table = Table(groups, provenance, estimated_error=float(np.max(errors)))
    write_table(table, Path(table_path))
    for warning in table.warnings:
        print(f"Warning: {warning}")


def _derived(response: Response, config: Config, hole: str) -> dict[str, Group]:
    """At the config's own values, and at every depth that was solved."""
    at, depth = config.listed(hole), response.depth_axis
    at[depth] = tuple(np.union1d(at[depth], response.parameters[depth].nodes).tolist())
    groups = derived_groups(response, at, with_fits=config.member is None)
    return {f"{hole}/{kind}": group for kind, group in groups.items()}


def _gather(cases: list[Case], solutions: Mapping[str, np.ndarray]) -> Response:
    grid = cases[0].grid
    solved = np.array([solutions[case.name] for case in cases])
    harmonics, load_weights = HARMONICS, LOAD_WEIGHTS
    if cases[0].member:
        harmonics, load_weights = member_modes(cases[0].task["highest_harmonic"])
        sizes = np.abs(solved).max(axis=(0, 1, 2, 3, 5))
        there = sizes > _ROUNDING * sizes.max()  # symmetry leaves out the rest
        solved = solved[..., there, :].astype(np.float32)
        harmonics, load_weights = harmonics[there], load_weights[:, there]
    shape = [len(axis.nodes) for axis in grid.geometry.values()]
    surface, on_core = np.split(solved.reshape(*shape, *solved.shape[1:]), [len(grid.k.nodes)], -3)
    return Response(
        parameters={**grid.geometry, "nu": grid.nu},
        loaded_fraction=grid.loaded_fraction,
        k=grid.k,
        surface=surface,
        harmonics=harmonics,
        load_weights=load_weights,
        core_radius=grid.core_radius,
        core_top=on_core if grid.core_radius else None,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
