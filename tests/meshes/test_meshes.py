import math

import gmsh
import meshio
import numpy as np
import pytest

from meshes.files import BOUNDARY_TAGS, named_cells, read_mesh, write_mesh
from meshes.section import Grading, Section
from meshes.triangulate import triangulate

SECTIONS = [Section(0.8, 0.04), Section(0.3, 0.1, 0.5), Section.through(0.2)]


def boundary_points(mesh):
    edges = mesh.cells_dict["line"]
    return {n: mesh.points[edges[i]][..., :2] for n, i in named_cells(mesh, "line").items()}


def lengths(edges):
    return np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)


@pytest.mark.parametrize("section", SECTIONS)
def test_boundaries_lie_where_their_names_say(section):
    mesh = triangulate(section, Grading())
    far, bottom = mesh.points[:, :2].max(axis=0)
    h, core = section.depth, 1 - (section.kerf or 1)
    boxes = {"surface": [1, 0, far, 0], "wall": [1, 0, 1, h]}
    if section.kerf:
        boxes |= {"floor": [core, h, 1, h], "core_wall": [core, 0, core, h]}
        boxes |= {"core_top": [0, 0, core, 0], "axis": [0, 0, 0, bottom]}
    if math.isfinite(section.thickness):
        boxes["back"] = [0 if section.kerf else 1, section.thickness, far, section.thickness]

    found = boundary_points(mesh)
    assert set(found) == {*boxes, "far"}
    for name, (r0, z0, r1, z1) in boxes.items():
        box = [*found[name].min(axis=(0, 1)), *found[name].max(axis=(0, 1))]
        assert box == pytest.approx([r0, z0, r1, z1], abs=1e-12)
        assert lengths(found[name]).sum() == pytest.approx(r1 - r0 + z1 - z0)


@pytest.mark.parametrize("section", SECTIONS)
def test_triangles_fill_the_body_and_leave_the_cut_empty(section):
    mesh = triangulate(section, Grading())
    corners = mesh.points[mesh.cells_dict["triangle"]][..., :2]
    areas = abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    far, bottom = mesh.points[:, :2].max(axis=0)
    assert far * bottom - areas.sum() == pytest.approx((section.kerf or 1) * section.depth, 1e-6)


def test_elements_shrink_into_the_corners_of_the_floor():
    edges = boundary_points(triangulate(SECTIONS[0], Grading()))["floor"]
    floor = lengths(edges)[np.argsort(edges[..., 0].mean(axis=1))]
    assert max(floor[0], floor[-1]) < floor.max() / 10


def test_files_open_with_their_names_in_gmsh_and_meshio(tmp_path):
    mesh = triangulate(SECTIONS[1], Grading())
    write_mesh(mesh, tmp_path / "cut.msh")

    again = read_mesh(tmp_path / "cut.msh")
    assert np.array_equal(again.points, mesh.points)
    assert np.array_equal(boundary_points(again)["wall"], boundary_points(mesh)["wall"])
    tags = meshio.read(tmp_path / "cut.vtu").cell_data_dict["tag"]["line"]
    assert set(tags) == {tag for name, tag in BOUNDARY_TAGS.items() if name != "fillet"}

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.open(str(tmp_path / "cut.msh"))
        names = {gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()}
    finally:
        gmsh.finalize()
    assert names == {*BOUNDARY_TAGS, "body", "plate"} - {"fillet"}


@pytest.mark.parametrize("dimensions", [(1, 1.1), (0, 0.04), (5, 0.04, 4), (1, None, 2)])
def test_impossible_cuts_are_refused(dimensions):
    with pytest.raises(ValueError, match="no such cut"):
        Section(*dimensions)
