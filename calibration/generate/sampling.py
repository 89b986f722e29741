"""Where to solve, so that a quintic spline through the nodes holds the target error."""

import math
from collections.abc import Sequence

import numpy as np

from calibration.tables.axis import SPLINE_DEGREE, Axis

# The largest step between nodes, in each axis's stretched coordinate.
_DEPTH_STEP = 0.3
_THICKNESS_STEP = 0.25
_RADIUS_STEP = 0.18
_KERF_STEP = 0.5
_NU_STEP = 0.1
_LOAD_STEP = 0.35


def depth_axis(depths: Sequence[float], thickness: float) -> Axis:
    return _spanning(depths, _DEPTH_STEP, pole_below=0.0, pole_above=thickness)


def through_thickness_axis(thicknesses: Sequence[float]) -> Axis:
    return _spanning(thicknesses, _THICKNESS_STEP, pole_below=0.0)


def radius_axis(k: Sequence[float]) -> Axis:
    return _spanning(k, _RADIUS_STEP, fewest=6, pole_below=1.0)


def kerf_axis(kerfs: Sequence[float]) -> Axis:
    return _spanning(kerfs, _KERF_STEP, pole_below=0.0, pole_above=1.0)


def nu_axis(poisson_ratios: Sequence[float]) -> Axis:
    return _spanning(poisson_ratios, _NU_STEP, fewest=4)


def loaded_fraction_axis(deepest: float, smallest_k: float) -> Axis:
    """Nodes that close in on the surface and on the singular floor.

    Near the surface, the influence changes over the measuring circle's distance from the rim.
    """
    top = min(min(smallest_k - 1, 1) / deepest, 1) / 6
    floor = 2e-4
    return Axis(_spanning([0.0, 1.0], _LOAD_STEP, pole_below=-top, pole_above=1 + floor).nodes)


def midpoints(axis: Axis) -> np.ndarray:
    """The points farthest from the nodes; the node itself if there is only one."""
    if len(axis.nodes) == 1:
        return axis.nodes
    sites = axis.stretch(axis.nodes)
    return _unstretch(axis, (sites[1:] + sites[:-1]) / 2)


def _spanning(values: Sequence[float], step: float, fewest: int = 5, **poles: float) -> Axis:
    single = Axis(np.array([min(values)]))
    if single.covers(max(values)):
        return single
    ends = Axis(np.array([min(values), max(values)]), **poles)
    start, stop = ends.stretch(ends.nodes)
    count = max(fewest, math.ceil((stop - start) / step) + 1)
    if count <= SPLINE_DEGREE + 1:
        # One polynomial runs through so few: use Chebyshev's points.
        positions = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    else:
        # A spline is least accurate in its end intervals: halve those.
        even = np.linspace(0, 1, count)
        positions = np.sort([*even, even[1] / 2, 1 - even[1] / 2])
    nodes = _unstretch(ends, start + (stop - start) * positions)
    nodes[[0, -1]] = ends.nodes
    return Axis(nodes, **poles)


def _unstretch(axis: Axis, sites: np.ndarray) -> np.ndarray:
    below, above = axis.pole_below, axis.pole_above
    if math.isinf(below):
        return sites
    if math.isinf(above):
        return np.asarray(below + np.exp(sites))
    return np.asarray(below + (above - below) / (1 + np.exp(-sites)))
