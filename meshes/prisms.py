"""A member's 3D mesh: its plan view, drawn out through layers into prisms of 18 nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import meshio
import numpy as np

# Each node of VTK's prism, as a node of its triangle and one of its layer's top, middle and bottom.
_OF_TRIANGLE = [0, 1, 2, 0, 1, 2, 3, 4, 5, 3, 4, 5, 0, 1, 2, 3, 4, 5]
_OF_LAYER = [0, 0, 0, 2, 2, 2, 0, 0, 0, 2, 2, 2, 1, 1, 1, 1, 1, 1]
_REVERSED = [0, 2, 1, 5, 4, 3]


@dataclass(frozen=True, eq=False)
class Prisms:
    points: np.ndarray
    """(n, [x, y])"""
    triangles: np.ndarray
    """(t, 6): three corners, anticlockwise, then the middles of the sides that leave them."""
    depths: np.ndarray
    """Of the layers' faces, from 0."""
    solid: np.ndarray
    """(triangle, layer): False in the cut."""

    @property
    def node_depths(self) -> np.ndarray:
        count = len(self.depths)
        return np.asarray(np.interp(np.arange(2 * count - 1) / 2, np.arange(count), self.depths))

    def mirrored(self, mirrors: Sequence[bool]) -> Self:
        """With its images in x = 0 and y = 0."""
        points, triangles, solid = self.points, self.triangles, self.solid
        for axis in np.flatnonzero(mirrors):
            images = triangles[:, _REVERSED] + len(points)
            points = np.vstack([points, points * np.where(np.arange(2) == axis, -1, 1)])
            triangles, solid = np.vstack([triangles, images]), np.vstack([solid, solid])
        points, merged = np.unique(points.round(12) + 0.0, axis=0, return_inverse=True)
        return type(self)(points, merged.ravel()[triangles], self.depths, solid)

    def as_mesh(self, upright: bool = False) -> meshio.Mesh:
        """Nodes run point by point, each through all `node_depths`. Upright, z is −depth."""
        z = -self.node_depths if upright else self.node_depths
        triangles = self.triangles[:, _REVERSED] if upright else self.triangles
        points = np.column_stack([self.points.repeat(len(z), axis=0), np.tile(z, len(self.points))])
        triangle, layer = np.nonzero(self.solid)
        cells = triangles[triangle][:, _OF_TRIANGLE] * len(z) + 2 * layer[:, None] + _OF_LAYER
        return meshio.Mesh(points, [("wedge18", cells)])

    @classmethod
    def of_mesh(cls, mesh: meshio.Mesh) -> Self:
        z, cells = np.unique(mesh.points[:, 2]), mesh.cells_dict["wedge18"]
        tops = cells[:, [0, 1, 2, 6, 7, 8]]
        triangles, triangle = np.unique(tops // len(z), axis=0, return_inverse=True)
        solid = np.zeros((len(triangles), len(z) // 2), dtype=bool)
        solid[triangle.ravel(), tops[:, 0] % len(z) // 2] = True
        return cls(mesh.points[:: len(z), :2], triangles, z[::2], solid)
