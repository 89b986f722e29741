"""Integration along a line that is broken into pieces."""

import numpy as np


def gauss_rule(breaks: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Return points and weights that are exact for this degree between each two breaks."""
    points, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()
