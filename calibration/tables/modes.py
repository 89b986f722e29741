"""The four harmonics that an in-plane stress and its gradients excite round a hole.

With P = (σxx + σyy)/2, Q = (σxx − σyy)/2, σxx = Kx·y and σyy = −Ky·x:

    σ_rr = P + Q cos2α + τ sin2α + Kx r/4 (sinα + sin3α) + Ky r/4 (−cosα + cos3α)
    σ_rα =   − Q sin2α + τ cos2α + Kx r/4 (cos3α − cosα) − Ky r/4 (sinα + sin3α)
"""

import numpy as np

from calibration.tables.response import LOADS, PHASES

HARMONICS = np.arange(4)

_CONTENT: dict[str, dict[tuple[int, str], float]] = {
    "sxx": {(0, "cos"): 1 / 2, (2, "cos"): 1 / 2},
    "syy": {(0, "cos"): 1 / 2, (2, "cos"): -1 / 2},
    "txy": {(2, "sin"): 1},
    "kx": {(1, "sin"): 1, (3, "sin"): 1},
    "ky": {(1, "cos"): -1, (3, "cos"): 1},
}
LOAD_WEIGHTS = np.array(
    [
        [[_CONTENT[load].get((n, p), 0) for p in PHASES] for n in HARMONICS.tolist()]
        for load in LOADS
    ],
    dtype=float,
)
"""(load, mode, phase)"""


def member_modes(highest: int) -> tuple[np.ndarray, np.ndarray]:
    """Harmonics and load weights where edges mix them: a mode for each load, n and phase."""
    load, n, phase = np.indices((len(LOADS), highest + 1, len(PHASES))).reshape(3, -1)
    weights = np.zeros((len(LOADS), len(n), len(PHASES)))
    weights[load, np.arange(len(n)), phase] = 1
    return n, weights
