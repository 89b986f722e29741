"""Mirror planes, and the rigid motions that they leave free.

A parity is 1 for a field that a mirror leaves as it is, −1 for one that it reverses, and 0 where
the member has no such mirror.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

Parity = tuple[int, int]

# Shifts along x, y and z, then turns about them.
_RIGID_PARITIES = np.array([[-1, 1], [1, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]])


@dataclass(frozen=True)
class PlaneStress:
    """In-situ stress (σxx, σyy, τxy), times x to one power and y to another."""

    components: tuple[float, float, float]
    powers: tuple[int, int] = (0, 0)

    def parity(self, mirrors: Sequence[bool]) -> Parity:
        xx, yy, xy = self.components
        if xy and (xx or yy):
            raise ValueError("a shear and a normal stress differ in parity")
        x, y = (
            (-1) ** (power + bool(xy)) * has
            for power, has in zip(self.powers, mirrors, strict=True)
        )
        return x, y


def rigid_motions(points: np.ndarray, parity: Parity) -> np.ndarray:
    """(point, [u, v, w], motion), at points (n, 3)."""
    shifts = np.broadcast_to(np.eye(3), (len(points), 3, 3))
    turns = np.cross(np.eye(3), points[:, None]).swapaxes(1, 2)
    return np.concatenate([shifts, turns], axis=-1)[
        ..., (_RIGID_PARITIES * parity >= 0).all(axis=1)
    ]


def held_on_mirrors(points: np.ndarray, parity: Parity) -> np.ndarray:
    """(point, [u, v, w])"""
    held = np.zeros((len(points), 3), dtype=bool)
    for axis, sign in enumerate(parity):
        if sign:
            held[np.abs(points[:, axis]) < 1e-9] |= (np.arange(3) == axis) == (sign > 0)
    return held


def pins(motions: np.ndarray) -> np.ndarray:
    """Just enough point × components to stop the motions. A balanced load leaves them unloaded."""
    flat = motions.reshape(-1, motions.shape[-1])
    return np.asarray(qr(flat.T, mode="r", pivoting=True)[1][: flat.shape[1]])


def folded(points: np.ndarray, parity: Parity) -> tuple[np.ndarray, np.ndarray]:
    """The points' images in the meshed part, and the signs (point, [u, v, w]) that bring back."""
    images, signs = points.copy(), np.ones((len(points), 3))
    for axis, sign in enumerate(parity):
        beyond = (points[:, axis] < 0) & bool(sign)
        images[beyond, axis] *= -1
        signs[beyond] *= np.where(np.arange(3) == axis, -sign, sign)
    return images, signs
