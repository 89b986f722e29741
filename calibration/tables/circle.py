"""From harmonics to the movement of points round a circle, where a stress excites many of them."""

import numpy as np

from calibration.tables.response import Response

ANGLES = np.radians(np.arange(0, 360, 3))
_FAMILIES = (slice(0, 3), slice(3, 5))  # of the loads: stresses, and gradients


def waves(harmonics: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """(mode, phase, component, angle): what multiplies each of U, V and W."""
    theta = harmonics[:, None, None] * angles - np.array([[0], [np.pi / 2]])
    return np.stack([np.cos(theta), np.sin(theta), np.cos(theta)], axis=2)


def on_circle(response: Response, amplitudes: np.ndarray) -> np.ndarray:
    """u_r + i·u_α, (..., load, angle), from amplitudes (..., mode, component)."""
    shapes = np.einsum(
        "lmp,mpca->mcla", response.modes.weights, waves(response.modes.harmonics, ANGLES)
    )
    return np.tensordot(amplitudes * [1, 1j, 0], shapes, 2)


def circle_error(values: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Each point's miss, over the largest movement on its circle under any load of its family."""
    errors = np.abs(values - truth)
    for family in _FAMILIES:
        errors[..., family, :] /= np.abs(truth[..., family, :]).max(axis=(-2, -1), keepdims=True)
    return np.asarray(errors)


def core_circle_error(values: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Return each point's miss under uniform stress, over the largest movement on the core.

    The movements are (..., core radius, load, angle).
    """
    ours, right = values[..., _FAMILIES[0], :], truth[..., _FAMILIES[0], :]
    return np.asarray(np.abs(ours - right) / np.abs(right).max(axis=(-3, -2, -1), keepdims=True))
