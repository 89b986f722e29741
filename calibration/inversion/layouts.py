"""Gauge layouts: which pairs of points on the surface are read."""

import math
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError

MOST_GAUGES = 999


@dataclass(frozen=True, kw_only=True)
class Point:
    angle: float = 0.0
    """Degrees anticlockwise from x."""
    radius: float | None = None
    """mm from the hole's centre. None is on the measuring circle, and 0 is the core's centre."""

    def __post_init__(self) -> None:
        if not math.isfinite(self.angle) or not 0 <= (self.radius or 0) < math.inf:
            raise InputError(f"{self} needs a finite angle, and a radius that is not negative.")


@dataclass(frozen=True, kw_only=True)
class Layout:
    gauges: tuple[tuple[Point, Point], ...]
    """The two ends of U1, U2, …."""
    name: str = "custom"

    def __post_init__(self) -> None:
        if not 0 < len(self.gauges) <= MOST_GAUGES:
            raise InputError(f"Layout {self.name} must have from 1 to {MOST_GAUGES} gauges.")

    @property
    def uses_circle(self) -> bool:
        return any(end.radius is None for gauge in self.gauges for end in gauge)


def gauge_ends(layout: Layout, circle_diameter: float | None) -> np.ndarray:
    """(gauge, end): x + iy, in mm."""
    if circle_diameter is None and layout.uses_circle:
        raise InputError(
            f"Layout {layout.name} has points on the measuring circle: give --circle-diameter."
        )

    def position(end: Point) -> complex:
        radius = (circle_diameter or 0) / 2 if end.radius is None else end.radius
        return complex(radius * np.exp(1j * math.radians(end.angle)))

    ends = np.array([[position(end) for end in gauge] for gauge in layout.gauges])
    for number, (start, finish) in enumerate(ends, start=1):
        if abs(finish - start) <= 1e-9 * abs(start):
            raise InputError(f"Layout {layout.name}: both ends of U{number} are the same point.")
    return ends


def _on_circle(name: str, pairs: str) -> Layout:
    def point(text: str) -> Point:
        return Point(radius=0.0) if text == "c" else Point(angle=float(text))

    ends = (pair.split("-") for pair in pairs.split())
    return Layout(name=name, gauges=tuple((point(start), point(end)) for start, end in ends))


# Turker and Pessiki (2003), test configurations: angles on the circle, and c for the centre.
_PAIRS = {
    "A": "c-0 c-45 c-90",
    "B": "c-0 c-60 c-120",
    "C": "0-180 45-225 90-270",
    "D": "0-180 60-240 120-300",
    "E": "0-180 60-240 90-270",
    "F": "150-270 270-30 30-150",
    "G": "0-180 0-90 90-270",
    "H": "135-315 45-315 45-135",
    "L": "270-0 0-90 90-180 180-270 45-135",
    "M": "315-45 0-90 90-180 135-225 225-315",
    "P": "270-0 0-90 90-180 180-270 0-180",
    "Q": "0-180 45-135 225-315 45-225 315-45",
    "R": "90-270 45-135 225-315 45-225 315-45",
}
LAYOUTS = {name: _on_circle(name, pairs) for name, pairs in _PAIRS.items()}


def as_layout(layout: str | Layout | None) -> Layout:
    if layout is None:
        raise InputError(f"Gauges need --layout: one of {', '.join(LAYOUTS)}, or a YAML file.")
    if isinstance(layout, Layout):
        return layout
    if layout.upper() not in LAYOUTS:
        raise InputError(
            f"--layout is {layout!r}, but must be one of {', '.join(LAYOUTS)}, or a YAML file "
            "that exists (in Python, pass the file to read_layout)."
        )
    return LAYOUTS[layout.upper()]
