"""The scalar finite-element space on a member's plan view, and its values at points."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from skfem import CellBasis, ElementTriP3, MeshTri, MeshTri2
from skfem.quadrature import get_quadrature_tri

from meshes.prisms import Prisms

_INTEGRATION_ORDER = 8
_NEWTON_STEPS = 12


def plan_space(prisms: Prisms) -> CellBasis:
    """Cubic triangles on quadratic geometry. They conform only if their corners are sorted."""
    corners, count = prisms.triangles[:, :3], prisms.triangles[:, :3].max() + 1
    straight = MeshTri(prisms.points[:count].T.copy(), np.sort(corners, axis=1).T.copy())
    sides = np.sort([corners.ravel(), np.roll(corners, -1, axis=1).ravel()], axis=0)
    middle_of = sparse.dok_array((count, count), dtype=np.int64)
    middle_of[tuple(sides)] = prisms.triangles[:, 3:].ravel()
    middles = middle_of.tocsr()[tuple(straight.facets)]
    nodes = prisms.points[np.append(np.arange(count), middles)].T.copy()
    curved = replace(MeshTri2.from_mesh(straight), doflocs=nodes)
    space = CellBasis(curved, ElementTriP3(), intorder=_INTEGRATION_ORDER)
    jacobians = space.mapping.detDF(np.hstack([space.X, space.elem.doflocs.T]))
    if (jacobians * jacobians[:, :1] <= 0).any():
        raise ValueError("a curved triangle is folded over")
    return space


def finely_integrated(space: CellBasis) -> CellBasis:
    """With a rule on each of 16 parts of a triangle, for a bar whose side runs through it."""
    parts, (points, weights) = MeshTri.init_refdom().refined(2), get_quadrature_tri(6)
    places = parts.mapping().F(points).reshape(2, -1)
    rule = (places, np.tile(weights, parts.nelements) / parts.nelements)
    return CellBasis(space.mesh, space.elem, quadrature=rule)


def probes(space: CellBasis, points: np.ndarray, usable: np.ndarray) -> sparse.csr_array:
    """(point, node), for points (2, n) in the `usable` triangles.

    scikit-fem has no `probes` on curved meshes.
    """
    nodes = space.doflocs[:, space.element_dofs]
    low, high = nodes.min(axis=1)[:, None], nodes.max(axis=1)[:, None]
    margin, at = 0.05 * (high - low).max(axis=0), points[..., None]
    point, cell = np.nonzero(((at >= low - margin) & (at <= high + margin)).all(axis=0) & usable)
    local, target = np.full((2, len(cell), 1), 1 / 3), at[:, point]
    for _ in range(_NEWTON_STEPS):
        miss = target - space.mapping.F(local, tind=cell)
        step = np.einsum("ijcp,jcp->icp", space.mapping.invDF(local, tind=cell), miss)
        local = np.clip(local + step, -0.1, 1.1)
    local, missed = local[..., 0], np.abs(miss[..., 0]).max(axis=0)
    outside = np.max([-local[0], -local[1], local.sum(axis=0) - 1, missed], axis=0)
    order = np.lexsort([outside, point])
    best = order[np.unique(point[order], return_index=True)[1]]
    if len(best) < points.shape[1] or outside[best].max() > 0.02:  # arcs are only nearly circles
        raise ValueError("a point lies off the member's surface")
    values = np.array([space.elem.lbasis(local[:, best], i)[0] for i in range(space.Nbfun)])
    rows = np.broadcast_to(np.arange(len(best)), values.shape)
    entries = (values.ravel(), (rows.ravel(), space.element_dofs[:, cell[best]].ravel()))
    return sparse.csr_array(entries, shape=(len(best), space.N))
