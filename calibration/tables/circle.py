"""Adding up harmonics into the movement of points round a circle."""

import numpy as np

from calibration.tables.response import Response

ANGLES = np.radians(np.arange(0, 360, 3))
_FAMILIES = (slice(0, 3), slice(3, 5))  # The loads are the stresses, and then the gradients.


def waves(harmonics: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Return the factors of U, V and W at each angle, as (mode, phase, component, angle)."""
    theta = harmonics[:, None, None] * angles - np.array([[0], [np.pi / 2]])
    return np.stack([np.cos(theta), np.sin(theta), np.cos(theta)], axis=2)


def on_circle(response: Response, amplitudes: np.ndarray) -> np.ndarray:
    """Return u_r + i·u_α as (..., load, angle), from amplitudes (..., mode, component)."""
    shapes = np.einsum(
        "lmp,mpca->mcla", response.modes.weights, waves(response.modes.harmonics, ANGLES)
    )
    return np.tensordot(amplitudes * [1, 1j, 0], shapes, 2)


def circle_error(values: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Return each point's error, over the largest movement on its circle in its load's family."""
    errors = np.abs(values - truth)
    for family in _FAMILIES:
        errors[..., family, :] /= np.abs(truth[..., family, :]).max(axis=(-2, -1), keepdims=True)
    return np.asarray(errors)


def core_circle_error(values: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Return each point's error under uniform stress, over the largest movement on the core.

    The movements are (..., core radius, load, angle).
    """
    ours, right = values[..., _FAMILIES[0], :], truth[..., _FAMILIES[0], :]
    return np.asarray(np.abs(ours - right) / np.abs(right).max(axis=(-3, -2, -1), keepdims=True))
