"""The joint between a member's prisms and its hub.

The hub's side takes the harmonics of the prisms' movement there. So the hub acts on the prisms as
one dense block of stiffness, and as a load.
"""

import numpy as np
from skfem import CellBasis

from fem.solid.hub import Condensed, HubBody
from fem.solid.plan_space import probes
from fem.solid.symmetry import Parity, folded
from fem.solid.waves import ANGLES, amplitudes_of

# A node may miss the circle by this share of the radius, because the prisms' arcs are parabolas.
_OFF_THE_CIRCLE = 2e-3


def side_nodes(space: CellBasis, hub: HubBody) -> np.ndarray:
    """List the nodes of the plan view that lie on the hub's side."""
    return np.flatnonzero(np.hypot(*space.doflocs) < hub.radius * (1 + _OFF_THE_CIRCLE))


class Joint:
    """The hub's effect on the prisms, for one ν and one parity.

    Its unknowns are ordered as (side node, the column's function, [u, v, w]).
    """

    def __init__(
        self, space: CellBasis, hub: HubBody, condensed: Condensed, parity: Parity
    ) -> None:
        """Find the harmonics that each side node's movement gives on the hub's circle."""
        self._hub = condensed
        circle = hub.radius * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
        images, signs = folded(circle, parity)
        everywhere = np.ones(space.mesh.nelements, dtype=bool)
        values = probes(space, images.T, everywhere)[:, side_nodes(space, hub)].toarray()
        values /= values.sum(axis=1, keepdims=True)  # this moves each point onto the nearest arc
        movements = np.einsum("ac,aj,cd->acjd", signs, values, np.eye(3))
        self._amplitudes = amplitudes_of(movements, hub.highest)
        """The shape is (harmonic, phase, [U, V, W], side node, [u, v, w])."""
        self._share = 1 / 2 ** np.count_nonzero(parity)  # This share of the whole member is meshed.

    def stiffness(self) -> np.ndarray:
        """Return the hub's stiffness on the prisms, with shape (node, node, i, j).

        Here a node is one function of one side node's column.
        """
        size = self._hub.stiffness.shape[1] // 3
        by_harmonic = self._share * self._hub.stiffness.reshape(-1, size, 3, size, 3)
        pairs = np.einsum("npaic,npbjd->nabijcd", self._amplitudes, self._amplitudes, optimize=True)
        blocks = np.einsum("nabijcd,nmalb->imjlcd", pairs, by_harmonic, optimize=True)
        count = size * len(blocks)
        return np.asarray(blocks.reshape(count, count, 3, 3))

    def loads(self, stress: int) -> np.ndarray:
        """Return the hub's forces on the prisms, with shape (node, [u, v, w], loaded depth)."""
        on_side = self._hub.loads[stress]
        on_side = self._share * on_side.reshape(*on_side.shape[:2], -1, 3, on_side.shape[-1])
        loads = np.einsum("npaic,npmaf->imcf", self._amplitudes, on_side, optimize=True)
        return np.asarray(loads.reshape(-1, *loads.shape[2:]))

    def top(self, stress: int, unknowns: np.ndarray) -> np.ndarray:
        """Return the amplitudes on the hub's top, given the joined nodes' displacements.

        `unknowns` has shape (node, [u, v, w], loaded depth).
        """
        by_node = unknowns.reshape(self._amplitudes.shape[3], -1, *unknowns.shape[1:])
        side = np.einsum("npaic,imcf->npmaf", self._amplitudes, by_node, optimize=True)
        return self._hub.top(stress, side.reshape(*side.shape[:2], -1, side.shape[-1]))
