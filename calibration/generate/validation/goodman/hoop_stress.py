"""The hoop stress in the wall under a jack, from Muskhelishvili's series for a loaded hole."""

import numpy as np

from calibration.generate.validation.printed import blaming, compared, data_rows
from calibration.report.findings import Erratum, Exhibit

_FAULTY = """At θ = 0 the hoop stress is Q, not 0.875 Q. The paper's eq. 35 has the same fault: it
gives 0.875 Q for the radial stress there, which is the applied Q. Evidence: our series gives the
paper's value at 90°, which its finite elements confirm."""


def _hoop_stress(theta: float, beta: float) -> float:
    """Over Q, with compression positive. Angles are in radians."""
    n = np.arange(0, 200_000, 2)
    plates = 2 * beta / np.pi * np.sinc(n * beta / np.pi)  # Fourier coefficients of the two arcs
    both_normal_stresses = 2 * (plates[1:] + plates[:-1]) @ np.cos(n[1:] * theta)
    return float(both_normal_stresses - np.cos(theta) ** 2 * (theta < beta))


def exhibit() -> Exhibit:
    under_plate, between_plates = (
        compared(
            f"β 45, θ {row['theta']}",
            "hoop stress over Q",
            row["hoop_stress"],
            _hoop_stress(np.radians(float(row["theta"])), np.pi / 4),
            allowed=1e-4,
            reason="The series' last terms",
        )
        for row in data_rows("goodman", "hoop-stress")
    )
    faulty = Erratum("Eq. 32 understates the stress under the plates", _FAULTY, [between_plates])
    return Exhibit("Eq. 32", "hoop stress", [*blaming(faulty, [under_plate]), between_plates])
