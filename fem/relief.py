"""How the surface moves when a cut relieves the stress."""

from collections.abc import Sequence

import meshio
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import CellBasis

from fem.constraints import free_motions
from fem.loads import HarmonicStress, loaded_walls, relief_loads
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
    walls = loaded_walls(space, np.asarray(loaded_fractions, dtype=float))
    probes = sparse.block_diag([_surface_probes(space, radii)] * 3, format="csr")

    amplitudes = np.empty((len(poisson_ratios), len(loaded_fractions), len(radii), len(stresses), 3))
    for s, stress in enumerate(stresses):
        free = free_motions(space, stress.n)
        shear_part, volume_part = (free.T @ part @ free for part in lame_parts(products, stress.n))
        loads = free.T @ relief_loads(walls, stress)
        readers = probes @ free
        for p, nu in enumerate(poisson_ratios):
            mu, lam = lame_constants(nu)
            readings = _read_solutions(mu * shear_part + lam * volume_part, loads, readers)
            amplitudes[p, :, :, s] = readings.reshape(3, len(radii), -1).T
    return amplitudes


def _surface_probes(space: CellBasis, radii: Sequence[float]) -> sparse.csr_array:
    return sparse.vstack(
        [trace(space, "core_top" if r < 1 else "surface", R, np.array([r])) for r in radii]
    )


def _read_solutions(
    stiffness: sparse.csr_array, loads: np.ndarray, readers: sparse.csr_array
) -> np.ndarray:
    """readers · K⁻¹ · loads, for a symmetric positive definite K."""
    factors = splu(
        stiffness.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    if readers.shape[0] < loads.shape[1]:
        return np.asarray(factors.solve(readers.T.toarray()).T @ loads)  # reciprocity
    return np.asarray(readers @ factors.solve(loads))
