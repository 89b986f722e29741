"""From readings to stress."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.inversion.forward import design
from calibration.inversion.layouts import gauges_of
from calibration.inversion.measurement import Readings, Setup, Stress
from calibration.inversion.stress_model import PolynomialStress
from calibration.tables.table import Table

_UNSEEN = 1e-10  # a singular value this far below the largest is rounding error
_POOR_FIT = 0.05  # residuals over readings, both as root mean squares
_ILL_CONDITIONED = 1e3  # errors of 0.1 % in the readings could then swamp the result
_LARGEST_LIKELY = 0.01  # reading over hole diameter: far beyond any elastic strain


@dataclass(frozen=True, kw_only=True, eq=False)
class Inversion:
    stress: Stress
    residuals: np.ndarray
    """(row, gauge): reading minus fit, mm. NaN where the reading is missing."""
    condition_number: float
    """Of the least-squares problem, with every unknown scaled to a stress."""
    hole: str
    assumed: Mapping[str, float]
    """Lengths ("kerf", "thickness") that were not given, and were taken from the table."""
    warnings: tuple[str, ...]


def invert(
    readings: Readings,
    setup: Setup,
    *,
    degree: int = 0,
    gradient: bool = False,
    table: Table | None = None,
) -> Inversion:
    """The stress, polynomial in depth, that fits the readings best. All readings weigh the same."""
    model = PolynomialStress(degree, gradient)
    gauge_count = len(gauges_of(setup.layout))
    if readings.values.shape[1] != gauge_count:
        raise InputError(
            f"Layout {setup.layout} has gauges U1 to U{gauge_count}, but the readings have "
            f"U1 to U{readings.values.shape[1]}. Check --layout and the file's columns."
        )
    depths = [] if readings.depths is None else readings.depths.tolist()
    system = design(setup, depths, model, table)
    matrix = np.broadcast_to(
        system.matrix / system.lengths, (*readings.values.shape, len(system.lengths))
    )
    read = ~np.isnan(readings.values)
    _check_determined(matrix, read, system.depths, model, setup.layout)

    solution, _, _, singular_values = np.linalg.lstsq(matrix[read], readings.values[read])
    residuals = readings.values - matrix @ solution
    condition_number = float(singular_values[0] / singular_values[-1])
    doubts = _doubts(readings.values[read], residuals[read], condition_number, setup)
    return Inversion(
        stress=model.stress(solution / system.lengths),
        residuals=residuals,
        condition_number=condition_number,
        hole=system.hole,
        assumed=system.assumed,
        warnings=(*readings.warnings, *system.warnings, *doubts),
    )


def _check_determined(
    matrix: np.ndarray, read: np.ndarray, depths: np.ndarray, model: PolynomialStress, layout: str
) -> None:
    # The layout must tell the loads apart at a single depth. Over several, three gauges can seem
    # to fix five loads, but only through slight differences in how each responds to depth.
    constant = [index for index, (_, power) in enumerate(model.unknowns) if power == 0]
    at_one_depth, loads = matrix[0][:, constant], [model.unknowns[i][0] for i in constant]
    if unseen := _undetermined(at_one_depth, loads):
        raise InputError(
            f"Layout {layout} cannot determine {', '.join(unseen)} with --gradient. "
            "Drop --gradient, or measure with layout L, M, P, Q or R."
        )
    gauge_read = read.any(axis=0)
    if unseen := _undetermined(at_one_depth[gauge_read], loads):
        unread = ", ".join(f"U{index + 1}" for index in np.flatnonzero(~gauge_read))
        raise InputError(
            f"With no readings of {unread}, layout {layout} cannot determine {', '.join(unseen)}."
        )
    depth_count = len(np.unique(depths))
    if depth_count <= model.degree:
        raise InputError(
            f"--degree {model.degree} needs readings at {model.degree + 1} depths or more, but "
            f"there are {depth_count}: the terms of sxx, syy and txy in depth^{depth_count} "
            "cannot be determined. Lower --degree."
        )
    names = [f"{load} (depth^{power})" if power else load for load, power in model.unknowns]
    if unseen := _undetermined(matrix[read], names):
        cure = "Lower --degree, or add readings." if model.degree else "Add the missing readings."
        raise InputError(f"These readings cannot determine {', '.join(unseen)}. {cure}")


def _undetermined(matrix: np.ndarray, names: Sequence[str]) -> list[str]:
    """The unknowns that can change without changing any reading."""
    padded = np.vstack([matrix, np.zeros((len(names), len(names)))])
    _, singular_values, directions = np.linalg.svd(padded, full_matrices=False)
    null_space = directions[singular_values <= _UNSEEN * singular_values[0]]
    shares = np.linalg.norm(null_space, axis=0)
    return [name for name, share in zip(names, shares, strict=True) if share > 1e-6]


def _doubts(
    values: np.ndarray, residuals: np.ndarray, condition_number: float, setup: Setup
) -> list[str]:
    doubts = []
    if (largest := np.abs(values).max()) > _LARGEST_LIKELY * setup.hole_diameter:
        doubts.append(
            f"A reading of {largest:g} mm is too large to be elastic. Readings are changes in "
            "length, in mm unless the header gives a unit, as in U1_um."
        )
    misfit, signal = np.linalg.norm(residuals), np.linalg.norm(values)
    if misfit > _POOR_FIT * signal:
        doubts.append(
            f"The fit misses the readings by {misfit / signal:.0%}. Check the layout, the order "
            "of the gauges, and whether the stress varies with depth (--degree)."
        )
    if condition_number > _ILL_CONDITIONED:
        doubts.append(
            f"The condition number is {condition_number:.2g}: small errors in the readings "
            "change this result greatly. Try a lower --degree."
        )
    return doubts
