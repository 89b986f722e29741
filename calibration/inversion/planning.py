"""How well a test would find the stress, before anyone drills."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.inversion.inverse import invert
from calibration.inversion.layouts import as_layout
from calibration.inversion.measurement import Readings, Setup, Uncertainty
from calibration.inversion.stress_model import GRADIENTS, IN_PLANE
from calibration.parameters import MOST_STEPS
from calibration.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class Forecast:
    sd: Mapping[str, float]
    """Of sxx, syy and txy at their worst depth, MPa; and of kx and ky if asked for, MPa/mm."""
    condition_number: float
    resolved_depth: float
    hole: str
    assumed: Mapping[str, float]
    warnings: tuple[str, ...]


def plan(
    setup: Setup,
    *,
    noise: float,
    depth: float | None = None,
    steps: int | None = None,
    degree: int = 0,
    gradient: bool = False,
    table: Table | None = None,
) -> Forecast:
    """The error that reading `noise` alone would leave, drilling to `depth` in equal steps.

    `steps` defaults to the fewest that the degree needs. A through-hole takes no depth.
    """
    count = max(degree + 1, 1) if steps is None else steps
    if not 1 <= count <= MOST_STEPS:
        raise InputError(f"--steps is {count}, but must be from 1 to {MOST_STEPS}.")
    if depth is None and steps is not None and steps > 1:
        raise InputError("--steps needs --depth.")
    depths = None if depth is None else np.linspace(0, depth, count + 1)[1:]
    silence = np.zeros((1 if depth is None else count, len(as_layout(setup.layout).gauges)))
    found = invert(
        Readings(values=silence, depths=depths),
        setup,
        degree=degree,
        gradient=gradient,
        table=table,
        uncertainty=Uncertainty(noise=noise),
    )
    sd = {load: max(getattr(level, load).sd for level in found.profile) for load in IN_PLANE}
    return Forecast(
        sd=sd | {load: getattr(found.sd, load) for load in GRADIENTS if gradient},
        condition_number=found.condition_number,
        resolved_depth=found.resolved_depth,
        hole=found.hole,
        assumed=found.assumed,
        warnings=found.warnings,
    )
