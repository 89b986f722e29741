"""solve SPEC MESH_FOLDER SOLUTION: solve a batch of cases. Each model imports what it needs."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from calibration.atomic import replacing
from calibration.generate.jobs.spec import read_spec
from meshes.files import read_mesh

_Arrays = dict[str, np.ndarray]


def main(spec_file: str, folder: str, solution: str) -> None:
    """Save each case's arrays as CASE/NAME."""
    solved: dict[str, Any] = {}
    for names, task in read_spec(spec_file):
        solve = _SOLVERS[task.pop("model")]
        for name in names:
            start = time.perf_counter()
            for key, array in solve(Path(folder), name, **task).items():
                solved[f"{name}/{key}"] = np.asarray_chkfinite(array)
            print(f"{name}: solved in {time.perf_counter() - start:.2f} s", file=sys.stderr)
    with replacing(Path(solution)) as partial, partial.open("wb") as file:
        np.savez(file, **solved)


def _section(folder: Path, name: str, **task: Any) -> _Arrays:
    """Solve a hole in a body with no edges."""
    from calibration.generate.section_solve import solve_section

    return solve_section(read_mesh(folder / f"{name}.msh"), **task)


def _member(folder: Path, name: str, solid: dict[str, Any], **task: Any) -> _Arrays:
    """Solve a hole in a member with edges, in three dimensions."""
    from calibration.generate.member_model import MemberModel
    from calibration.generate.member_solve import surface_harmonics
    from meshes.prisms import Prisms

    prisms = Prisms.of_mesh(meshio.read(folder / f"{name}.vtu"))
    model = MemberModel.from_plain(solid)
    hub_mesh = read_mesh(folder / f"{name}-hub.msh") if model.hub else None
    return {"amplitudes": surface_harmonics(prisms, hub_mesh, model, **task)}


def _wall(folder: Path, name: str, orders: list[int], nu: list[float]) -> _Arrays:
    """Find how a loaded length of a borehole's wall gives, in each harmonic."""
    from fem.borehole.wall import wall_compliance

    means, at_middle = wall_compliance(read_mesh(folder / f"{name}.msh"), orders, nu)
    return {"means": means, "at_middle": at_middle}


def _crack(
    folder: Path,
    name: str,
    betas: list[float],
    rigid_betas: list[float],
    nu: list[float],
    wavenumbers: list[float],
) -> _Arrays:
    """Find the work that a borehole's cracks add under a jack. The angles are in degrees."""
    from fem.borehole.cracks import CrackedWall

    wall = CrackedWall(read_mesh(folder / f"{name}.msh"))
    angles, rigid_angles = np.radians(betas).tolist(), np.radians(rigid_betas).tolist()
    return {
        "rigid": wall.rigid_plate_work(rigid_angles),
        "plane": wall.uniform_load_work(angles, [0], [0])[0, 0],
        "waves": wall.uniform_load_work(angles, nu, wavenumbers),
    }


def _cell(folder: Path, name: str, site: dict[str, Any], sectors: list[int]) -> _Arrays:
    """Solve an overcoring cell on finer meshes until its strains have converged."""
    from calibration.generate.cell_solve import solve_cell

    return solve_cell(site, sectors, lambda count: read_mesh(folder / f"{name}-{count}.msh"))


_SOLVERS: dict[str, Callable[..., _Arrays]] = {
    "section": _section,
    "member": _member,
    "wall": _wall,
    "crack": _crack,
    "cell": _cell,
}


if __name__ == "__main__":
    main(*sys.argv[1:])
