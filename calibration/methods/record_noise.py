"""The noise of a pressure record, estimated from the record itself."""

from dataclasses import dataclass

import numpy as np

_MEDIAN_SIZE = 0.6745  # of normal noise, in standard deviations
_COARSEST_STEP = 0.005  # of a column's range: a larger gap is the test's own step, not rounding
# Lags in the length of a branch. With many, few triples straddle a turn or a step of the load.
_SAFE_LAGS, _FEWEST_LAGS = 50, 8
_SLOW_GROWTH = (1.2, 1.6)  # as the lag doubles. A random walk grows by 1.41, and a ramp by 2


@dataclass(frozen=True)
class RecordNoise:
    """The standard deviation of one pressure, in MPa, and of one displacement, in mm."""

    pressure: float
    displacement: float


def record_noise(pressures: np.ndarray, displacements: np.ndarray, branch_rows: int) -> RecordNoise:
    """Estimate both columns' noise. `branch_rows` is about how many rows a large branch has."""
    return RecordNoise(
        _noise_of(pressures, displacements, branch_rows),
        _noise_of(displacements, pressures, branch_rows),
    )


def _noise_of(values: np.ndarray, other: np.ndarray, branch_rows: int) -> float:
    """Return one column's noise, which is never less than its rounding.

    A logger's filter makes neighbouring rows alike, so rows further apart are compared too. Such
    noise grows slowly with the distance between the rows, and the test's own shape grows fast.
    """
    noise, lag = _roughness(values, other, 1), 2
    while lag * _FEWEST_LAGS <= branch_rows:
        further = _roughness(values, other, lag)
        is_safely_near = lag * _SAFE_LAGS <= branch_rows
        if not (is_safely_near or _SLOW_GROWTH[0] * noise < further < _SLOW_GROWTH[1] * noise):
            break
        noise, lag = max(noise, further), 2 * lag
    return max(noise, _rounding_error(values))


def _rounding_error(values: np.ndarray) -> float:
    """Return the standard deviation that comes from the step between a column's closest values."""
    step = np.diff(np.unique(values)).min(initial=_COARSEST_STEP * np.ptp(values))
    return float(step / np.sqrt(12))


def _roughness(values: np.ndarray, other: np.ndarray, lag: int) -> float:
    """Return how far three rows, `lag` apart, typically lie from a straight line.

    Even steps are straight against the row's number, and uneven steps against the other column.
    Noise spoils both lines, so the smaller figure is the better estimate.
    """
    own, others = (np.array([x[: -2 * lag], x[lag:-lag], x[2 * lag :]]) for x in (values, other))
    own_steps, other_steps = np.diff(own, axis=0), np.diff(others, axis=0)
    is_true_turn = (own_steps.prod(axis=0) < 0) & (own_steps * other_steps > 0).all(axis=0)
    if is_true_turn.all():
        return 0.0
    estimates = []
    for before, after in (np.ones_like(other_steps), other_steps):
        weights = np.array([after, -before - after, before])
        sizes = np.linalg.norm(weights, axis=0)
        if (used := ~is_true_turn & (sizes > 0)).any():
            misses = np.abs(np.sum(weights * own, axis=0))[used] / sizes[used]
            estimates.append(np.median(misses) / _MEDIAN_SIZE)
    return float(min(estimates))
