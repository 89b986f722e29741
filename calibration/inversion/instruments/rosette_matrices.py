"""A rosette's step matrices, for `export`.

A gauge along θ reads E·ε = (1 + ν)·ā·P + b̄·(Q cos2θ + τ sin2θ) + c̄·(τ cos2θ − Q sin2θ).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibration.errors import InputError
from calibration.holes import hole_named
from calibration.inversion.instruments.gauges import MICROSTRAIN, gauge_sensors
from calibration.inversion.instruments.layouts import as_layout
from calibration.inversion.instruments.placement import grids
from calibration.inversion.measurement import Setup
from calibration.inversion.operator import ForwardOperator
from calibration.inversion.stress_model import Steps
from calibration.loads import IN_PLANE
from calibration.parameters import MOST_STEPS
from calibration.tables.export.extract import Extract, about_source
from calibration.tables.table import Table
from calibration.tables.variables import Group, Variable, coordinate

_ALIKE = 1e-9
_CONVENTIONS = {
    "signs": "Tension is positive, and a strain is its value after drilling minus before. "
    "Angles run anticlockwise from x.",
    "strain": "At the i-th depth, a gauge along theta reads E*strain = the sum over steps j of "
    "(1 + nu)*a_bar(i, j)*P(j) + b_bar(i, j)*(Q(j)*cos(2 theta) + txy(j)*sin(2 theta)) + "
    "c_bar(i, j)*(txy(j)*cos(2 theta) - Q(j)*sin(2 theta)), with P = (sxx + syy)/2 and "
    "Q = (sxx - syy)/2. Step j ends at the j-th depth. If there is no c_bar, it is zero.",
    "limits": "Use these numbers only for this rosette, hole, nu and depths. They are not the "
    "tables of any standard.",
}
_MEANINGS = {
    "a_bar": "E*strain/(1 + nu) for unit P in one step alone",
    "b_bar": "E*strain for unit shear stress along and across the gauge, in one step alone",
    "c_bar": "the same for unit shear stress at 45 degrees to the gauge",
}


def rosette_extract(setup: Setup, depths: Sequence[float], table: Table | None) -> Extract:
    """Return a rosette's step matrices.

    If the gauges are alike and point at the hole, they share one ā and one b̄. Otherwise each gauge
    has its own ā, b̄ and c̄.
    """
    layout, bottoms = as_layout(setup.layout), np.unique(depths)
    if not layout.reads_strain:
        raise InputError(
            f"export takes --layout only for strain gauges, but {layout.name} has pairs of points. "
            "For those, leave it out and give --k."
        )
    has_floor = setup.hole is None or hole_named(setup.hole).has_floor
    if not (0 < len(bottoms) <= MOST_STEPS and has_floor):
        raise InputError(f"A rosette's steps need --depth: 1 to {MOST_STEPS} depths of the hole.")
    radius, placed = setup.hole_diameter / 2, grids(setup)
    match, sensors = gauge_sensors(setup, bottoms.tolist(), table)
    steps = Steps(bottoms=bottoms, gradient=False, radius=radius)
    matrix = MICROSTRAIN * ForwardOperator(match, [sensors], modulus=1).matrix(steps)
    by_gauge = matrix.reshape(len(bottoms), len(placed), len(IN_PLANE), -1)
    sxx, syy, txy = by_gauge.transpose(2, 1, 0, 3)  # each is (gauge, depth, step)
    double_angles = np.array([grid.direction**2 for grid in placed])
    turned = (sxx - syy + 1j * txy) / double_angles[:, None, None]
    geometry = {n: float(np.asarray(match.at[n])) for n in match.at if n != "depth_ratio"}
    values = np.array([(sxx + syy) / (1 + geometry["nu"]), turned.real, turned.imag])

    group = {
        "depth": Variable(("depth",), bottoms, "depth of the hole", "mm"),
        "step": coordinate("step", range(1, len(bottoms) + 1)),
        "step_top": Variable(("step",), steps.tops, "top of the step", "mm"),
        "step_bottom": Variable(("step",), bottoms, "bottom of the step", "mm"),
    }
    unlike = max(np.ptp(values, axis=1).max(), np.abs(values[2]).max())
    group |= _matrices(values[:2, 0]) if unlike <= _ALIKE * np.abs(values).max() else _each(values)
    sizes = [
        f"{name}: {grid.length:g} by {grid.width:g} mm, along "
        f"{np.angle(grid.direction, deg=True) % 360:g} degrees, at x {grid.centre.real:z.6f}, "
        f"y {grid.centre.imag:z.6f} mm from the hole's centre"
        for name, grid in zip(layout.names, placed, strict=True)
    ]
    about: dict[str, str | float] = {
        "layout": layout.name,
        "hole_diameter_mm": setup.hole_diameter,
        "gauges": "; ".join(sizes),
    }
    return Extract(
        about=about_source(match, geometry) | about | _CONVENTIONS,
        groups={"rosette": group},
        hole=match.hole.name,
        assumed=match.assumed,
        warnings=match.warnings,
    )


def _matrices(values: np.ndarray) -> Group:
    """Name the matrices (matrix, depth, step) as a_bar, b_bar and, if there is one, c_bar."""
    named = zip(_MEANINGS.items(), values, strict=False)
    return {name: Variable(("depth", "step"), one, meaning) for (name, meaning), one in named}


def _each(values: np.ndarray) -> Group:
    """Name the matrices (matrix, gauge, depth, step) of a rosette whose gauges differ."""
    gauges = Variable(("gauge",), np.arange(1, values.shape[1] + 1), "number of the gauge")
    return {"gauge": gauges} | {
        name: replace(one, dims=("gauge", *one.dims)) for name, one in _matrices(values).items()
    }
