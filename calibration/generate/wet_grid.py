"""The wet zones that a table holds, and the radii at which their movement is kept."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibration.generate.config import Config
from calibration.holes import Hole
from calibration.loads import WetZone
from meshes.section import Section

_STEP = 0.015  # This is the step in ln r. Straight lines between such radii miss by about 2e-4.
_NEAR_KINK = np.geomspace(1e-3, 1, 32)  # distances, in hole radii


@dataclass(frozen=True, eq=False)
class WetGrid:
    """What the solve job needs for swelling, apart from the section."""

    zones: list[WetZone]
    k: np.ndarray
    core_radius: np.ndarray

    def task(self, section: Section) -> dict[str, Any]:
        """Return the zones' rectangles, and the radii: those outside, then any on the core."""
        on_core = self.core_radius * section.core_radius if section.core_radius else []
        return {
            "zones": [zone.rectangles(section.depth, section.core_radius) for zone in self.zones],
            "radii": [*self.k.tolist(), *map(float, on_core)],
        }


def wet_grid(config: Config, hole: Hole) -> WetGrid | None:
    """Choose radii that crowd round each kink in the movement, or return None for no swelling."""
    if not (zones := config.wet_zones):
        return None
    nearest, farthest = min(config.k), max(config.k)
    even = np.geomspace(nearest, farthest, 1 + math.ceil(math.log(farthest / nearest) / _STEP))
    kinks = np.array([1.0, *{zone.edge for zone in zones}])[:, None]
    near = (kinks + np.concatenate([[0], _NEAR_KINK, -_NEAR_KINK])).ravel()
    k = np.union1d([*config.k, *even[1:-1]], near[(near > nearest) & (near < farthest)])
    reach = config.core_reach if hole.has_core else 0.0
    return WetGrid(zones, k, np.linspace(0, reach, 1 + math.ceil(reach / 0.01)))
