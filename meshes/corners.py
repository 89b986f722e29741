"""Geometric refinement into a singular corner, far steeper than gmsh can grade."""

import numpy as np

_RATIO = 0.3

Cells = dict[str, np.ndarray]
"""Each boundary's edges (e, 2) and each region's triangles (t, 3), by name."""


def refined_corner(
    points: np.ndarray, cells: Cells, at: tuple[float, float], layers: int
) -> tuple[np.ndarray, Cells]:
    """Cut rings of ever smaller triangles into the corner that is nearest to a place."""
    corner = int(np.linalg.norm(points - [*at, 0], axis=1).argmin())
    for _ in range(layers):
        points, cells = _with_layer(points, cells, corner)
    return points, cells


def _with_layer(points: np.ndarray, cells: Cells, corner: int) -> tuple[np.ndarray, Cells]:
    """Cut every edge that meets the corner, a little way from there."""
    touching = {name: (block == corner).any(axis=1) for name, block in cells.items()}
    around = np.concatenate([block[touching[name]].ravel() for name, block in cells.items()])
    neighbours = np.setdiff1d(around, [corner])
    cut = dict(
        zip(neighbours.tolist(), range(len(points), len(points) + len(neighbours)), strict=True)
    )
    points = np.vstack([points, points[corner] + _RATIO * (points[neighbours] - points[corner])])

    def split(cell: list[int]) -> list[list[int]]:
        """Return the pieces of an edge or a triangle that touches the corner."""
        if len(cell) == 2:
            middle = cut[sum(cell) - corner]
            return [[cell[0], middle], [middle, cell[1]]]
        start = cell.index(corner)
        a, b = cell[start - 2], cell[start - 1]
        if np.linalg.norm(points[cut[a]] - points[b]) < np.linalg.norm(points[cut[b]] - points[a]):
            return [[corner, cut[a], cut[b]], [cut[a], a, b], [cut[a], b, cut[b]]]
        return [[corner, cut[a], cut[b]], [cut[a], a, cut[b]], [a, b, cut[b]]]

    refined = {}
    for name, block in cells.items():
        pieces = [piece for cell in block[touching[name]].tolist() for piece in split(cell)]
        refined[name] = np.vstack([block[~touching[name]], *pieces])
    return points, refined
