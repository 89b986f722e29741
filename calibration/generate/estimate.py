"""How far a table is from a finer solve between its nodes."""

from calibration.generate.accuracy import CHECK_ALLOWANCE
from calibration.tables.constants import from_amplitudes, interpolate, relative_error
from calibration.tables.response import Response


def estimated_error(response: Response, checks: list[Response]) -> float:
    return CHECK_ALLOWANCE * max(_largest_error(response, finer) for finer in checks)


def _largest_error(response: Response, finer: Response) -> float:
    """The largest relative error of A to J over all of `finer`'s nodes."""
    k, fractions = finer.k.nodes, finer.loaded_fraction.nodes
    solved = from_amplitudes(finer, finer.surface, k)
    at = {name: axis.nodes for name, axis in finer.parameters.items()}
    return float(relative_error(interpolate(response, at, k, fractions), solved).max())
