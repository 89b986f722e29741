"""How a calibration's cost grows with its values of k and ν, its geometries and its tolerance.

python benchmarks/scaling.py [RUNS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import calibrate


def listed(lowest: float, highest: float, count: int) -> str:
    """Return evenly spaced values as text with commas, for an option."""
    return ",".join(f"{value:.6g}" for value in np.linspace(lowest, highest, count))


CORE = "--hole core --depth-ratio 0.06,3 --core-radius 0"
CASES = {
    "the campaign: 2 k, 6 ν": CORE,
    "20 k, 60 ν": f"{CORE} --k {listed(1.5, 2, 20)} --nu {listed(0.1, 0.35, 60)}",
    "the same, over wider ranges": f"{CORE} --k {listed(1.1, 4, 20)} --nu {listed(0, 0.45, 60)}",
    "kerf 0.03 to 0.06": f"{CORE} --kerf-ratio 0.03,0.06",
    "kerf 0.02 to 0.2": f"{CORE} --kerf-ratio 0.02,0.2",
    "kerf 0.002 to 0.2": f"{CORE} --kerf-ratio 0.002,0.2",
    "tolerance 1e-3": f"{CORE} --tolerance 1e-3",
    "tolerance 1e-5": f"{CORE} --tolerance 1e-5",
    "the default calibration": "",
}


def main(runs: str = "3") -> None:
    """Print each case's number of sections, and its median time and memory."""
    for label, options in CASES.items():
        measured = []
        for _ in range(int(runs)):
            with tempfile.TemporaryDirectory() as folder:
                measured.append(calibrate(options, folder))
                count = len(list(Path(folder).glob("work/meshes/*/*.msh")))
        seconds, memory = np.median(measured, axis=0)
        print(f"{label}: {count} sections, {seconds:.1f} s, {memory:.2f} GB", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
