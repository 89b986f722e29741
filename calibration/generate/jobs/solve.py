"""solve SPEC MESH_FOLDER SOLUTION: solve every mode on a batch of meshes."""

import json
import sys
import time
from pathlib import Path

import numpy as np

from calibration.atomic import replacing
from calibration.generate.modes import MODES
from fem.relief import surface_relief
from meshes.files import read_mesh

# A bending slab sags without bound towards infinity, so W of n = 0 is measured from here.
LEVEL_RADIUS = 10.0


def main(spec_json: str, folder: str, solution: str) -> None:
    """Saves amplitudes (section, ν, loaded fraction, radius, mode, component).

    The radii are the spec's k, then the core's centre if there is a core.
    """
    spec = json.loads(spec_json)
    radii = [*spec["k"], *([0.0] if spec["has_core"] else []), LEVEL_RADIUS]
    axisymmetric = [mode.n for mode in MODES].index(0)
    solved = []
    for path in sorted(Path(folder).glob("*.msh")):
        start = time.perf_counter()
        amplitudes = surface_relief(
            read_mesh(path),
            MODES,
            poisson_ratios=spec["nu"],
            loaded_fractions=spec["loaded_fraction"],
            radii=radii,
        )
        amplitudes[..., axisymmetric, 2] -= amplitudes[..., -1:, axisymmetric, 2]
        solved.append(amplitudes[:, :, :-1])
        print(f"{path.name}: solved in {time.perf_counter() - start:.1f} s", file=sys.stderr)
    with replacing(Path(solution)) as partial, partial.open("wb") as file:
        np.save(file, np.asarray_chkfinite(solved))


if __name__ == "__main__":
    main(*sys.argv[1:])
