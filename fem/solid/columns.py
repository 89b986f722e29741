"""The unknowns under each node of the plan view.

Far from the cut, displacement is smooth in depth, so thin layers are merged there. Any choice
conforms, as each node's shape function multiplies a continuous function of depth.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import CellBasis, ElementLinePp, MeshLine

ORDER = 3


@dataclass(frozen=True, eq=False)
class Column:
    """A finite-element space along the depth. Its first unknown is the value at the surface."""

    depths: np.ndarray

    @cached_property
    def _line(self) -> CellBasis:
        """scikit-fem's basis of cubic elements, one for each layer."""
        return CellBasis(MeshLine(self.depths), ElementLinePp(ORDER))

    @property
    def size(self) -> int:
        """The number of the column's shape functions."""
        return int(self._line.N)

    def at(self, z: np.ndarray) -> np.ndarray:
        """Return the shape functions at depths `z`, with shape ([value, slope], z, unknown)."""
        layer = np.clip(np.searchsorted(self.depths, z) - 1, 0, len(self.depths) - 2)
        thickness = np.diff(self.depths)[layer]
        local = ((z - self.depths[layer]) / thickness)[None]
        # A new element is needed, because it reuses its last values for the same number of points.
        element = ElementLinePp(ORDER)
        found = np.zeros((2, len(z), self.size))
        for index, unknowns in enumerate(self._line.element_dofs[:, layer]):
            value, (slope,) = element.lbasis(local, index)
            found[:, np.arange(len(z)), unknowns] = value, slope / thickness
        return found


def columns_for(
    depths: np.ndarray, kept: Collection[float], thickest: np.ndarray
) -> tuple[list[Column], np.ndarray]:
    """Return the distinct columns, and the index of each node's column among them.

    `thickest` is the thickest merged layer that each node may have. The depths in `kept` are never
    merged away.
    """
    choices, merged = [depths], [0.0]
    while free := [i for i, z in enumerate(depths[1:-1]) if not np.isclose(z, list(kept)).any()]:
        thinnest = min(free, key=lambda i: depths[i + 2] - depths[i])
        merged.append(depths[thinnest + 2] - depths[thinnest])
        depths = np.delete(depths, thinnest + 1)
        choices.append(depths)
    chosen = np.searchsorted(merged, thickest, side="right") - 1
    used, kind = np.unique(chosen, return_inverse=True)
    return [Column(choices[index]) for index in used], kind
