"""mesh SPEC FOLDER: mesh a batch of sections, or of members."""

import json
import sys
from pathlib import Path
from typing import Any

from calibration.atomic import replacing
from meshes.files import write_mesh
from meshes.section import Grading, Section
from meshes.triangulate import triangulate


def main(spec_json: str, folder: str) -> None:
    with replacing(Path(folder)) as partial:
        partial.mkdir(parents=True)
        for name, spec in json.loads(spec_json).items():
            make = _member if "member" in spec else _section
            print(f"{name}: {make(spec, partial, name)}", file=sys.stderr)


def _section(spec: dict[str, Any], folder: Path, name: str) -> str:
    mesh = triangulate(Section(**spec["section"]), Grading(**spec["grading"]))
    write_mesh(mesh, folder / f"{name}.msh")
    return f"{len(mesh.cells_dict['triangle'])} triangles"


def _member(spec: dict[str, Any], folder: Path, name: str) -> str:
    from calibration.generate.member_model import MemberModel  # which sections need not wait for
    from meshes.plan_view import mesh_member

    model = MemberModel.from_plain(spec)
    prisms = mesh_member(model.section, model.member, model.grading)
    prisms.as_mesh().write(folder / f"{name}.vtu")
    return f"{prisms.solid.sum()} prisms"


if __name__ == "__main__":
    main(*sys.argv[1:])
