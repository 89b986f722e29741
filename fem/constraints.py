"""What holds the body: the far boundary, and single-valued displacement on the axis."""

import numpy as np
from skfem import CellBasis

SPATIAL_FIELDS = np.array([[1.0, 0, 0], [-1, 1, 0], [0, 0, 1]])
"""The matrix ([U, V, W], field) of three fields: U with V = −U, then U + V, and W."""


def unknown_fields(n: int) -> np.ndarray:
    """Return ([U, V, W], field): fields that are each either free or zero on the axis."""
    if n == 0:
        return np.array([[1.0, 0], [0, 0], [0, 1]])  # u_α = V sin 0
    return SPATIAL_FIELDS


def held_unknowns(space: CellBasis, n: int, hold_axis: bool = False) -> np.ndarray:
    """Return the mask (node, field) of the unknowns that are held at zero.

    The far boundary is held. The axis can only sink (n = 0) or move sideways as a whole (n = 1).
    """
    held = np.zeros((space.N, unknown_fields(n).shape[1]), dtype=bool)
    if "axis" in space.mesh.boundaries:
        free_field = None if hold_axis and n == 1 else {0: 1, 1: 0}.get(n)
        held[space.get_dofs("axis").all()] = np.arange(held.shape[1]) != free_field
    held[space.get_dofs("far").all()] = True
    return held


def held_in_phase(space: CellBasis, n: int, phase: int) -> np.ndarray:
    """Return the mask (node, field) of `SPATIAL_FIELDS`, for phase 0 (cos nα) or 1 (sin nα).

    Harmonic 0 has only U and W in phase 0. In phase 1 it has only V, which twists the body.
    """
    if n:
        return held_unknowns(space, n)
    radial, vertical = held_unknowns(space, 0).T
    absent = np.ones_like(radial)
    return np.column_stack([absent, radial, absent] if phase else [radial, absent, vertical])
