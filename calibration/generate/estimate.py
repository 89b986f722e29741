"""How far a table is from a finer solve between its nodes."""

import numpy as np

from calibration.tables.constants import from_amplitudes, interpolate, relative_error
from calibration.tables.response import Response


def largest_error(response: Response, finer: Response) -> float:
    """The largest relative error of A to J over all of `finer`'s nodes."""
    k, fractions = finer.k.nodes, finer.loaded_fraction.nodes
    solved = from_amplitudes(finer, finer.surface, k)
    errors = []
    for index in np.ndindex(solved.shape[:-3]):
        at = {n: axis.nodes[i] for (n, axis), i in zip(finer.parameters.items(), index, strict=True)}
        errors.append(relative_error(interpolate(response, at, k, fractions), solved[index]))
    return float(np.max(errors))
