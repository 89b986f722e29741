"""mesh SPEC FOLDER: mesh a batch of sections."""

import json
import sys
from pathlib import Path

from calibration.atomic import replacing
from meshes.files import write_mesh
from meshes.section import Grading, Section
from meshes.triangulate import triangulate


def main(spec_json: str, folder: str) -> None:
    with replacing(Path(folder)) as partial:
        partial.mkdir(parents=True)
        for name, (section, grading) in json.loads(spec_json).items():
            mesh = triangulate(Section(**section), Grading(**grading))
            write_mesh(mesh, partial / f"{name}.msh")
            print(f"{name}: {len(mesh.cells_dict['triangle'])} triangles", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
