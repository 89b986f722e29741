"""Symmetric tensors as six numbers, and the axes of a borehole and of layered rock.

The global axes are X east, Y up and Z south. Axes are the rows of a matrix, and angles are degrees.
"""

import numpy as np

STRESS_NAMES = ("xx", "yy", "zz", "yz", "xz", "xy")
_PAIRS = ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))
UNIT_TENSORS = np.array(
    [[[{i, j} == set(pair) for j in range(3)] for i in range(3)] for pair in _PAIRS], dtype=float
)
"""(name, 3, 3)"""


def hole_axes(azimuth: float, inclination: float) -> np.ndarray:
    """z runs along the hole, and x is level. Azimuth is clockwise from north; inclination is up."""
    b, d = np.radians([azimuth - 90, inclination])
    level = np.array([np.sin(b), 0, -np.cos(b)])
    along = np.array([np.cos(d) * np.cos(b), np.sin(d), np.cos(d) * np.sin(b)])
    return np.array([level, np.cross(along, level), along])


def rock_axes(strike: float, dip: float, rake: float) -> np.ndarray:
    """1 is normal to the layers, which dip towards strike + 90°. With no rake, 2 is up the dip."""
    s, p, r = np.radians([strike, dip, rake])
    normal = np.array([np.sin(p) * np.cos(s), np.cos(p), np.sin(p) * np.sin(s)])
    level = np.array([-np.sin(s), 0, np.cos(s)])
    up_dip = np.cross(level, normal)
    second = np.cos(r) * up_dip + np.sin(r) * level
    return np.array([normal, second, np.cross(normal, second)])
