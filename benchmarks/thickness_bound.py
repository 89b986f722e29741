"""Check the bound on a half-space table's error against solves of slabs that it would accept.

python benchmarks/thickness_bound.py [CASES]
"""

import sys

import numpy as np

from calibration.generate.modes import MODES
from calibration.tables.constants import from_amplitudes, relative_error
from calibration.tables.half_space import NEGLIGIBLE, TOLERABLE, half_space_error
from calibration.tables.shipped import shipped_table
from fem.relief import surface_relief
from meshes.section import Grading, Section
from meshes.triangulate import triangulate


def share_of_bound(rng: np.random.Generator) -> float:
    def draw(lowest: float, highest: float) -> float:
        """Often at an end of the range, where the bound is tightest."""
        return lowest * (highest / lowest) ** float(np.clip(rng.uniform(-0.3, 1.3), 0, 1))

    k, depth, kerf, nu = draw(1.1, 4), draw(0.05, 10), draw(0.02, 0.2), draw(1, 1.45) - 1
    bound = draw(NEGLIGIBLE, TOLERABLE)
    thickness = (half_space_error(k, depth, 1) / bound) ** (1 / 3)

    def constants(section: Section) -> np.ndarray:
        cases = {"poisson_ratios": [nu], "loaded_fractions": [0.1, 0.3, 0.6, 1], "radii": [k]}
        amplitudes = surface_relief(triangulate(section, Grading().refined(1.5)), MODES, **cases)
        return from_amplitudes(shipped_table().responses["core"], amplitudes, k)

    error = relative_error(
        constants(Section(depth, kerf)), constants(Section(depth, kerf, thickness))
    )
    return float(error.max()) / bound


def main(cases: str = "100") -> None:
    rng = np.random.default_rng(2003)
    shares = [share_of_bound(rng) for _ in range(int(cases))]
    print(f"error over bound: largest {max(shares):.2f}, median {np.median(shares):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
