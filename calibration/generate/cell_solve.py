"""Solve a hollow-inclusion cell in its rock, on finer meshes until the strains have converged."""

from collections.abc import Callable, Sequence

import meshio
import numpy as np

from calibration.methods.rock import Site, compliance
from calibration.parameters import DEFAULT_TOLERANCE
from calibration.tables.tensors import UNIT_TENSORS, hole_axes, rock_axes
from fem.borehole.inclusion import gauge_harmonics

_ALLOWANCE = 1 / (1.5**3 - 1)  # from one mesh to the next, errors fall at least as size cubed
_CHECK_ANGLES = np.radians(np.arange(0, 180, 2))


def solve_cell(
    site: Site, sectors: Sequence[int], mesh_with: Callable[[int], meshio.Mesh]
) -> dict[str, np.ndarray]:
    """Return the strains on the first mesh that meets the target, and their estimated error."""
    before = np.array(np.nan)
    for count in sectors:
        strains = cell_strains(site, mesh_with(count), count)
        now = (strains @ np.exp(1j * np.outer(range(strains.shape[-1]), _CHECK_ANGLES))).real
        error, before = _ALLOWANCE * np.abs(now - before).max() / np.abs(now).max(), now
        if error <= DEFAULT_TOLERANCE:
            break
    return {"strains": strains, "error": np.asarray(error)}


def cell_strains(site: Site, mesh: meshio.Mesh, sectors: int) -> np.ndarray:
    """Return the strains on one mesh, per MPa, as (stress in the hole's axes, kind, order)."""
    rock, cell, axes = site["rock"], site["cell"], hole_axes(**site["hole"])
    layers = rock_axes(*(rock.get(angle, 0.0) for angle in ("strike", "dip", "rake")))
    units = np.einsum("ai,sij,bj->sab", axes @ layers.T, UNIT_TENSORS, axes @ layers.T)

    def stiffness(material: dict[str, float]) -> np.ndarray:
        """Return a material's stiffness tensor in the hole's axes."""
        return np.asarray(
            np.einsum("sij,st,tkl->ijkl", units, np.linalg.inv(compliance(material)), units)
        )

    halved = units / UNIT_TENSORS.sum(axis=(1, 2))[:, None, None]  # engineering shear to tensor
    far = np.einsum(
        "sij,st,tkl,ckl->cij", halved, compliance(rock), halved, UNIT_TENSORS, optimize=True
    )
    orders = np.arange(2 * sectors + 1)
    return gauge_harmonics(mesh, stiffness(rock), stiffness(cell), far, orders)
