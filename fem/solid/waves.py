"""Movement round a circle, as harmonics.

Phase 0 is (u_r, u_α, u_z) = (U cos nα, V sin nα, W cos nα). Phase 1 is that wave a quarter later.
"""

import numpy as np

ANGLES = (np.arange(256) + 0.5) * 2 * np.pi / 256
"""The angles at which a circle is sampled. Half steps keep the points off the mirror planes."""


def waves(highest: int, angles: np.ndarray) -> np.ndarray:
    """Return the movement per unit amplitude, as (harmonic, phase, [U, V, W], angle, [u, v, w])."""
    theta = np.arange(highest + 1)[:, None, None] * angles - np.array([[0], [np.pi / 2]])
    sizes = np.stack([np.cos(theta), np.sin(theta), np.cos(theta)], axis=2)
    cos, sin, zero = np.cos(angles), np.sin(angles), np.zeros_like(angles)
    directions = np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]])
    return np.asarray(sizes[..., None] * directions.swapaxes(1, 2))


def wave_norms(highest: int) -> np.ndarray:
    """Return the integral of a wave's square round the circle, for each harmonic."""
    return np.where(np.arange(highest + 1) == 0, 2 * np.pi, np.pi)


def amplitudes_of(movements: np.ndarray, highest: int) -> np.ndarray:
    """Return the amplitudes (harmonic, phase, [U, V, W], ...) of movements sampled at `ANGLES`.

    `movements` has shape (angle, [u, v, w], ...).
    """
    weights = 2 * np.pi / len(ANGLES) / wave_norms(highest)
    projection = waves(highest, ANGLES) * weights[:, None, None, None, None]
    return np.tensordot(projection, movements, 2)
