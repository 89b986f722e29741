"""How a cell's response changes with each of the rock's elastic constants."""

import numpy as np

from calibration.generate.cell_solve import cell_strains
from calibration.generate.recipes.overcore import SECTORS
from calibration.generate.recipes.overcore_table import overcore_table
from calibration.methods.rock import Site, free_constants, is_modulus, with_constant
from calibration.tables.table import Table
from meshes.borehole import unrolled_ring

_STEP = 1e-5  # of a modulus, or of 1 for a Poisson's ratio


def response_slopes(site: Site) -> dict[str, Table]:
    """Return a table for each free constant, whose strains are derivatives by that constant.

    All the solves share the coarsest mesh, so that its error cancels in their differences.
    """
    rock, cell, sectors = site["rock"], site["cell"], SECTORS[0]
    mesh = unrolled_ring(cell["inner_ratio"], cell["gauge_ratio"], sectors)
    unchanged, slopes = cell_strains(site, mesh, sectors), {}
    for name, value in free_constants(rock).items():
        step = _STEP * value if is_modulus(name) else _STEP
        changed = site | {"rock": with_constant(rock, name, value + step)}
        slope = (cell_strains(changed, mesh, sectors) - unchanged) / step
        slopes[name] = overcore_table(site, slope, error=np.zeros(()))
    return slopes
