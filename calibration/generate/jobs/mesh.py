"""mesh SPEC FOLDER: mesh a batch of cases. Each model imports only what it needs."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio

from calibration.atomic import replacing
from calibration.generate.jobs.spec import read_spec
from meshes.files import write_mesh


def main(spec_file: str, folder: str) -> None:
    """Write each case's mesh under the case's name."""
    with replacing(Path(folder)) as partial:
        partial.mkdir(parents=True)
        for name, shape in read_spec(spec_file).items():
            mesh = _MESHERS[shape.pop("model")]
            print(f"{name}: {mesh(partial, name, **shape)}", file=sys.stderr)


def _written(mesh: meshio.Mesh, path: Path) -> str:
    """Write a mesh, and return its size for the job's log."""
    write_mesh(mesh, path)
    return f"{len(mesh.cells_dict['triangle'])} triangles"


def _section(folder: Path, name: str, section: dict[str, Any], grading: dict[str, Any]) -> str:
    """Mesh the section through a hole in a body with no edges."""
    from meshes.section import Grading, Section
    from meshes.triangulate import triangulate

    return _written(triangulate(Section(**section), Grading(**grading)), folder / f"{name}.msh")


def _member(folder: Path, name: str, solid: dict[str, Any]) -> str:
    """Mesh a member with edges as prisms, and its axisymmetric hub if it has one."""
    from calibration.generate.member_model import MemberModel
    from meshes.plan_view import mesh_member
    from meshes.triangulate import triangulate_hub

    model = MemberModel.from_plain(solid)
    prisms = mesh_member(model.section, model.member, model.grading)
    prisms.as_mesh().write(folder / f"{name}.vtu")
    if model.hub is None:
        return f"{prisms.solid.sum()} prisms"
    hub = _written(triangulate_hub(model.section, model.hub), folder / f"{name}-hub.msh")
    return f"{prisms.solid.sum()} prisms, round a hub of {hub}"


def _wall(folder: Path, name: str, half_length: float, refinement: float) -> str:
    """Mesh the rock behind a loaded length of a borehole's wall."""
    from meshes.borehole import loaded_length

    return _written(loaded_length(half_length, refinement), folder / f"{name}.msh")


def _crack(folder: Path, name: str, crack_ratio: float, refinement: float) -> str:
    """Mesh a quarter of the section round a cracked borehole."""
    from meshes.borehole import cracked_quarter

    return _written(cracked_quarter(crack_ratio, refinement), folder / f"{name}.msh")


def _cell(folder: Path, name: str, inner: float, gauge: float, sectors: list[int]) -> str:
    """Mesh an overcoring cell in its rock, once for each number of sectors."""
    from meshes.borehole import unrolled_ring

    return ", ".join(
        _written(unrolled_ring(inner, gauge, count), folder / f"{name}-{count}.msh")
        for count in sectors
    )


_MESHERS: dict[str, Callable[..., str]] = {
    "section": _section,
    "member": _member,
    "wall": _wall,
    "crack": _crack,
    "cell": _cell,
}


if __name__ == "__main__":
    main(*sys.argv[1:])
