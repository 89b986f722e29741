"""solve SPEC MESH_FOLDER SOLUTION: solve every mode on a batch of meshes."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from calibration.atomic import replacing
from calibration.generate.modes import MODES
from fem.relief import surface_relief
from meshes.files import read_mesh


def main(spec_json: str, folder: str, solution: str) -> None:
    """Saves each case's amplitudes (ν, loaded fraction, radius, mode, component), by its name."""
    solved: dict[str, Any] = {}
    for names, task in json.loads(spec_json):
        for name in names:
            start = time.perf_counter()
            solve = _member if "model" in task else _section
            solved[name] = np.asarray_chkfinite(solve(Path(folder), name, **task))
            print(f"{name}: solved in {time.perf_counter() - start:.2f} s", file=sys.stderr)
    with replacing(Path(solution)) as partial, partial.open("wb") as file:
        np.savez(file, **solved)


def _section(folder: Path, name: str, **task: Any) -> np.ndarray:
    return surface_relief(read_mesh(folder / f"{name}.msh"), MODES, **task)


def _member(folder: Path, name: str, model: dict[str, Any], **task: Any) -> np.ndarray:
    # Imported here so that sections need not wait for them.
    from calibration.generate.member_model import MemberModel
    from calibration.generate.member_solve import surface_harmonics
    from meshes.prisms import Prisms

    prisms = Prisms.of_mesh(meshio.read(folder / f"{name}.vtu"))
    return surface_harmonics(prisms, MemberModel.from_plain(model), **task)


if __name__ == "__main__":
    main(*sys.argv[1:])
