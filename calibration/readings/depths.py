"""The column of hole depths, which gauge files and fields share."""

import numpy as np

from calibration.errors import InputError

DEPTH = r"(?:hole[ _]?)?depth|h"


def drilled_rows(depths: np.ndarray, values: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Which rows have a hole. The others must be at depth 0, and all zero."""
    for row in np.flatnonzero(~(depths >= 0)):
        problem = "missing" if np.isnan(depths[row]) else "negative"
        raise InputError(
            f"line {lines[row]}: the depth is {problem}. Count it down from the surface."
        )
    drilled = depths > 0
    for row in np.flatnonzero(~drilled & np.nan_to_num(values).any(axis=1)):
        raise InputError(
            f"line {lines[row]}: the readings at depth 0 are not zero. Readings are changes "
            "since before drilling: subtract this row from the others."
        )
    if not drilled.any():
        raise InputError("there are no readings below depth 0.")
    return drilled
