"""Simulated pressure records of rock that is softer the first time that it bears a pressure."""

import numpy as np
from scipy.signal import lfilter

FIRST, AGAIN = 8000.0, 16000.0  # MPa
SIZE = 1.25 * 64.0  # mm: a dilatometer's (1 + ν) × diameter
ROCK = {"nu": 0.25, "diameter": 64.0}
GROWING = (3, 0.5, 10, 0.5, 30, 0.5, 64, 0)


def simulated(turns=GROWING, steps=12, hold=0, sag=0.0, step_size=None):
    """Return pressures and displacements. Each peak is held for `hold` rows, and creeps by 3 %."""
    pressures, creep = [0.0], [0.0]
    for end in turns:
        start = pressures[-1]
        count = max(round(abs(end - start) / step_size), 1) if step_size else steps
        pressures += np.linspace(start, end, count + 1)[1:].tolist()
        creep += [creep[-1]] * count
        waited = np.sqrt(np.arange(1, hold + 1) / max(hold, 1)) * (end > start)
        pressures += (end * (1 - sag * waited)).tolist()
        creep += (creep[-1] + (0.03 + sag) * SIZE * end / FIRST * waited).tolist()
    pressures = np.array(pressures)
    peaks = np.maximum.accumulate(pressures)
    return pressures, SIZE * (pressures / AGAIN + peaks * (1 / FIRST - 1 / AGAIN)) + creep


def noisy(record, seed, deviations, memory=0.0):
    """Add noise to each column. `memory` is the correlation between neighbouring rows."""
    white = np.random.default_rng(seed).normal(size=np.shape(record))
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)
    return np.array(record) + noise * np.array(deviations)[:, None]
