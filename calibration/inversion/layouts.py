"""Gauge layouts, and what their gauges read from a displacement field."""

import numpy as np

from calibration.errors import InputError

CENTRE = None
Point = float | None
"""An angle on the measuring circle, in degrees anticlockwise from x, or the core's CENTRE."""
Gauge = tuple[Point, Point]

# Turker and Pessiki (2003), test configurations. Order is U1, U2, ….
LAYOUTS: dict[str, tuple[Gauge, ...]] = {
    "A": ((CENTRE, 0), (CENTRE, 45), (CENTRE, 90)),
    "B": ((CENTRE, 0), (CENTRE, 60), (CENTRE, 120)),
    "C": ((0, 180), (45, 225), (90, 270)),
    "D": ((0, 180), (60, 240), (120, 300)),
    "E": ((0, 180), (60, 240), (90, 270)),
    "F": ((150, 270), (270, 30), (30, 150)),
    "G": ((0, 180), (0, 90), (90, 270)),
    "H": ((135, 315), (45, 315), (45, 135)),
    "L": ((270, 0), (0, 90), (90, 180), (180, 270), (45, 135)),
    "M": ((315, 45), (0, 90), (90, 180), (135, 225), (225, 315)),
    "P": ((270, 0), (0, 90), (90, 180), (180, 270), (0, 180)),
    "Q": ((0, 180), (45, 135), (225, 315), (45, 225), (315, 45)),
    "R": ((90, 270), (45, 135), (225, 315), (45, 225), (315, 45)),
}


def gauges_of(layout: str) -> tuple[Gauge, ...]:
    if layout.upper() not in LAYOUTS:
        raise InputError(f"--layout is {layout!r}, but must be one of {', '.join(LAYOUTS)}.")
    return LAYOUTS[layout.upper()]


def elongation_weights(gauges: tuple[Gauge, ...], harmonics: np.ndarray) -> np.ndarray:
    """Each gauge's elongation for a unit of each amplitude.

    Shape (gauge, [centre, circle], mode, phase, [U, V]). Phase "sin" turns nα into nα − 90°.
    """
    weights = np.zeros((len(gauges), 2, len(harmonics), 2, 2))
    for index, ends in enumerate(gauges):
        angles = np.radians([end or 0 for end in ends])
        on_circle = [int(end is not CENTRE) for end in ends]
        start, finish = on_circle * np.exp(1j * angles)
        for sign, angle, place in zip((-1, 1), angles, on_circle, strict=True):
            off_radial = np.angle(finish - start) - angle
            argument = harmonics[:, None] * angle - [0, np.pi / 2]
            weights[index, place, ..., 0] += sign * np.cos(argument) * np.cos(off_radial)
            weights[index, place, ..., 1] += sign * np.sin(argument) * np.sin(off_radial)
    return weights
