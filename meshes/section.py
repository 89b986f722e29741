"""The (r, z) section through a cut, and how finely to mesh it.

Lengths are in hole radii and z is depth. The names are those of the mesh's boundaries::

          core_top      surface
         +--------+  +--------------+       r = 1 on `wall`, 1 − kerf on `core_wall`
         |   core_wall  wall        |
    axis |        +--+              | far
         |       floor              |
         +--------------------------+
           `back` (a slab's free face), or more of `far` (a half-space)

A through-hole has only `surface`, `wall`, `back` and `far`. The triangles form the region `body`
and, in a slab from three thicknesses outwards, the region `plate`, which is meshed in columns.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    """A ring cut of width `kerf`, or with `kerf=None` a hole through the whole thickness."""

    depth: float
    kerf: float | None
    thickness: float = math.inf

    def __post_init__(self) -> None:
        if self.kerf is None:
            possible = 0 < self.depth == self.thickness < math.inf
        else:
            possible = 0 < self.kerf < 1 and 0 < self.depth < self.thickness
        if not possible:
            raise ValueError(f"no such cut: {self}")

    @classmethod
    def through(cls, thickness: float) -> "Section":
        return cls(depth=thickness, kerf=None, thickness=thickness)


@dataclass(frozen=True)
class Grading:
    """Element sizes, each growing in proportion to the distance from where it is given."""

    corner_size: float = 1e-3
    """At a shallow floor's singular corners, as a share of the smallest dimension there."""
    growth: float = 0.65
    """Size gained per unit distance, in the bulk. Beyond 0.8, gmsh grades erratically."""
    face_growth: float = 0.15
    """The same along the surface and the wall, where point values are read."""
    rim_size: float = 0.02
    """At the hole's rim."""
    reach: float = 4.0
    """The largest radius at which the surface is read."""
    far: float = 500.0
    """Distance of the held boundary, in units of `reach` (more for a very deep hole)."""

    def refined(self, factor: float) -> "Grading":
        """Smaller elements and a farther boundary; `factor` below 1 coarsens."""
        return Grading(
            corner_size=self.corner_size / factor**4,
            growth=self.growth / factor,
            face_growth=self.face_growth / factor,
            rim_size=self.rim_size / factor,
            reach=self.reach,
            far=self.far * factor,
        )
