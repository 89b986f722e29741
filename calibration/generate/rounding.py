"""Dropping the digits that carry no information, so that gzip can shrink a table."""

from dataclasses import replace

import numpy as np

from calibration.tables.response import Response

_BITS = 16  # This leaves an error below 1.6e-5, which is half of the mesh's error.
_WIDE = 0.05  # Nodes closer than this share of their loaded depth keep more digits.


def rounded(response: Response) -> Response:
    """Return the response with its amplitudes rounded to the digits that matter."""
    # Influence functions are slopes, so nodes that crowd towards the floor need more digits.
    fractions = response.loaded_fraction.nodes
    crowding = np.minimum(np.gradient(fractions) / (_WIDE * np.maximum(fractions, 1e-9)), 1)

    def round_off(amplitudes: np.ndarray) -> np.ndarray:
        """Round U and V relative to the larger of the two, and W to the largest of all three."""
        sizes = np.abs(amplitudes)
        sizes = np.maximum(sizes, sizes[..., :2].max(axis=-1, keepdims=True))
        step = np.ldexp(1.0, np.frexp(sizes * crowding[:, None, None, None])[1] - _BITS)
        return np.asarray(np.round(amplitudes / step) * step + 0.0, dtype=np.float32)  # no −0

    core_top = None if response.core_top is None else round_off(response.core_top)
    return replace(response, surface=round_off(response.surface), core_top=core_top)
