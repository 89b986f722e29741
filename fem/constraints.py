"""What holds the body: the far boundary, and single-valued displacement on the axis."""

import numpy as np
from scipy import sparse
from skfem import CellBasis

U, V, W = 0, 1, 2


def free_motions(space: CellBasis, n: int, node_order: np.ndarray) -> sparse.csr_array:
    """The matrix (unknown, free unknown) whose columns span the admissible displacements.

    The free unknowns run node by node, in `node_order`.
    """
    unknowns = np.arange(3 * space.N).reshape(3, space.N)
    held = np.zeros(unknowns.shape, dtype=bool)
    held[:, _boundary_unknowns(space, "far")] = True
    axis = _boundary_unknowns(space, "axis")
    tied = np.array([], dtype=int)
    if n == 0:
        held[V] = True  # u_α = V sin 0
        held[U, axis] = True
    elif n == 1:
        # The axis moves sideways as a whole: V = −U.
        tied = axis[~held[U, axis]]
        held[V, axis] = held[W, axis] = True
    else:
        held[:, axis] = True
    size = unknowns.size
    ties = sparse.csr_array(
        (np.ones(len(tied)), (unknowns[V, tied], unknowns[U, tied])), shape=(size, size)
    )
    free = unknowns.T[node_order][~held.T[node_order]]
    return (sparse.eye_array(size, format="csr") - ties)[:, free]


def _boundary_unknowns(space: CellBasis, boundary: str) -> np.ndarray:
    if boundary not in space.mesh.boundaries:
        return np.array([], dtype=int)
    return np.asarray(space.get_dofs(boundary).all())
