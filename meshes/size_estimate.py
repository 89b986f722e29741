"""How large a member's model will be, without meshing it."""

import numpy as np

from meshes.hub import hub_for
from meshes.member import Member, PrismGrading
from meshes.section import Section
from meshes.spacing import rings_for, size_terms, strip_lines

# The factors are the components, and the nodes per cubic triangle and per cubic line.
_PER_PRISM = 3 * 4.5 * 3


def estimated_unknowns(section: Section, member: Member, grading: PrismGrading) -> float:
    """Estimate the unknowns of the prisms. As a rule there are up to a third fewer."""
    rings = rings_for(section, member, grading)
    radii, count = np.array(rings.radii), rings.segments
    near, far = size_terms(count, grading)
    depths, core = np.array(rings.depths), 1 - (section.kerf or 0)

    def layers(r: np.ndarray) -> np.ndarray:
        """Count the layers that are left unmerged at each radius."""
        from_cut = r - radii[0] if rings.is_hollow else np.maximum(r - 1, core - r)
        thickest = grading.merging * np.maximum(from_cut, 0)
        unmerged = ((depths[2:] - depths[:-2]) * 1.5 > thickest[..., None]).sum(axis=-1)
        return np.asarray(1.33 + np.maximum(unmerged, 2 * len(member.bars)))

    def size(r: np.ndarray) -> np.ndarray:
        """Return the size of the triangles outside the rings, at each radius."""
        return np.asarray(near * np.maximum(r, 1) + far * np.maximum(r - grading.reach, 0))

    def cells(span: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
        """Split a span into cells that crowd towards the hole. Return their middles and widths."""
        faces = np.sinh(np.linspace(np.arcsinh(span[0]), np.arcsinh(span[1]), 41))
        return (faces[1:] + faces[:-1]) / 2, np.diff(faces)

    prisms = 2 * count / 2 ** sum(member.mirrors) * layers((radii[1:] + radii[:-1]) / 2).sum()
    (x, dx), (y, dy) = along = [cells(span) for span in member.meshed]
    r = np.hypot(x[:, None], y)
    free = r > radii[-1]
    if not rings.is_hollow:
        free |= r < radii[0]
    prisms += np.sum(3 * np.outer(dx, dy) / size(r) ** 2 * layers(r) * free)
    edges = [(axis, end) for axis, span in enumerate(member.meshed) for end in span]
    for lines, triangles_a_side in ((edges, 0.4), (strip_lines(member), 2.8)):
        for axis, at in lines:
            middles, widths = along[1 - axis]
            r = np.hypot(middles, at)
            prisms += triangles_a_side * np.sum(widths / size(r) * layers(r))
    # Where the sides of two bars cross, there is a corner, and so two more triangles.
    xs, ys = ([at for axis, at in strip_lines(member) if axis == wanted] for wanted in (0, 1))
    prisms += 2 * layers(np.hypot.outer(xs, ys)).sum()
    return float(_PER_PRISM * prisms)


def joined_unknowns(section: Section, member: Member, grading: PrismGrading) -> float:
    """Count the unknowns on the side of any hub, which are all tied to each other."""
    if (hub := hub_for(section, member, grading)) is None:
        return 0
    round_it = 3 * hub.segments / 2 ** sum(member.mirrors)
    if any(member.mirrors):
        round_it += 1  # an open arc has one more node than it has intervals
    return float(3 * round_it * (3 * len(hub.depths) - 2))
