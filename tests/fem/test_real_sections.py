"""Patch tests on meshes with a fillet or with interfaces."""

import numpy as np
import pytest

from fem.loads import loaded_walls
from fem.space import R, Z, scalar_space
from meshes.files import read_mesh, write_mesh
from meshes.section import Grading, Section
from meshes.triangulate import triangulate

NEAR = Grading(far=1)  # the body ends at r = z = 4


def removed(section, depth, power):
    """∫ rim(z)^power dz down to a depth, from many points on the exact outline."""
    edges = np.linspace(0, depth, 400_001)
    into_arc = np.maximum((edges[1:] + edges[:-1]) / 2 - section.depth + section.fillet, 0)
    rim = 1 - section.fillet + np.sqrt(section.fillet**2 - into_arc**2)
    return np.mean(rim**power) * depth


@pytest.mark.parametrize(
    ("depth", "fillet"), [(0.5, 0.3), (0.3, 0.3), (0.05, 0.3), (1.5, 1), (0.4, 1), (0.30001, 0.3)]
)
def test_a_fillet_has_its_true_volume_and_load(depth, fillet, tmp_path):
    section = Section(depth, 1, fillet=fillet)
    write_mesh(triangulate(section, NEAR), tmp_path / "fillet.msh")
    space = scalar_space(read_mesh(tmp_path / "fillet.msh"))
    r = np.asarray(space.global_coordinates()[R])
    # Parabolas stand for the arc. Straight edges would miss by a hundred times more.
    assert 32 - np.sum(r * space.dx) == pytest.approx(removed(section, depth, 2) / 2, rel=1e-5)
    fractions = np.array([0.2, 0.77, 1])
    work = sum(space.doflocs[R] @ wall.loads(1) for wall in loaded_walls(space, fractions))
    assert work == pytest.approx([removed(section, f * depth, 3) for f in fractions], rel=2e-5)


@pytest.mark.parametrize(
    "section",
    [
        Section(0.5, 0.1, interfaces=(0.001, 0.2, 0.5, 0.5001, 2)),
        Section(0.3, 1, thickness=1, interfaces=(0.3 + 1e-12, 0.9)),
        Section(0.2, None, 0.2, interfaces=(0.01, 0.1)),
    ],
)
def test_no_triangle_crosses_an_interface_and_the_pieces_fit_together(section):
    space = scalar_space(triangulate(section, NEAR))
    mesh = space.mesh
    depths = mesh.p[Z, mesh.t]
    for interface in section.interfaces:
        assert ((depths.min(0) > interface - 1e-9) | (depths.max(0) < interface + 1e-9)).all()
    # A point left hanging on an edge would make a boundary inside the body.
    named = np.concatenate(list(mesh.boundaries.values()))
    assert sorted(named) == sorted(mesh.boundary_facets())
    width, height = mesh.p.max(axis=1)
    assert space.dx.sum() == pytest.approx(width * height - (section.kerf or 1) * section.depth)
