"""A measurement: how it was set up, what was read, and the stress behind it. mm and MPa."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.inversion.layouts import gauges_of
from calibration.parameters import option_name
from calibration.tables.lookup import Query


@dataclass(frozen=True, kw_only=True)
class Setup:
    """Gauges, geometry and material. None takes the table's value, if it holds only one."""

    layout: str
    hole_diameter: float
    """Outside diameter of the cut."""
    circle_diameter: float
    """Diameter of the circle that the measuring points lie on."""
    E: float
    nu: float
    hole: str | None = None
    """"core" or "through"."""
    kerf: float | None = None
    """Radial width of the cut."""
    thickness: float | None = None

    def __post_init__(self) -> None:
        gauges_of(self.layout)
        for name in ("hole_diameter", "circle_diameter", "E", "kerf", "thickness"):
            value = getattr(self, name)
            if value is None or (name == "thickness" and value == math.inf):
                continue
            if not 0 < value < math.inf:
                raise InputError(f"{option_name(name)} is {value:g}, but must be above zero.")
        if self.circle_diameter <= self.hole_diameter:
            raise InputError(
                f"--circle-diameter is {self.circle_diameter:g} mm, but must be larger than "
                f"--hole-diameter, {self.hole_diameter:g} mm (k > 1)."
            )
        if self.kerf is not None and self.kerf >= self.hole_diameter / 2:
            raise InputError(
                f"--kerf is {self.kerf:g} mm, but must be narrower than the hole's radius, "
                f"{self.hole_diameter / 2:g} mm."
            )


def as_query(setup: Setup, depths: Sequence[float]) -> Query:
    radius = setup.hole_diameter / 2
    return Query(
        k=setup.circle_diameter / setup.hole_diameter,
        nu=setup.nu,
        depth_ratios=[depth / radius for depth in depths],
        hole=setup.hole,
        kerf_ratio=None if setup.kerf is None else setup.kerf / radius,
        thickness_ratio=None if setup.thickness is None else setup.thickness / radius,
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings:
    """Elongations: length after drilling minus length before."""

    values: np.ndarray
    """(row, gauge), in the layout's order. NaN is a missing reading."""
    depths: np.ndarray | None = None
    """(row,): the hole's depth. A through-hole needs none."""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.array(self.values, dtype=float))
        if self.values.ndim != 2 or not self.values.size or np.isinf(self.values).any():
            raise InputError("The readings' values must be finite, with shape (rows, gauges).")
        if self.depths is not None:
            object.__setattr__(self, "depths", np.array(self.depths, dtype=float))
            if self.depths.shape != self.values.shape[:1]:
                raise InputError("The readings need one depth for each row of values.")


@dataclass(frozen=True, kw_only=True)
class Stress:
    """σxx = sxx(z) + kx·y, σyy = syy(z) − ky·x, τxy = txy(z). Tension is positive.

    Coefficient i of `sxx`, `syy` and `txy` multiplies depth^i. `kx` and `ky` are MPa/mm.
    """

    sxx: Sequence[float] = (0.0,)
    syy: Sequence[float] = (0.0,)
    txy: Sequence[float] = (0.0,)
    kx: float = 0.0
    ky: float = 0.0
