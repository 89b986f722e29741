"""Solve the section of a hole in a body with no edges."""

from typing import Any

import meshio
import numpy as np

from calibration.generate.unit_loads import UNIT_LOADS
from fem.relief import HarmonicBody


def solve_section(
    mesh: meshio.Mesh, nu: list[float], swelling: dict[str, Any] | None = None, **points: Any
) -> dict[str, np.ndarray]:
    """Return "amplitudes", with the shape (ν, loaded fraction, radius, mode, component).

    With wet zones there is also "swelling", with the shape (ν, wet zone, radius, component).
    """
    body = HarmonicBody(mesh)
    solved = {"amplitudes": body.relief(UNIT_LOADS, poisson_ratios=nu, **points)}
    if swelling:
        solved["swelling"] = body.swelling(poisson_ratios=nu, **swelling)
    return solved
