"""When a slab is thick enough for a half-space's table."""

from collections.abc import Mapping, Sequence

from calibration.holes import Hole
from calibration.parameters import within

NEGLIGIBLE, TOLERABLE = 1e-3, 1e-2


def is_bounded(hole: Hole, values: Mapping[str, Sequence[float]]) -> bool:
    """Tell whether `half_space_error` has been checked against slabs with these parameters."""
    spans = hole.half_space_checked.items()
    return bool(spans) and all(within(x, *span) for name, span in spans for x in values[name])


def half_space_error(k: float, depth_ratio: float, thickness_ratio: float) -> float:
    """Return a bound on the relative error of A to J, and of the movement on the core.

    The cut acts as a force dipole, whose reflection in the free back fades as 1/T³. The two
    factors are chosen to cover solutions of slabs: see benchmarks/thickness_bound.py.
    """
    return (1.7 * k**3 + 5.7 * k * depth_ratio) / thickness_ratio**3
