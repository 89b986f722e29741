"""The stress round a circular section under six forces, after Burcharth (1988). N, mm and MPa.

x is the axis, and θ runs from y towards z. Tension is positive.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

FORCE_NAMES = ("N", "Vy", "Vz", "My", "Mz", "T")
KINDS = {"gravity": 1.0, "compaction": 1.0, "flow": 1.0, "impact": 0.5}
"""The power of the length scale by which each kind of load's stress grows."""
OCTAGON = 1.024  # a circle's diameter over that across the flats of an octagon that it stands for


def capacity(s1: ArrayLike, s2: ArrayLike, strength: float) -> np.ndarray:
    """F, which is −1 with no stress and 0 as σ1 reaches the strength.

    It is negative again once σ2 passes the strength too, so σ1 must be tested as well.
    """
    return np.asarray(-(np.divide(s1, strength) - 1) * (np.divide(s2, strength) - 1))


def scaled_to_prototype(forces: np.ndarray, kinds: Sequence[str], scale: float) -> np.ndarray:
    """(row, force), for a prototype of the model's material."""
    powers = np.array([KINDS[kind] for kind in kinds])[:, None] + [2, 2, 2, 3, 3, 3]
    return np.asarray(forces * scale**powers)


def surface_stress(
    forces: np.ndarray, angles: np.ndarray, diameter: float, nu: float, strength: float
) -> dict[str, np.ndarray]:
    """(case, angle), from forces (case, force) and angles in degrees, by case or for all."""
    N, Vy, Vz, My, Mz, T = forces.T[..., None]
    cos, sin = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    radius = diameter / 2
    area, inertia = np.pi * radius**2, np.pi * radius**4 / 4
    sxx = N / area + (My * sin - Mz * cos) * radius / inertia
    shear = (1 + 2 * nu) / (4 + 4 * nu) * (Vz * cos - Vy * sin) * radius**2 / inertia
    shear = shear + T * radius / (2 * inertia)
    s1, s2 = (sxx / 2 + sign * np.hypot(sxx / 2, shear) for sign in (1, -1))
    direction = np.degrees(np.arctan2(shear, sxx / 2)) / 2
    found = {"sxx": sxx, "sxa": shear, "s1": s1, "s2": s2, "direction": direction}
    return found | {"F": capacity(s1, s2, strength)}


def largest_round(values_at: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each case's angle and value. `values_at` takes angles (1 or case, angle)."""
    best, step = np.array([180.0]), 0.5
    for count in (360, 20, 20, 20):
        angles = best[:, None] + step * np.arange(-count, count)
        values = values_at(angles)
        at = values.argmax(axis=1)[:, None]
        best, step = (
            np.take_along_axis(np.broadcast_to(angles, values.shape), at, 1)[:, 0],
            step / 16,
        )
    return best.round(3) % 360, values.max(axis=1)
