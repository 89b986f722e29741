"""From stress to readings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.inversion.layouts import elongation_weights, gauges_of
from calibration.inversion.measurement import Readings, Setup, Stress, as_query
from calibration.inversion.stress_model import GRADIENTS, IN_PLANE, PolynomialStress
from calibration.tables.lookup import look_up
from calibration.tables.response import LOADS
from calibration.tables.table import Table

_SOFTEST_LIKELY = 500.0  # MPa; no modulus in GPa is larger, and no concrete is softer


@dataclass(frozen=True, eq=False)
class Design:
    """readings = matrix × the stress model's parameters"""

    matrix: np.ndarray
    """(depth, gauge, unknown), in mm per MPa/mm^power."""
    lengths: np.ndarray
    """(unknown,): what turns each parameter into the largest stress it stands for, mm^power."""
    depths: np.ndarray
    hole: str
    assumed: Mapping[str, float]
    warnings: tuple[str, ...]


def design(
    setup: Setup, depths: Sequence[float], model: PolynomialStress, table: Table | None
) -> Design:
    radius = setup.hole_diameter / 2
    query = as_query(setup, depths)
    match = look_up(table, query)
    response = match.response
    gauges = elongation_weights(gauges_of(setup.layout), response.harmonics)
    by_load = np.einsum("grmpc,lmp->glrmc", gauges, response.load_weights)
    in_depth = model.depth_weights(response.loaded_fraction)

    loads = [LOADS.index(load) for load, _ in model.unknowns]
    powers = np.array([power for _, power in model.unknowns])
    lever = np.array([radius if load in GRADIENTS else 1.0 for load, _ in model.unknowns])
    hole_depths = radius * np.array(match.depth_ratios)
    amplitudes = np.concatenate(
        [response.at_centre(match.at), response.on_surface(match.at, query.k)], axis=-3
    )
    per_unit = np.einsum(
        "glrmc,dfrmc,pf->dglp", by_load, amplitudes[..., :2], in_depth, optimize=True
    )
    to_mm = hole_depths[:, None, None] ** powers * lever * radius / setup.E

    warnings = match.warnings
    if setup.E < _SOFTEST_LIKELY:
        warnings += (f"E is only {setup.E:g} MPa. If you meant GPa, give --E {setup.E:g}GPa.",)
    return Design(
        matrix=per_unit[:, :, loads, powers] * to_mm,
        lengths=hole_depths.max() ** powers * lever,
        depths=hole_depths,
        hole=match.hole,
        assumed={name.removesuffix("_ratio"): v * radius for name, v in match.assumed.items()},
        warnings=warnings,
    )


@dataclass(frozen=True, kw_only=True)
class Prediction:
    readings: Readings
    hole: str
    assumed: Mapping[str, float]
    """Lengths ("kerf", "thickness") that were not given, and were taken from the table."""
    warnings: tuple[str, ...]


def predict(
    stress: Stress, setup: Setup, *, depths: Sequence[float] = (), table: Table | None = None
) -> Prediction:
    """What the gauges read when the hole reaches each depth. A through-hole needs no depth."""
    terms = max(1, *(np.size(getattr(stress, load)) for load in IN_PLANE))
    model = PolynomialStress(degree=terms - 1, gradient=True)
    parameters = model.parameters(stress)
    if not np.isfinite(parameters).all():
        raise InputError(f"The stress must be finite, but is {stress}.")
    system = design(setup, depths, model, table)
    echoed = np.asarray(depths) if len(depths) else system.depths
    return Prediction(
        readings=Readings(depths=echoed, values=system.matrix @ parameters),
        hole=system.hole,
        assumed=system.assumed,
        warnings=system.warnings,
    )
