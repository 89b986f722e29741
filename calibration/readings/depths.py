"""The column of hole depths, which gauge files and fields share."""

import numpy as np

from calibration.errors import InputError

DEPTH = r"(?:hole[ _]?)?depth|h"


def drilled_rows(depths: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Return a mask of the rows below depth 0. Refuse a missing or negative depth."""
    for row in np.flatnonzero(np.isnan(depths) | (depths < 0)):
        problem = "missing" if np.isnan(depths[row]) else "negative"
        raise InputError(
            f"line {lines[row]}: the depth is {problem}. Count it down from the surface, "
            "and write 0 for readings from before drilling."
        )
    if not depths.any():
        raise InputError("there are no readings below depth 0.")
    return np.asarray(depths > 0)
