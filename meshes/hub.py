"""The hub: a cylinder round the cut, through the member's thickness, that has no edge or bar in it.

The hub is axisymmetric, so a section and a few harmonics model it. That leaves no singular corner
to the 3D mesh, which can then be some ten times smaller.
"""

import math
from dataclasses import dataclass

from meshes.member import Member, PrismGrading
from meshes.section import Grading, Section

_SHARE = 0.6  # The hub takes this share of the room between the cut and the nearest edge or bar.
_WIDEST = 3.0  # This limits the distance from the cut to the hub's side. Any wider saves nothing.
_WIDEST_IN_THICKNESSES = 20.0  # Beyond this, a thin slab's section needs many elements.
_STRETCH = 1.4
_LEAST_ROOM = 0.15  # With less room, the joint costs as much as rings of prisms round the cut.


@dataclass(frozen=True)
class Hub:
    """A hub's size in hole radii, and how it and the prisms round it are meshed."""

    radius: float
    collar: float
    """The outer radius of the ring of curved prisms that the hub is joined to."""
    segments: int
    """How many of those prisms go round the hub."""
    depths: tuple[float, ...]
    """The depths of the faces between the prisms' layers, starting from 0."""
    grading: Grading
    """The grading of the hub's own section."""

    @property
    def highest_harmonic(self) -> int:
        """The highest harmonic in the hub. The prisms round it cannot hold a shorter wave well."""
        return self.segments * 3 // 4


def has_room_for_hub(member: Member) -> bool:
    """Return whether a hub fits. It does not if a bar passes under the cut or almost touches it."""
    return member.clear_radius - 1 >= _LEAST_ROOM


def hub_for(section: Section, member: Member, grading: PrismGrading) -> Hub | None:
    """Choose the hub's size and mesh, or return None if the grading asks for no hub."""
    if not grading.has_hub:
        return None
    room = member.clear_radius - 1
    # Points near the hub's side are read less accurately.
    widest = max(_WIDEST, 1.3 * grading.reach - 1)
    width = min(_SHARE * room, widest, _WIDEST_IN_THICKNESSES * section.thickness)
    count = 4 * math.ceil(grading.segments * max(1.25, 0.7 / math.sqrt(room)) / 4 - 1e-9)
    collar = min((1 + width) * (1 + math.pi / count), 1 + (width + room) / 2)
    of_section = Grading().reading(grading.nearest, grading.reach).refined(grading.hub_refinement)
    depths = _layer_depths(section, member, width, grading)
    return Hub(1 + width, collar, count, depths, of_section)


def _layer_depths(
    section: Section, member: Member, width: float, grading: PrismGrading
) -> tuple[float, ...]:
    """Grade the layers by their distance from the cut, with a face at each bar's top and bottom."""
    faces = {0.0, section.thickness}
    for bars in member.bars:
        _, _, ends = member.boxes(bars)[0]
        faces |= {z for z in ends if min(abs(z - other) for other in faces) > 1e-6}

    def thickness_at(z: float) -> float:
        """Return a layer's thickness at depth z. It grows with z, as only the surface is read."""
        distance = math.hypot(width, max(z - section.depth, 0))
        return grading.layer_size * (distance + z)

    depths = [0.0]
    for bottom in sorted(faces)[1:]:
        # The last layer may stretch, to save a thin one after it.
        while bottom - depths[-1] > _STRETCH * thickness_at(depths[-1]):
            depths.append(depths[-1] + thickness_at(depths[-1]))
        depths.append(bottom)
    return tuple(depths)
