"""The stress down the hole's axis: its components and principal values, with their errors."""

from dataclasses import dataclass

import numpy as np

from calibration.inversion.stress_model import IN_PLANE, StressModel
from calibration.inversion.uncertainty import Errors

QUANTITIES = (*IN_PLANE, "s1", "s2", "angle")
_ANY_ANGLE_SD = 180 / np.sqrt(12)


@dataclass(frozen=True)
class Estimate:
    value: float
    sd: float
    """Standard deviation. NaN if the noise is neither given nor can be estimated."""
    margin: float
    """Half the width of the 95 % interval."""


@dataclass(frozen=True, kw_only=True)
class Level:
    """The stress in MPa from depth `top` to `bottom`, or at one depth if they are equal."""

    top: float
    bottom: float
    sxx: Estimate
    syy: Estimate
    txy: Estimate
    s1: Estimate
    """The larger principal stress."""
    s2: Estimate
    angle: Estimate
    """Of s1, in degrees anticlockwise from x, from −90 to 90. A margin of 90 means any angle."""


def levels(
    model: StressModel, parameters: np.ndarray, errors: Errors, spans: np.ndarray
) -> tuple[Level, ...]:
    """`spans` is (level, [top, bottom])."""
    found, count = [], len(model.terms)
    for span, terms in zip(spans.tolist(), model.values_at(spans.mean(axis=1)), strict=True):
        rows = np.zeros((len(IN_PLANE), len(parameters)))
        for load, row in enumerate(rows):
            row[load * count : (load + 1) * count] = terms
        estimates = dict(zip(QUANTITIES, _estimates(rows, parameters, errors), strict=True))
        found.append(Level(top=span[0], bottom=span[1], **estimates))
    return tuple(found)


def _estimates(rows: np.ndarray, parameters: np.ndarray, errors: Errors) -> list[Estimate]:
    sxx, syy, txy = rows @ parameters
    mean, half_difference = (sxx + syy) / 2, (sxx - syy) / 2
    shear, double_angle = np.hypot(half_difference, txy), np.arctan2(txy, half_difference)
    cos, sin = np.cos(double_angle), np.sin(double_angle)
    of_mean = np.array([1, 1, 0]) / 2
    # Along and across the radius of Mohr's circle.
    along, across = np.array([[cos / 2, -cos / 2, sin], [-sin / 2, sin / 2, cos]])
    slopes = np.vstack([np.eye(3), of_mean + along, of_mean - along, across, along])
    (*sd, _), (*margin, shear_margin) = errors.of(slopes @ rows)
    if shear_margin >= shear:  # the stress may be the same in every direction
        sd[-1], margin[-1] = _ANY_ANGLE_SD, 90
    elif not np.isnan(shear_margin):  # the tangents from the origin to the ellipse of errors
        seen_as = np.arctan2([sd[-1], margin[-1]], [shear, np.sqrt(shear**2 - shear_margin**2)])
        sd[-1], margin[-1] = np.degrees(seen_as) / 2
    values = [sxx, syy, txy, mean + shear, mean - shear, np.degrees(double_angle) / 2]
    return [Estimate(*triple) for triple in np.column_stack([values, sd, margin]).tolist()]
