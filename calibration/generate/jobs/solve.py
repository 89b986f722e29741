"""solve SPEC MESH_FOLDER SOLUTION: solve every mode on a batch of meshes."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from calibration.atomic import replacing
from calibration.generate.modes import MODES
from fem.relief import surface_relief
from meshes.files import read_mesh


def main(spec_json: str, folder: str, solution: str) -> None:
    """Saves each case's amplitudes (ν, loaded fraction, radius, mode, component), by its name."""
    solved: dict[str, Any] = {}
    for names, points in json.loads(spec_json):
        for name in names:
            start = time.perf_counter()
            mesh = read_mesh(Path(folder, f"{name}.msh"))
            solved[name] = np.asarray_chkfinite(surface_relief(mesh, MODES, **points))
            print(f"{name}: solved in {time.perf_counter() - start:.2f} s", file=sys.stderr)
    with replacing(Path(solution)) as partial, partial.open("wb") as file:
        np.savez(file, **solved)


if __name__ == "__main__":
    main(*sys.argv[1:])
