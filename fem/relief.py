"""How the surface moves when a cut relieves the stress."""

from collections.abc import Sequence

import meshio
import numpy as np
from scipy import sparse
from skfem import CellBasis

from fem.constraints import free_motions
from fem.loads import HarmonicStress, loaded_walls, relief_loads
from fem.solver import elimination_order, read_solutions
from fem.space import R, scalar_space, trace
from fem.stiffness import lame_constants, lame_parts, operator_products


def surface_relief(
    mesh: meshio.Mesh,
    stresses: Sequence[HarmonicStress],
    *,
    poisson_ratios: Sequence[float],
    loaded_fractions: Sequence[float],
    radii: Sequence[float],
) -> np.ndarray:
    """Amplitudes (ν, loaded depth, radius, stress, [U, V, W]) at z = 0.

    Each stress acts from the surface down to each fraction of the cut's depth.
    Radii below 1 lie on the core.
    One factorisation for each stress and ν serves every loaded depth and radius.
    """
    space = scalar_space(mesh)
    products = operator_products(space)
    node_order = elimination_order(products[2, 2])
    walls = loaded_walls(space, np.asarray(loaded_fractions, dtype=float))
    probes = sparse.block_diag([_surface_probes(space, radii)] * 3, format="csr")

    amplitudes = np.empty(
        (len(poisson_ratios), len(loaded_fractions), len(radii), len(stresses), 3)
    )
    for s, stress in enumerate(stresses):
        free = free_motions(space, stress.n, node_order)
        onto_free = free.T.tocsr()
        shear_part, volume_part = (
            (onto_free @ part @ free).sorted_indices() for part in lame_parts(products, stress.n)
        )
        loads = onto_free @ relief_loads(walls, stress)
        readers = probes @ free
        for p, nu in enumerate(poisson_ratios):
            mu, lam = lame_constants(nu)
            readings = read_solutions(mu * shear_part + lam * volume_part, loads, readers)
            amplitudes[p, :, :, s] = readings.reshape(3, len(radii), -1).T
    return amplitudes


def _surface_probes(space: CellBasis, radii: Sequence[float]) -> sparse.csr_array:
    return sparse.vstack(
        [trace(space, "core_top" if r < 1 else "surface", R, np.array([r])) for r in radii]
    )
