"""Gather a hole's solutions for swelling, and estimate their error."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibration.generate.recipes.hole_cases import HoleCase
from calibration.generate.recipes.recipe import Solutions
from calibration.generate.wet_grid import WetGrid
from calibration.tables.swelling import SwellingResponse

_ALLOWANCE = 1.5  # This factor allows for the check's own error.
_FAINT = 0.1  # No error is measured against less than this share of a zone's largest movement.


def swelling_response(
    wet: WetGrid, cases: Sequence[HoleCase], checks: Sequence[HoleCase], solutions: Solutions
) -> SwellingResponse:
    """Join the solutions of the table's cases, and compare them with those of the checks."""
    response = _gather(wet, cases, solutions)
    errors = [_errors(response, _gather(wet, [check], solutions)) for check in checks]
    return replace(response, errors=_ALLOWANCE * np.max(errors, axis=0))


def _gather(wet: WetGrid, cases: Sequence[HoleCase], solutions: Solutions) -> SwellingResponse:
    """Arrange the cases' solutions by wet depth and wet radius, with no error estimate yet."""
    grid = cases[0].grid
    depths, radii = (np.unique([getattr(z, n) for z in wet.zones]) for n in ("depth", "radius"))
    solved = np.array([solutions[f"{case.name}/swelling"] for case in cases])
    shape = [len(axis.nodes) for axis in grid.parameters.values()]
    solved = solved.reshape(*shape, len(depths), len(radii), -1, solved.shape[-1])
    surface, on_core = np.split(solved, [len(wet.k)], axis=-2)
    return SwellingResponse(
        parameters=grid.parameters,
        wet_depths=depths,
        wet_radii=radii,
        k=wet.k,
        surface=surface,
        core_radius=wet.core_radius,
        core_top=on_core if on_core.size else np.zeros_like(surface[..., :1, :]),
        errors=np.zeros((len(depths), len(radii))),
    )


def _errors(response: SwellingResponse, check: SwellingResponse) -> np.ndarray:
    """Return the largest relative error of u_r outside the hole, as (wet depth, wet radius).

    A wet surface can cancel the walls' effect. So the error is divided by the dry surface's
    movement where that is larger.
    """
    at, errors = {name: axis.nodes for name, axis in check.parameters.items()}, []
    for zone in response.zones:
        ours = response.moves(at, zone, check.k)[..., 0]
        right, dry = (
            check.moves(at, one, check.k)[..., 0] for one in (zone, replace(zone, radius=0))
        )
        scale = np.maximum(np.abs(dry), _FAINT * np.abs(right).max(axis=-1, keepdims=True))
        # A reading nearer than this to the wet zone's edge gets a warning instead.
        is_clear = np.abs(check.k - zone.edge) >= zone.depth
        errors.append((np.abs(ours - right) / np.maximum(scale, np.abs(right)) * is_clear).max())
    return np.reshape(errors, response.errors.shape)
