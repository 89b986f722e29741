"""Time the tables of layered, filleted and orthotropic bodies: python benchmarks/bodies.py

Each is made by `coredrill calibrate` on two cores, in turns with the plain table of the same hole.
"""

import statistics
import tempfile
from pathlib import Path

from timing import COREDRILL, measure

from calibration import read_table

RUNS = 3
CORE, BLIND = "--hole core", "--hole blind --k 2,3"
SCREED = "[{thickness_ratio: 0.3, modular_ratio: 0.25, nu: 0.3}]"
COATING = "[{thickness_ratio: 0.1, modular_ratio: 2, nu: 0.22}]"
TWO_COATS = COATING.replace("]", ", {thickness_ratio: 0.15, modular_ratio: 0.5, nu: 0.3}]")
LAMINATE = "{Ey: 0.4, Ez: 0.4, Gxy: 0.2, Gxz: 0.2, Gyz: 0.15, nuxy: 0.25, nuxz: 0.25, nuyz: 0.3}"
TIMBER = "{Ey: 0.07, Ez: 0.07, Gxy: 0.036, Gxz: 0.036, Gyz: 0.025, nuxy: 0.3, nuxz: 0.3, nuyz: 0.4}"

BESIDE_PLAIN = {
    f"{CORE} --nu 0.2": {"a screed": ("--layers", SCREED)},
    f"{BLIND} --nu 0.3": {
        "a coating": ("--layers", COATING),
        "two coatings": ("--layers", TWO_COATS),
        "a fillet": ("--fillet-ratio", "0.1"),
    },
}
ORTHOTROPIC = {
    "laminate": (LAMINATE, [f"{BLIND} --depth-ratio 0.1,1", f"{CORE} --depth-ratio 0.2,2", CORE]),
    "timber": (TIMBER, [f"{BLIND} --depth-ratio 0.1,1", f"{CORE} --depth-ratio 0.2,2"]),
}


def timed(options: str, *body: str) -> tuple[float, float, float]:
    """Make one table from nothing. Return the seconds, the GB and its estimated error."""
    with tempfile.TemporaryDirectory() as folder:
        cost = measure(
            COREDRILL, "calibrate", *options.split(), *body, "--cores", "2", "-o", folder
        )
        return *cost, read_table(Path(folder, "calibration.h5")).estimated_error


def main() -> None:
    """Print the median time of each table."""
    for options, bodies in BESIDE_PLAIN.items():
        bodies = {"plain": (), **bodies}
        runs = [[timed(options, *body) for body in bodies.values()] for _ in range(RUNS)]
        seconds = [statistics.median(run[0] for run in own) for own in zip(*runs, strict=True)]
        for name, taken, (_, _, error) in zip(bodies, seconds, runs[0], strict=True):
            ratio = taken / seconds[0]
            print(f"{options}, {name}: {taken:.1f} s, {ratio:.1f} times plain, error {error:.1e}")
    for name, (constants, holes) in ORTHOTROPIC.items():
        for options in holes:
            taken, memory, error = timed(options, "--orthotropic", constants)
            print(
                f"{options}, {name}: {taken:.0f} s, {memory:.1f} GB, error {error:.1e}", flush=True
            )


if __name__ == "__main__":
    main()
