"""mesh SPEC FOLDER: mesh a batch of sections."""

import json
import sys
from pathlib import Path

from meshes.files import write_mesh
from meshes.section import Grading, Section
from meshes.triangulate import triangulate


def main(spec_json: str, folder: str) -> None:
    spec = json.loads(spec_json)
    grading = Grading(**spec["grading"])
    Path(folder).mkdir(parents=True, exist_ok=True)
    for index, dimensions in enumerate(spec["sections"], start=1):
        section = Section(**dimensions)
        mesh = triangulate(section, grading)
        write_mesh(mesh, Path(folder, f"{index:02}-depth-{section.depth:.4g}.msh"))
        print(f"{section}: {len(mesh.cells_dict['triangle'])} triangles", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
