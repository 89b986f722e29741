"""Movement of the camera or of the whole member, which image correlation also records."""

import numpy as np


def without_rigid_motion(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the displacements without their best-fitting rotation and shift (Kabsch's method).

    The rotation is exact: linearised, one degree would leave a strain as large as the relief's.
    """
    before = np.zeros_like(values)
    shared = min(positions.shape[1], values.shape[1])
    before[:, :shared] = positions[:, :shared]
    before -= before.mean(axis=0)
    after = before + (values - values.mean(axis=0))
    left, _, right = np.linalg.svd(after.T @ before)
    # This keeps the rotation from being a mirror image.
    left[:, -1] *= np.sign(np.linalg.det(left @ right))
    return np.asarray(after @ (left @ right) - before)


def small_motions(k: np.ndarray, orders: np.ndarray, with_scale: bool) -> np.ndarray:
    """Return the amplitudes of shifts, small rotations and, if asked, a uniform magnification.

    The shape is (motion, [radial, tangential, out of plane], k, order, [cos nα, sin nα]). `orders`
    must begin with 0 and 1.
    """
    radial, tangential, out_of_plane, cos, sin = 0, 1, 2, 0, 1
    one = np.ones_like(k)
    motions = [
        [(radial, one, 1, cos), (tangential, -one, 1, sin)],
        [(radial, one, 1, sin), (tangential, one, 1, cos)],
        [(tangential, k, 0, cos)],
        [(out_of_plane, one, 0, cos)],
        [(out_of_plane, k, 1, cos)],
        [(out_of_plane, k, 1, sin)],
    ]
    if with_scale:
        motions.append([(radial, k, 0, cos)])
    amplitudes = np.zeros((len(motions), 3, len(k), len(orders), 2))
    for motion, parts in zip(amplitudes, motions, strict=True):
        for component, profile, order, phase in parts:
            motion[component, :, order, phase] = profile
    return amplitudes
