"""Relief loads: the traction −σ·normal on both walls of the cut. The floor carries none."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from skfem import CellBasis

from fem.quadrature import gauss_rule
from fem.space import R, Z, boundary_vertices, trace

# The body's outward normal is −e_r on the outer wall and +e_r on the core's.
_WALL_SIGNS = {"wall": 1.0, "core_wall": -1.0}


@dataclass(frozen=True)
class HarmonicStress:
    """In-situ stress σ_rr = radial·r^power·cos nα, σ_rα = shear·r^power·sin nα."""

    n: int
    radial: float
    shear: float
    power: int = 0


@dataclass(frozen=True)
class Wall:
    radius: float
    unit_loads: sparse.csr_array
    """(node, loaded depth): ±∫ v r dz from the surface down to each loaded depth."""


def loaded_walls(space: CellBasis, loaded_fractions: np.ndarray) -> list[Wall]:
    """The walls of the cut. A load may end inside an element: it is integrated exactly."""
    walls = []
    for name, sign in _WALL_SIGNS.items():
        if name not in space.mesh.boundaries:
            continue
        vertices = boundary_vertices(space, name)
        radius = float(vertices[R, 0, 0])
        loaded_depths = loaded_fractions * vertices[Z].max()
        depths, lengths = gauss_rule(np.union1d(vertices[Z], loaded_depths), space.elem.maxdeg)
        weights = lengths[:, None] * (depths[:, None] < loaded_depths)
        loads = trace(space, name, Z, depths).T @ weights
        walls.append(Wall(radius, sparse.csr_array(sign * radius * loads)))
    return walls


def relief_loads(walls: list[Wall], stress: HarmonicStress, fields: np.ndarray) -> sparse.csc_array:
    """Right-hand sides (node × field, loaded depth), for fields ([U, V, W], field)."""
    scalar = sum(wall.radius**stress.power * wall.unit_loads for wall in walls)
    return sparse.kron(scalar, fields.T @ [[stress.radial], [stress.shear], [0]], format="csc")
