"""The loaded depth as a position on a table's axis. Depths are in hole radii.

In one material, the position is the loaded share of the hole's depth. With layers, each material
has an equal part of the axis, and the position within that part is the loaded share of the cut in
that material. So an interface lies at the same position, however deep the hole is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibration.tables.axis import Axis

_SLIVER = 2e-3  # of the hole's depth


@dataclass(frozen=True, eq=False)
class Loading:
    """The axis of loaded depths. It runs from 0 to 1, and has a break at each interface."""

    axis: Axis
    interfaces: Sequence[float] = ()

    def positions(self, depths: ArrayLike, hole_depths: ArrayLike) -> np.ndarray:
        """Return the positions (hole depth, depth) of loaded depths, cut off at the floor."""
        tops, lengths = self._cut(hole_depths)
        loaded = np.clip(np.asarray(depths)[..., None] - tops, 0, lengths)
        shares = np.divide(loaded, lengths, out=np.zeros_like(loaded), where=lengths > 0)
        return np.asarray(shares.mean(axis=-1))

    def depths(self, positions: ArrayLike, hole_depths: ArrayLike) -> np.ndarray:
        """Return the loaded depths (hole depth, position) of some positions."""
        tops, lengths = self._cut(hole_depths)
        shares = len(tops) * np.asarray(positions)[..., None] - np.arange(len(tops))
        return np.asarray((shares.clip(0, 1) * lengths).sum(axis=-1))

    def fractions(self, hole_depth: float) -> np.ndarray:
        """Return the loaded share of a hole's depth at each node."""
        if not len(self.interfaces):
            return self.axis.nodes
        (depths,) = self.depths(self.axis.nodes, [hole_depth])
        return np.asarray(np.minimum(depths / hole_depth, 1))

    def slopes(self, depth: float, hole_depth: float) -> np.ndarray:
        """Return each node's share in the derivative with respect to the loaded depth."""
        tops, lengths = self._cut([hole_depth])
        material = int(np.searchsorted(tops[1:], depth))
        # The slope is continuous at an interface. A sliver of cut below one would give only noise.
        if material and hole_depth - tops[material] < _SLIVER * hole_depth:
            material, depth = material - 1, tops[material]
        length = lengths[0, 0, material]
        position = self.positions([depth], [hole_depth]).item()
        return np.asarray(self.axis.slopes(position) / (len(tops) * length))

    def step_weights(self, tops: np.ndarray, hole_depths: np.ndarray) -> np.ndarray:
        """Return (hole depth, step, node), for stress from each top to the next or the floor."""
        positions = self.positions(np.append(tops, np.inf), hole_depths)
        return np.diff(self.axis.weights(positions), axis=1)

    def _cut(self, hole_depths: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return each material's top, and the length of cut in it as (hole depth, 1, material)."""
        tops, bottoms = np.append(0.0, self.interfaces), np.append(self.interfaces, np.inf)
        return tops, np.clip(np.reshape(hole_depths, (-1, 1, 1)), tops, bottoms) - tops
