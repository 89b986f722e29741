"""Gauges as sensors: each reads the change in distance between two points."""

from collections.abc import Sequence

import numpy as np

from calibration.errors import InputError
from calibration.inversion.layouts import as_layout, gauge_ends
from calibration.inversion.measurement import Readings, Setup, as_query
from calibration.inversion.observations import Observations
from calibration.inversion.sensors import Sensors
from calibration.tables.circle import waves
from calibration.tables.lookup import Match, look_up
from calibration.tables.response import PHASES, Response
from calibration.tables.table import Table


def gauge_sensors(
    setup: Setup, depths: Sequence[float], table: Table | None
) -> tuple[Match, Sensors]:
    layout = as_layout(setup.layout)
    ends = gauge_ends(layout, setup.circle_diameter) / (setup.hole_diameter / 2)
    k = np.abs(ends)
    for gauge, end in np.argwhere((k > 0) & (k <= 1)):
        raise InputError(
            f"Layout {layout.name}: U{gauge + 1} has a point "
            f"{k[gauge, end] * setup.hole_diameter / 2:g} mm from the centre, on the core or in "
            "the cut. A point must be at the core's centre or outside the hole."
        )
    radii = np.unique(k[k > 0].round(12))
    match = look_up(table, as_query(setup, np.unique(radii[[0, -1]]).tolist(), depths))
    weights = _elongation_weights(ends, match.response)
    return match, Sensors(weights, np.array(match.depth_ratios))


def _elongation_weights(ends: np.ndarray, response: Response) -> np.ndarray:
    k, angles = np.abs(ends), np.angle(ends)
    places = np.zeros((*ends.shape, 1 + len(response.k.nodes)))
    places[k == 0, 0] = 1
    places[k > 0, 1:] = response.k.weights(k[k > 0])
    off_radial = np.angle(ends[:, 1:] - ends[:, :1]) - angles
    along = np.array([np.cos(off_radial), np.sin(off_radial), np.zeros_like(angles)])
    at_ends = waves(response.harmonics, angles.ravel()).reshape(-1, len(PHASES), *along.shape)
    return np.asarray(np.einsum("e,ger,mpcge->grmpc", [-1, 1], places, at_ends * along))


def observe_gauges(readings: Readings, setup: Setup, table: Table | None) -> Observations:
    layout = as_layout(setup.layout)
    rows, count = readings.values.shape
    if count != len(layout.gauges):
        raise InputError(
            f"Layout {layout.name} has gauges U1 to U{len(layout.gauges)}, but the readings have "
            f"U1 to U{count}. Check --layout and the file's columns."
        )
    depths = [] if readings.depths is None else readings.depths.tolist()
    match, sensors = gauge_sensors(setup, depths, table)
    return Observations(
        match=match,
        sensors=[Sensors(sensors.weights, np.broadcast_to(sensors.depth_ratios, rows))],
        values=readings.values.ravel(),
        residuals=lambda misfit: misfit.reshape(rows, count),
        source=f"layout {layout.name}",
        cure="Add gauges in other directions.",
    )
