"""Turn raw readings or increments into changes since before drilling. Arrays are (row, gauge)."""

from collections.abc import Sequence

import numpy as np

from calibration.errors import InputError


def less_zero_row(
    values: np.ndarray, drilled: np.ndarray, lines: np.ndarray, are_increments: bool
) -> tuple[np.ndarray, list[str]]:
    """Return the rows below depth 0 minus the mean of those at depth 0, and a note of that."""
    zeros = values[~drilled]
    if not np.nan_to_num(zeros).any():
        return values[drilled], []
    where = f"line {lines[~drilled][0]}"
    if are_increments:
        raise InputError(f"{where}: increments must be zero at depth 0. Leave out --increments.")
    if np.isnan(zeros).all(axis=0).any():
        raise InputError(
            f"{where}: the readings at depth 0 are not zero, and one is missing. They are "
            "subtracted from the later readings, so give one for every gauge."
        )
    which = f"The row at depth 0, on {where},"
    if len(zeros) > 1:
        which = f"The mean of the {len(zeros)} rows at depth 0"
    return values[drilled] - np.nanmean(zeros, axis=0), [f"{which} is subtracted from the others."]


def summed(
    increments: np.ndarray, depths: np.ndarray | None, lines: np.ndarray, gauges: Sequence[str]
) -> np.ndarray:
    """Add up increments from the surface down, whatever the order of the rows."""
    order = np.arange(len(increments)) if depths is None else np.argsort(depths, kind="stable")
    is_missing = np.isnan(increments[order])
    for row, gauge in np.argwhere(is_missing[:-1] & ~is_missing[1:]):
        raise InputError(
            f"line {lines[order[row]]} has no increment for {gauges[gauge]}, so its later totals "
            "are unknown. Fill it in, or empty that gauge's later cells too."
        )
    totals = np.empty_like(increments)
    totals[order] = np.cumsum(increments[order], axis=0)
    return totals
