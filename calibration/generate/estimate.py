"""Estimating a table's error from solutions on other meshes, between its nodes."""

from calibration.generate.accuracy import check_allowance, unchecked_error
from calibration.generate.config import Config
from calibration.generate.grid import section_of
from calibration.holes import Hole
from calibration.tables.circle import circle_error, core_circle_error, on_circle
from calibration.tables.constants import core_error, from_amplitudes, relative_error
from calibration.tables.response import Response


def estimated_error(
    hole: Hole, response: Response, checks: list[Response], config: Config
) -> float:
    """Return the largest relative error that the checks imply."""

    def estimate(check: Response) -> float:
        """Return the error that one check implies."""
        at = {name: axis.bounds[0] for name, axis in check.parameters.items()}
        allowance = check_allowance(config, section_of(hole, at, config.body))
        whole_circle = config.body.mixes_harmonics(in_member=bool(config.member))
        return allowance * _largest_error(response, check, whole_circle)

    return max(map(estimate, checks)) + unchecked_error(config)


def _largest_error(response: Response, check: Response, whole_circle: bool) -> float:
    """Return the largest relative error at a check's nodes, in A to J or all round the circle."""
    at, k = {name: axis.nodes for name, axis in check.parameters.items()}, check.k.nodes
    fractions = check.loading.fractions(at[check.depth_axis][0])
    pairs = ((response, response.on_surface(at, k, fractions)), (check, check.surface))
    if whole_circle:
        outside = circle_error(*(on_circle(*pair) for pair in pairs))
    else:
        outside = relative_error(*(from_amplitudes(*pair, k) for pair in pairs))
    if check.core_top is None or check.core_radius is None or not check.core_radius.nodes.any():
        return float(outside.max())
    ours = response.on_core(at, check.core_radius.nodes, fractions)
    if whole_circle:
        inside = core_circle_error(on_circle(response, ours), on_circle(check, check.core_top))
    else:
        inside = core_error(response, ours, check.core_top)
    return float(max(outside.max(), inside.max()))
