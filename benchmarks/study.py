"""The time to plan a thousand cases, and how well local sensitivities hold in the example study."""

import csv
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import COREDRILL, measure

sys.path.insert(0, str(Path(__file__).parents[1]))

from meshes.section import Section
from tests.support import EXAMPLES, solve_constants

LARGE = {
    "40 kerfs by 25 slabs": f"k: 1.5\nvary: {{kerf_ratio: {np.linspace(0.02, 0.098, 40).tolist()}, "
    f"thickness_ratio: {list(range(4, 29))}}}",
    "a sample of four ranges": "samples: 1000\nvary: {k: {from: 1.4, to: 2},"
    " nu: {from: 0.1, to: 0.3}, kerf_ratio: {from: 0.02, to: 0.1},"
    " thickness_ratio: {from: 4, to: 20}}",
}


def direct_slope(key, depth):
    """Return a parameter's sensitivity, from finer solves at 1 % to each side of its value."""

    def readings(factor):
        """Return k times A and B, with the parameter multiplied by `factor`."""
        at = {"depth_ratio": depth, "kerf_ratio": 0.04, "thickness_ratio": 4, "nu": 0.2, "k": 1.5}
        at[key] *= factor
        *section, nu, k = at.values()
        return k * solve_constants(Section(*section), nu, [k], refinement=1.3)[0, 0, :2]

    return np.mean(np.log(readings(1.01) / readings(0.99)) / np.log(1.01 / 0.99))


def main(folder):
    """Time two large dry runs, and check the example study's sensitivities by direct solves."""
    for label, text in LARGE.items():
        (folder / "large.yaml").write_text(text, encoding="utf-8")
        command = ("calibrate", folder / "large.yaml", "-o", folder / "large", "--", "--dry-run")
        seconds, memory = zip(*(measure(COREDRILL, *command) for _ in range(3)), strict=True)
        print(f"dry run, {label}: {statistics.median(seconds):.1f} s, {max(memory):.2f} GB")
    seconds, _ = measure(COREDRILL, "calibrate", EXAMPLES / "study.yaml", "-o", folder / "example")
    print(f"examples/study.yaml: {seconds:.0f} s")
    with (folder / "example" / "sensitivity.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if (depth := float(row["depth_ratio"])) in (0.05, 0.4, 1.5, 3):
                truth = direct_slope(row["parameter"], depth)
                miss = float(row["uniaxial"]) - truth
                print(
                    f"{row['parameter']:16} depth {depth:<5g} {truth:7.4f}, missed by {miss:7.4f}"
                )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
