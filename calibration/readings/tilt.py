"""Handle a stereo field whose surface is tilted to the camera's axes. Arrays are (point, 3)."""

import numpy as np

from calibration.errors import InputError

_STEEPEST = 75.0  # In degrees. On a steeper surface, x and y no longer say where the hole is.
_NO_MOVEMENT = 1e-3  # A smaller w than this share of the movement in the plane counts as none.


def surface_axes(positions: np.ndarray) -> tuple[np.ndarray, float] | None:
    """Fit a plane, and return its axes as rows and its z at x = y = 0, or None if none fits.

    The plane's x is the file's x, projected into it. Its normal is on the side of the file's z.
    """
    for _ in range(2):  # The second fit leaves out stray points.
        if len(positions) < 3:
            return None
        middle = positions.mean(axis=0)
        spreads, directions = np.linalg.eigh((positions - middle).T @ (positions - middle))
        if spreads[1] <= 1e-12 * spreads[2]:
            return None
        normal = directions[:, 0] * np.copysign(1, directions[2, 0])
        heights = np.abs((positions - middle) @ normal)
        positions = positions[heights <= 8 * np.median(heights) + 1e-9 * np.sqrt(spreads[2])]
    along = np.array([1.0, 0, 0]) - normal[0] * normal
    if (tilt := tilt_of(normal)) > _STEEPEST:
        raise InputError(
            f"the surface is tilted {tilt:.0f}° from the file's x-y plane. Use --columns to name "
            "the two axes that lie in the surface as x and y."
        )
    along /= np.linalg.norm(along)
    return np.array([along, np.cross(normal, along), normal]), float(middle @ normal / normal[2])


def tilt_of(normal: np.ndarray) -> float:
    """Return the angle between a plane and the x-y plane, in degrees."""
    return float(np.degrees(np.arctan2(np.hypot(*normal[:2]), normal[2])))


def has_movement_out_of_plane(positions: np.ndarray, values: np.ndarray) -> bool:
    """Return whether w was measured, which means that it is more than rigid motion and rounding."""
    if len(values) < 6:
        return bool(values[:, 2].any())
    plane = np.column_stack([np.ones(len(positions)), positions[:, :2]])
    bends = np.linalg.norm(values - plane @ np.linalg.lstsq(plane, values)[0], axis=0)
    return bool(bends[2] > _NO_MOVEMENT * np.hypot(*bends[:2]))
