"""Where to solve, so that a quintic spline through the nodes holds the target error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration.tables.axis import Axis
from calibration.tables.spline import SPLINE_DEGREE


@dataclass(frozen=True)
class Sampling:
    """The largest step between nodes, in each axis's stretched coordinate."""

    depth: float = 0.3
    thickness: float = 0.25
    radius: float = 0.18
    kerf: float = 0.5
    nu: float = 0.1
    load: float = 0.35
    floor: float = 2e-4
    """The share of the depth down to which loaded depths close in on the singular floor."""
    most_chebyshev: int = SPLINE_DEGREE + 1

    def depth_axis(self, depths: Sequence[float], thickness: float) -> Axis:
        return self._spanning(depths, self.depth, pole_below=0.0, pole_above=thickness)

    def through_thickness_axis(self, thicknesses: Sequence[float]) -> Axis:
        return self._spanning(thicknesses, self.thickness, pole_below=0.0)

    def radius_axis(self, k: Sequence[float]) -> Axis:
        return self._spanning(k, self.radius, fewest=6, pole_below=1.0)

    def kerf_axis(self, kerfs: Sequence[float]) -> Axis:
        return self._spanning(kerfs, self.kerf, pole_below=0.0, pole_above=1.0)

    def nu_axis(self, poisson_ratios: Sequence[float]) -> Axis:
        return self._spanning(poisson_ratios, self.nu, fewest=4)

    def loaded_fraction_axis(self, deepest: float, smallest_k: float) -> Axis:
        """Nodes that close in on the surface and on the floor.

        Near the surface, the influence changes over the measuring circle's distance from the rim.
        """
        top = min(min(smallest_k - 1, 1) / deepest, 1) / 6
        stretched = self._spanning(
            [0.0, 1.0], self.load, pole_below=-top, pole_above=1 + self.floor
        )
        return Axis(stretched.nodes)

    def _spanning(
        self, values: Sequence[float], step: float, fewest: int = 5, **poles: float
    ) -> Axis:
        single = Axis(np.array([min(values)]))
        if single.covers(max(values)):
            return single
        ends = Axis(np.array([min(values), max(values)]), **poles)
        start, stop = ends.stretch(ends.nodes)
        count = max(fewest, math.ceil((stop - start) / step) + 1)
        if count <= self.most_chebyshev:
            # Little more than one polynomial runs through so few: use Chebyshev's points.
            positions = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        else:
            # A spline is least accurate in its end intervals: halve those.
            even = np.linspace(0, 1, count)
            positions = np.sort([*even, even[1] / 2, 1 - even[1] / 2])
        nodes = _unstretch(ends, start + (stop - start) * positions)
        nodes[[0, -1]] = ends.nodes
        return Axis(nodes, **poles)


COMPACT = Sampling(
    depth=0.35, thickness=0.27, radius=0.3, nu=0.12, load=0.42, floor=1e-3, most_chebyshev=7
)


def midpoints(axis: Axis) -> np.ndarray:
    """The points farthest from the nodes; the node itself if there is only one."""
    if len(axis.nodes) == 1:
        return axis.nodes
    sites = axis.stretch(axis.nodes)
    return _unstretch(axis, (sites[1:] + sites[:-1]) / 2)


def _unstretch(axis: Axis, sites: np.ndarray) -> np.ndarray:
    below, above = axis.pole_below, axis.pole_above
    if math.isinf(below):
        return sites
    if math.isinf(above):
        return np.asarray(below + np.exp(sites))
    return np.asarray(below + (above - below) / (1 + np.exp(-sites)))
