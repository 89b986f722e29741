"""Small models that are solved in the caller's own process, with no files and no Snakemake."""

from dataclasses import replace

import numpy as np

from calibration.generate.cell_solve import solve_cell
from calibration.generate.recipes.overcore import SECTORS
from calibration.generate.recipes.overcore_table import overcore_table
from calibration.generate.unit_loads import UNIT_LOADS
from calibration.methods.rock import Site
from calibration.tables.table import Table
from fem.borehole.plates import wall_hoop_stress
from fem.relief import HarmonicBody
from meshes.borehole import unrolled_ring
from meshes.section import Grading, Section
from meshes.triangulate import triangulate


def solve_site(site: Site) -> Table:
    """Make an overcoring table. It has the numbers that the pipeline's jobs would give."""
    radii = site["cell"]["inner_ratio"], site["cell"]["gauge_ratio"]
    solved = solve_cell(site, SECTORS, lambda sectors: unrolled_ring(*radii, sectors))
    return replace(overcore_table(site, **solved), name="computed for this case")


def solve_ring_cut(
    depth_ratio: float, kerf_ratio: float, k: float, nu: float, *, hold_axis: bool
) -> np.ndarray:
    """Return the amplitudes (mode, component) round a core hole in a half-space."""
    mesh = triangulate(Section(depth_ratio, kerf_ratio), Grading().reading(k, k))
    amplitudes = HarmonicBody(mesh).relief(
        UNIT_LOADS, poisson_ratios=[nu], loaded_fractions=[1], radii=[k], hold_axis=hold_axis
    )
    return np.asarray(amplitudes[0, 0, 0])


def jack_hoop_stress(theta: float, beta: float, nu: float) -> float:
    """Return the hoop stress in the wall divided by a jack's pressure. Angles are in degrees."""
    return wall_hoop_stress(np.radians(theta), np.radians(beta), nu)
