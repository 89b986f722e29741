"""tabulate SETTINGS TABLE SOLUTION...: gather the solutions into one table."""

import json
import platform
import sys
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np

from calibration.generate.accuracy import CHECK_REFINEMENT, grading_for
from calibration.generate.config import Config, parse_config
from calibration.generate.estimate import estimated_error
from calibration.generate.plan import Case, Plan
from calibration.generate.rounding import rounded
from calibration.tables.axis import Axis
from calibration.tables.derived import derived_groups
from calibration.tables.hdf5 import write_table
from calibration.tables.modes import HARMONICS, LOAD_WEIGHTS
from calibration.tables.response import Response
from calibration.tables.table import Table
from calibration.tables.variables import Group

_LIBRARIES = (
    "coredrill",
    "gmsh",
    "meshio",
    "scikit-fem",
    "cvxopt",
    "numpy",
    "scipy",
    "h5py",
    "snakemake",
)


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
        finer = [_gather([case], solutions) for case in plan.check_cases(hole)]
        errors.append(estimated_error(response, finer))
        print(f"{hole} hole: estimated error {errors[-1]:.1e}", file=sys.stderr)
    provenance = {
        "config": plan.config.settings(),
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
        "mesh": {
            "order": 4,
            **asdict(grading_for(plan.config)),
            "check_refinement": CHECK_REFINEMENT,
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
    return {f"{hole}/{kind}": group for kind, group in derived_groups(response, at).items()}


def _gather(cases: list[Case], solutions: Mapping[str, np.ndarray]) -> Response:
    grid = cases[0].grid
    solved = np.array([solutions[case.name] for case in cases])
    shape = [len(axis.nodes) for axis in grid.geometry.values()]
    surface, centre = np.split(solved.reshape(*shape, *solved.shape[1:]), [len(grid.k.nodes)], -3)
    return Response(
        parameters={**grid.geometry, "nu": grid.nu},
        loaded_fraction=grid.loaded_fraction,
        k=grid.k,
        surface=surface,
        harmonics=HARMONICS,
        load_weights=LOAD_WEIGHTS,
        core_radius=Axis(np.zeros(1)) if grid.has_core else None,
        core_top=centre if grid.has_core else None,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
