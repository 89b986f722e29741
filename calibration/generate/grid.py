"""The points at which one kind of hole is solved."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibration.generate.config import Config
from calibration.generate.sampling import COMPACT, Sampling, midpoints
from calibration.tables.axis import Axis
from meshes.section import Section


@dataclass(frozen=True)
class Grid:
    geometry: Mapping[str, Axis]
    nu: Axis
    loaded_fraction: Axis
    k: Axis

    @property
    def has_core(self) -> bool:
        return "kerf_ratio" in self.geometry

    @property
    def sections(self) -> list[Section]:
        """One for each combination of the geometry's nodes, the last axis running fastest."""
        combinations = itertools.product(*(axis.nodes.tolist() for axis in self.geometry.values()))
        if not self.has_core:
            return [Section.through(thickness) for (thickness,) in combinations]
        return [Section(depth, kerf, thickness) for kerf, thickness, depth in combinations]


def table_grid(config: Config, hole: str) -> Grid:
    asked, sampling = config.geometry(hole), COMPACT if config.compact else Sampling()
    if hole == "through":
        depth = sampling.through_thickness_axis(asked["thickness_ratio"])
        geometry = {"thickness_ratio": depth}
    else:
        (thickness,) = asked["thickness_ratio"]
        depth = sampling.depth_axis(asked["depth_ratio"], thickness)
        geometry = {
            "kerf_ratio": sampling.kerf_axis(asked["kerf_ratio"]),
            "thickness_ratio": Axis(np.array([thickness])),
            "depth_ratio": depth,
        }
    return Grid(
        geometry,
        sampling.nu_axis(config.nu),
        sampling.loaded_fraction_axis(depth.bounds[1], min(config.k)),
        sampling.radius_axis(config.k),
    )


def check_grid(grid: Grid) -> Grid:
    """Points between a grid's nodes: three depths from shallow to deep, at one kerf and one ν."""

    def between(axis: Axis, *shares: float) -> Axis:
        points = midpoints(axis)
        return Axis(np.unique([points[math.floor(share * len(points))] for share in shares]))

    *others, depth = grid.geometry
    geometry = {name: between(grid.geometry[name], 0.5) for name in others}
    geometry[depth] = between(grid.geometry[depth], 0.1, 0.5, 0.9)
    return Grid(
        geometry,
        between(grid.nu, 0.5),
        Axis(np.append(midpoints(grid.loaded_fraction), 1.0)),
        Axis(midpoints(grid.k)),
    )
