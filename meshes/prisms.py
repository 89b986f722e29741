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
    """A layered mesh of prisms: triangles in plan, layers in depth, and which prisms are solid."""

    points: np.ndarray
    """The nodes of the plan view, with shape (n, [x, y])."""
    triangles: np.ndarray
    """Each triangle's six nodes: three corners anticlockwise, then the middles of their sides."""
    depths: np.ndarray
    """The depths of the faces between the layers, starting from 0."""
    solid: np.ndarray
    """A mask (triangle, layer) that is False in the cut."""

    @property
    def node_depths(self) -> np.ndarray:
        """The depths of the nodes: each layer's faces and its middle."""
        count = len(self.depths)
        return np.asarray(np.interp(np.arange(2 * count - 1) / 2, np.arange(count), self.depths))

    def mirrored(self, mirrors: Sequence[bool]) -> Self:
        """Return the mesh joined to its mirror images in x = 0 and y = 0, as `mirrors` asks."""
        points, triangles, solid = self.points, self.triangles, self.solid
        for axis in np.flatnonzero(mirrors):
            images = triangles[:, _REVERSED] + len(points)
            points = np.vstack([points, points * np.where(np.arange(2) == axis, -1, 1)])
            triangles, solid = np.vstack([triangles, images]), np.vstack([solid, solid])
        points, merged = np.unique(points.round(12) + 0.0, axis=0, return_inverse=True)
        return type(self)(points, merged.ravel()[triangles], self.depths, solid)

    def as_mesh(self, upright: bool = False) -> meshio.Mesh:
        """Return the solid prisms as a meshio mesh. If `upright`, z is minus the depth.

        The nodes run through the plan's points, and down all of `node_depths` under each.
        """
        z = -self.node_depths if upright else self.node_depths
        triangles = self.triangles[:, _REVERSED] if upright else self.triangles
        points = np.column_stack([self.points.repeat(len(z), axis=0), np.tile(z, len(self.points))])
        triangle, layer = np.nonzero(self.solid)
        cells = triangles[triangle][:, _OF_TRIANGLE] * len(z) + 2 * layer[:, None] + _OF_LAYER
        return meshio.Mesh(points, [("wedge18", cells)])

    @classmethod
    def of_mesh(cls, mesh: meshio.Mesh) -> Self:
        """Rebuild the prisms from a mesh that `as_mesh` made, with z as the depth."""
        z, cells = np.unique(mesh.points[:, 2]), mesh.cells_dict["wedge18"]
        tops = cells[:, [0, 1, 2, 6, 7, 8]]
        triangles, triangle = np.unique(tops // len(z), axis=0, return_inverse=True)
        solid = np.zeros((len(triangles), len(z) // 2), dtype=bool)
        solid[triangle.ravel(), tops[:, 0] % len(z) // 2] = True
        return cls(mesh.points[:: len(z), :2], triangles, z[::2], solid)
