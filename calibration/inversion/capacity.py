"""Burcharth's (1988) capacity function, which says how near a stress is to cracking."""

import numpy as np
from numpy.typing import ArrayLike


def capacity(s1: ArrayLike, s2: ArrayLike, strength: float) -> np.ndarray:
    """Return the capacity function F, which is −1 with no stress and 0 as σ1 reaches the strength.

    It is negative again once σ2 passes the strength too, so σ1 must be tested as well.
    """
    return np.asarray(-(np.divide(s1, strength) - 1) * (np.divide(s2, strength) - 1))
