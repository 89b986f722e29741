"""Derivatives on a cross-section that is meshed in (ln r, θ)."""

import numpy as np
from skfem import CellBasis

from fem.space import R, Z


def cartesian_slopes(space: CellBasis) -> np.ndarray:
    """Return r·(∂/∂x + i·∂/∂y) of each shape function, as (shape function, element, point).

    The map is conformal, so products of these are integrated with the plain weight d(ln r) dθ.
    """
    turn = np.exp(1j * np.asarray(space.global_coordinates()[Z]))
    return np.array([(u.grad[R] + 1j * u.grad[Z]) * turn for (u,) in space.basis])
