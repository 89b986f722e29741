"""How the surface moves when a cut relieves the stress."""

from collections.abc import Sequence

import meshio
import numpy as np
from scipy import sparse
from skfem import CellBasis

from fem.constraints import held_unknowns, unknown_fields
from fem.loads import HarmonicStress, loaded_walls, relief_loads
from fem.solver import BlockSolver
from fem.space import R, scalar_space, trace
from fem.stiffness import lame_constants, lame_parts, section_products

# A bending slab sags without bound towards infinity, so W of n = 0 is measured from here.
LEVEL_RADIUS = 10.0


def surface_relief(
    mesh: meshio.Mesh,
    stresses: Sequence[HarmonicStress],
    *,
    poisson_ratios: Sequence[float],
    loaded_fractions: Sequence[float],
    radii: Sequence[float],
    hold_axis: bool = False,
) -> np.ndarray:
    """Amplitudes (ν, loaded depth, radius, stress, [U, V, W]) at z = 0.

    Each stress acts from the surface down to each fraction of the cut's depth.
    Radii below 1 lie on the core.
    One factorisation for each stress and ν serves every loaded depth and radius.
    `hold_axis` stops the axis moving sideways. That is wrong, and serves to reproduce a paper.
    """
    space = scalar_space(mesh)
    products = section_products(space)
    walls = loaded_walls(space, np.asarray(loaded_fractions, dtype=float))
    probes = _surface_probes(space, np.array([*radii, LEVEL_RADIUS]))
    counts = {unknown_fields(stress.n).shape[1] for stress in stresses}
    solvers = {count: BlockSolver(products.rows, products.columns, count) for count in counts}

    shape = (len(poisson_ratios), len(loaded_fractions), len(radii))
    amplitudes = np.empty((*shape, len(stresses), 3))
    for s, stress in enumerate(stresses):
        fields, held = unknown_fields(stress.n), held_unknowns(space, stress.n, hold_axis).ravel()
        solver = solvers[fields.shape[1]]
        parts = solver.entries(lame_parts(products, stress.n, fields), held)
        free = sparse.diags_array((~held).astype(float))
        loads = (free @ relief_loads(walls, stress, fields)).tocsc()
        readers = (free @ _readers(probes, stress.n, fields)).tocsc()
        for p, nu in enumerate(poisson_ratios):
            readings = _read(solver, np.array(lame_constants(nu)) @ parts, loads, readers)
            amplitudes[p, :, :, s] = readings.reshape(*shape[1:], -1) @ fields.T
    return amplitudes


def _read(
    solver: BlockSolver, stiffness: np.ndarray, loads: sparse.csc_array, readers: sparse.csc_array
) -> np.ndarray:
    """loadsᵀ · K⁻¹ · readers. By reciprocity, solve for whichever are fewer."""
    if readers.shape[1] > loads.shape[1]:
        return _read(solver, stiffness, readers, loads).T
    readings, needed = np.zeros((loads.shape[1], readers.shape[1])), np.diff(readers.indptr) > 0
    if needed.any():
        readings[:, needed] = loads.T @ solver.solve(stiffness, readers[:, needed].tocoo())
    return readings


def _surface_probes(space: CellBasis, radii: np.ndarray) -> np.ndarray:
    """(node, radius)"""
    probes = np.zeros((space.N, len(radii)))
    for boundary, there in (("core_top", radii < 1), ("surface", radii >= 1)):
        if there.any():
            probes[:, there] = trace(space, boundary, R, radii[there]).T.toarray()
    return probes


def _readers(probes: np.ndarray, n: int, fields: np.ndarray) -> sparse.csc_array:
    """(node × field, radius × field), from probes whose last is at the level radius."""
    wanted, level = probes[:, :-1], np.broadcast_to(probes[:, -1:], probes[:, :-1].shape)
    from_level = np.diag(fields[2]) * (n == 0)
    every_field = np.eye(fields.shape[1])
    parts = [(wanted, every_field), (-level, from_level)]
    return sum(sparse.kron(sparse.coo_array(at), of, format="csc") for at, of in parts)
