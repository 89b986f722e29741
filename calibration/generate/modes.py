"""The four harmonics that an in-plane stress and its gradients excite round a hole.

With P = (σxx + σyy)/2, Q = (σxx − σyy)/2, σxx = Kx·y and σyy = −Ky·x:

    σ_rr = P + Q cos2α + τ sin2α + Kx r/4 (sinα + sin3α) + Ky r/4 (−cosα + cos3α)
    σ_rα =   − Q sin2α + τ cos2α + Kx r/4 (cos3α − cosα) − Ky r/4 (sinα + sin3α)
"""

import numpy as np

from calibration.tables.response import LOADS, PHASES
from fem.loads import HarmonicStress

MODES = (
    HarmonicStress(n=0, radial=1, shear=0),
    HarmonicStress(n=1, radial=1 / 4, shear=1 / 4, power=1),
    HarmonicStress(n=2, radial=1, shear=-1),
    HarmonicStress(n=3, radial=1 / 4, shear=-1 / 4, power=1),
)

_CONTENT: dict[str, dict[tuple[int, str], float]] = {
    "sxx": {(0, "cos"): 1 / 2, (2, "cos"): 1 / 2},
    "syy": {(0, "cos"): 1 / 2, (2, "cos"): -1 / 2},
    "txy": {(2, "sin"): 1},
    "kx": {(1, "sin"): 1, (3, "sin"): 1},
    "ky": {(1, "cos"): -1, (3, "cos"): 1},
}
LOAD_WEIGHTS = np.array(
    [[[_CONTENT[load].get((m.n, phase), 0) for phase in PHASES] for m in MODES] for load in LOADS],
    dtype=float,
)
"""(load, mode, phase)"""
