"""Meshes with named boundaries, in memory and on disk, through meshio."""

from pathlib import Path

import meshio
import numpy as np

# Gmsh's physical tags. The numbers are fixed, as ParaView shows them in place of the names.
REGION_TAGS = {"body": 1, "plate": 2, "ring": 3}
BOUNDARY_TAGS = {
    "surface": 11,
    "wall": 12,
    "floor": 13,
    "core_wall": 14,
    "core_top": 15,
    "axis": 16,
    "back": 17,
    "far": 18,
}


def named_mesh(points: np.ndarray, cells: dict[str, np.ndarray]) -> meshio.Mesh:
    """Join points (n, 3) with each boundary's edges (e, 2) and each region's triangles (t, 3)."""
    blocks, block_tags = [], []
    names: dict[str, np.ndarray] = {}
    for kind, dimension, tag_of in (("line", 1, BOUNDARY_TAGS), ("triangle", 2, REGION_TAGS)):
        present = [name for name in tag_of if name in cells]
        blocks.append((kind, np.concatenate([cells[name] for name in present])))
        block_tags.append(np.concatenate([np.full(len(cells[n]), tag_of[n]) for n in present]))
        names |= {name: np.array([tag_of[name], dimension]) for name in present}
    tags = {"gmsh:physical": block_tags, "gmsh:geometrical": block_tags}
    return meshio.Mesh(points, blocks, cell_data=tags, field_data=names)


def named_cells(mesh: meshio.Mesh, kind: str) -> dict[str, np.ndarray]:
    """Which cells of a kind ("line" or "triangle") bear each name."""
    tags = mesh.cell_data_dict["gmsh:physical"][kind]
    tag_of = BOUNDARY_TAGS if kind == "line" else REGION_TAGS
    return {name: np.flatnonzero(tags == tag) for name, tag in tag_of.items() if tag in tags}


def write_mesh(mesh: meshio.Mesh, path: Path) -> None:
    """Write `path` for Gmsh and the solver, and a .vtu beside it for ParaView."""
    meshio.write(path, mesh, file_format="gmsh22", binary=False, float_fmt=".17g")
    tags = {"tag": mesh.cell_data["gmsh:physical"]}
    meshio.write(path.with_suffix(".vtu"), meshio.Mesh(mesh.points, mesh.cells, cell_data=tags))


def read_mesh(path: Path) -> meshio.Mesh:
    return meshio.read(path, file_format="gmsh")
