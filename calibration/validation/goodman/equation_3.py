"""The paper's series for the wall's radial displacement, evaluated as it is printed."""

from dataclasses import replace

import numpy as np

from calibration.report.findings import Comparison, Erratum, Exhibit
from calibration.validation.printed import blaming


def _printed_k(nu: float, beta: float) -> float:
    """K, from the radial displacement as printed, weighted by cos θ over the plate."""
    kappa, m = 3 - 4 * nu, np.arange(1, 20_000)

    def mean_of_cos(n: np.ndarray | int) -> np.ndarray:
        """Return the mean of cos nθ over a plate, weighted by cos θ."""
        both = np.sinc((n - 1) * beta / np.pi) + np.sinc((n + 1) * beta / np.pi)
        return np.asarray(beta * both / (2 * np.sin(beta)))

    terms = kappa / (2 * m + 1) * mean_of_cos(2 * m + 2) + mean_of_cos(2 * m - 2) / (2 * m - 1)
    terms += (kappa / (2 * m - 1) + 1 / (2 * m + 1)) * mean_of_cos(2 * m)
    total = 2 * beta * (1 + kappa * mean_of_cos(2)) + np.sin(2 * m * beta) / m @ terms
    return float((1 + nu) / np.pi * total)


def exhibit(ours: float, reason: str) -> Exhibit:
    """Compare eq. 3 with our K at β = 45° and ν = 0.25. `reason` explains the tolerance."""
    printed = _printed_k(0.25, np.pi / 4)
    equation = Comparison(
        case="β 45, ν 0.25", quantity="K", printed=printed, ours=ours, tolerance=1e-4, reason=reason
    )
    halved = replace(equation, case=f"{equation.case}, halved", printed=printed / 2)
    doubled = Erratum(
        "Eq. 3 is twice too large", "Evidence: half of it, which Table 2 has.", [halved]
    )
    return Exhibit("Eq. 3", "averaged as for Table 2", blaming(doubled, [equation], [halved]))
