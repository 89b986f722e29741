"""Patch tests on a real gmsh mesh."""

import numpy as np
import pytest

from fem.space import R, Z, scalar_space, trace
from fem.stiffness import lame_parts, section_products
from meshes.section import Grading, Section
from meshes.triangulate import triangulate


@pytest.fixture(scope="module")
def space():
    return scalar_space(triangulate(Section(0.8, 0.1), Grading(far=1, corner_size=0.02)))


@pytest.fixture(scope="module")
def products(space):
    return section_products(space)


def quartic(r, z):
    return 1 + r * z**3 - 2 * r**2 * z + (r - z) ** 4


def test_a_quartic_is_reproduced_in_every_triangle(space):
    interpolated = np.asarray(space.interpolate(quartic(*space.doflocs)))
    exact = quartic(*np.asarray(space.global_coordinates()))
    assert interpolated == pytest.approx(exact, abs=1e-10)


def test_traces_reproduce_a_quartic_and_refuse_points_off_the_boundary(space):
    nodal, z, r = quartic(*space.doflocs), np.linspace(0, 0.8, 37), np.linspace(1, 4, 37)
    assert trace(space, "core_wall", Z, z) @ nodal == pytest.approx(quartic(0.9, z))
    assert trace(space, "surface", R, r) @ nodal == pytest.approx(quartic(r, 0))
    with pytest.raises(ValueError, match="off the boundary"):
        trace(space, "surface", R, np.array([0.95]))


@pytest.mark.parametrize(
    ("n", "field", "mu_density", "lambda_density"),
    [
        pytest.param(0, lambda r, z: (0, 0, 1), 0, 0, id="slide along z"),
        pytest.param(1, lambda r, z: (1, -1, 0), 0, 0, id="slide along x"),
        pytest.param(1, lambda r, z: (z, -z, -r), 0, 0, id="tilt"),
        pytest.param(0, lambda r, z: (r, 0, z), 6, 9, id="dilate"),
        # Here the cos² and the sin² parts each hold the full density 2 ε:ε.
        pytest.param(2, lambda r, z: (r, -r, 0), 2 * 4, 0, id="shear in the plane"),
        pytest.param(1, lambda r, z: (z, -z, 0), 2 * 1, 0, id="shear xz"),
    ],
)
def test_uniform_strains_have_their_exact_energy(
    space, products, n, field, mu_density, lambda_density
):
    u = np.column_stack([np.broadcast_to(part, space.N) for part in field(*space.doflocs)])
    parts = lame_parts(products, n, np.eye(3))
    volume = 4**2 / 2 * 4 - (1 - 0.9**2) / 2 * 0.8  # ∫ r dr dz
    energies = np.einsum("pi,cpij,pj->c", u[products.rows], parts, u[products.columns]) / volume
    assert energies == pytest.approx([mu_density, lambda_density], abs=1e-9)
