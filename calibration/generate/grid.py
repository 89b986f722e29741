"""The points at which one kind of hole is solved."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibration.generate.accuracy import sampling_for
from calibration.generate.config import Config
from calibration.generate.sampling import midpoints
from calibration.tables.axis import Axis
from meshes.section import Section

_FEWEST_CHECKS = 4
_SECTIONS_PER_CHECK = 15


@dataclass(frozen=True)
class Grid:
    geometry: Mapping[str, Axis]
    nu: Axis
    loaded_fraction: Axis
    k: Axis
    core_radius: Axis | None

    def radii(self, section: Section) -> list[float]:
        """Those of `k`, then those on the core, in hole radii."""
        on_core = [] if self.core_radius is None else self.core_radius.nodes * section.core_radius
        return [*self.k.nodes.tolist(), *map(float, on_core)]

    @property
    def sections(self) -> list[Section]:
        """One for each combination of the geometry's nodes, the last axis running fastest."""
        combinations = itertools.product(*(axis.nodes.tolist() for axis in self.geometry.values()))
        return list(map(section_of, combinations))


def section_of(geometry: Sequence[float]) -> Section:
    """From one value on each of a hole's geometric axes."""
    if len(geometry) == 1:
        return Section.through(*geometry)
    *kerf, thickness, depth = geometry
    return Section(depth, kerf[0] if kerf else 1.0, thickness)


def table_grid(config: Config, hole: str) -> Grid:
    asked, sampling = config.geometry(hole), sampling_for(config)
    if hole == "through":
        depth = sampling.through_thickness_axis(asked["thickness_ratio"])
        geometry = {"thickness_ratio": depth}
    else:
        (thickness,) = asked["thickness_ratio"]
        depth = sampling.depth_axis(asked["depth_ratio"], thickness)
        geometry = {"thickness_ratio": Axis(np.array([thickness])), "depth_ratio": depth}
    core_radius, from_rim = None, min(config.k) - 1
    if hole == "core":
        geometry = {"kerf_ratio": sampling.kerf_axis(asked["kerf_ratio"]), **geometry}
        core_radius = sampling.core_radius_axis(config.core_reach)
        if config.core_reach:
            from_rim = min(from_rim, (1 - config.core_reach) * (1 - max(config.kerf_ratio)))
    return Grid(
        geometry,
        sampling.nu_axis(config.nu),
        sampling.loaded_fraction_axis(depth.bounds[1], from_rim),
        sampling.radius_axis(config.k),
        core_radius,
    )


def check_grids(grid: Grid) -> list[Grid]:
    """Single sections between a grid's nodes, from shallow to deep.

    The other parameters visit both ends of their axes, where interpolation is worst.
    """
    axes = {**grid.geometry, "nu": grid.nu}
    count = _FEWEST_CHECKS + len(grid.sections) // _SECTIONS_PER_CHECK
    turns = np.arange(count)
    shares = {"kerf_ratio": np.resize([1, 0, 0, 1, 0.5, 0.25, 0.75], count)}
    shares["nu"] = np.resize([1, 0.5, 0, 1, 0], count)

    def between(name: str) -> list[float]:
        points = midpoints(axes[name])
        along = shares.get(name, 0.05 + 0.9 * turns / (count - 1))
        return list(points[np.round(along * (len(points) - 1)).astype(int)])

    ratios_at = defaultdict(list)
    for *geometry, nu in zip(*map(between, axes), strict=True):
        ratios_at[tuple(geometry)].append(nu)
    return [
        Grid(
            {name: Axis(np.array([x])) for name, x in zip(grid.geometry, geometry, strict=True)},
            Axis(np.unique(ratios)),
            Axis(np.append(midpoints(grid.loaded_fraction), 1.0)),
            Axis(midpoints(grid.k)),
            grid.core_radius and Axis(midpoints(grid.core_radius)),
        )
        for geometry, ratios in ratios_at.items()
    ]
