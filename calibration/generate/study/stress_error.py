"""How wrong the stress is when one case's readings are inverted with another's table."""

from collections.abc import Sequence

import numpy as np

from calibration.generate.study.hole_study import HoleStudy, Values
from calibration.inversion.instruments.gauges import gauge_sensors
from calibration.inversion.measurement import Setup
from calibration.inversion.operator import ForwardOperator
from calibration.inversion.stress_model import Polynomial
from calibration.tables.table import Table

# These are (σxx, σyy, τxy) of each stress whose error is reported.
STRESSES = {"uniaxial": (1, 0, 0), "mean": (1, 1, 0), "shear": (1, -1, 0)}
_UNIFORM = Polynomial(degree=0, deepest=1, gradient=False, radius=1)


def unit_readings(
    study: HoleStudy, table: Table, at: Values, depths: Sequence[float]
) -> np.ndarray:
    """Return the readings (depth, gauge, [σxx, σyy, τxy]) for unit stress, radius and modulus."""
    if not study.hole.has_floor:  # each depth is a slab of its own
        return np.concatenate([_read(study, table, at, None, depth, []) for depth in depths])
    return _read(study, table, at, at.get("kerf_ratio"), at["thickness_ratio"], depths)


def _read(
    study: HoleStudy,
    table: Table,
    at: Values,
    kerf: float | None,
    thickness: float,
    depths: Sequence[float],
) -> np.ndarray:
    """Return `unit_readings` for one kerf and one thickness."""
    setup = Setup(
        layout=study.keys.layout,
        hole_diameter=2,
        circle_diameter=2 * at["k"],
        E=1,
        nu=at.get("nu"),
        hole=study.hole.name,
        kerf=kerf,
        thickness=thickness,
    )
    match, sensors = gauge_sensors(setup, depths, table)
    return ForwardOperator(match, [sensors], setup.E).matrix(_UNIFORM)


def percent_errors(true: np.ndarray, assumed: np.ndarray) -> np.ndarray:
    """Return (depth, stress): inferred minus true stress, in per cent, from two `unit_readings`."""
    stresses = np.array(list(STRESSES.values()))
    excess = np.linalg.pinv(assumed) @ (true - assumed)
    along = np.einsum("si,dij,sj->ds", stresses, excess, stresses)
    return np.asarray(100 * along / (stresses**2).sum(axis=1))
