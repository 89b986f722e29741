"""A jack's two plates in plane strain, from the hole's exact compliance in each harmonic.

A traction t_x + i·t_y = exp(imθ) moves the wall by (1 + ν)/E times that, times 1/m for m > 0 and
κ/|m| for m < 0, with κ = 3 − 4ν. K is E·u/(Q·a). β is in radians.
"""

from functools import lru_cache

import numpy as np
from scipy import special

_TERMS = 16  # of a rigid plate's traction, in each direction
_PLATE_POINTS = 200  # on half a plate, at which those tractions load a mesh
_HOOP_ORDERS = 200_000  # the load jumps at a plate's edge, so the series converges slowly
_LAST_ARGUMENT = 3000  # m·β, beyond which the sums are done from the asymptote


def polar_harmonics(beta: float, orders: np.ndarray) -> dict[str, np.ndarray]:
    """(order, [cos nθ of the radial part, sin nθ of the tangential]), for even orders.

    "uniform" is the load, cos θ along x; "report" is |cos θ| along r. Each is also the weight
    with which that model averages the wall's movement.
    """

    def over_plates(shift: int) -> np.ndarray:
        """The coefficient's ∫ cos((n + shift)θ) dθ."""
        norm = np.pi * (1 + (orders == 0))
        return np.asarray(4 * beta * np.sinc((orders + shift) * beta / np.pi) / norm)

    below, above = over_plates(-2), over_plates(2)
    along_x = [over_plates(0) / 2 + (below + above) / 4, (above - below) / 4]
    along_r = [(over_plates(-1) + over_plates(1)) / 2, 0 * below]
    return {"uniform": np.transpose(along_x), "report": np.transpose(along_r)}


def plane_compliance(orders: np.ndarray, nu: float) -> np.ndarray:
    """Return the wall's movement per unit traction, as (order, [U, V], [t_r, t_θ]), for E = 1."""
    n = np.maximum(orders, 2)[:, None, None]
    same, opposite = np.ones((2, 2)), np.array([[1, -1], [-1, 1]])
    found = (1 + nu) / 2 * (same / (n + 1) + (3 - 4 * nu) * opposite / (n - 1))
    found[orders == 0] = [[1 + nu, 0], [0, 0]]
    return np.asarray(found)


def uniform_load_k(plate: str, beta: float, orders: np.ndarray, compliance: np.ndarray) -> float:
    """Return K of the model "uniform" or "report", from the wall's compliance in each order."""
    harmonics = polar_harmonics(beta, orders)
    work = np.einsum("ni,nij,nj->n", harmonics[plate], compliance, harmonics["uniform"])
    return float(np.pi * (1 + (orders == 0)) @ work / (4 * np.sin(beta)))


def rigid_plate_tractions(beta: float) -> tuple[np.ndarray, np.ndarray]:
    """Return angles from 0 to β, and each trial traction's forces there as (angle, [x, y], j).

    Traction j is ±T_j(θ/β)/√(1 − (θ/β)²), along x if j is even and along y if it is odd. Its sign
    makes its coefficient of exp(imθ) equal to β·J_j(mβ).
    """
    j = np.arange(2 * _TERMS)
    phases = (np.arange(_PLATE_POINTS) + 0.5) * np.pi / (2 * _PLATE_POINTS)  # Gauss–Chebyshev
    forces = (-1) ** (j // 2) * np.cos(np.outer(phases, j)) * beta * np.pi / (2 * _PLATE_POINTS)
    return beta * np.cos(phases), np.stack([forces * (j % 2 == 0), forces * (j % 2 == 1)], axis=1)


def rigid_plate_k(
    beta: float, poisson_ratios: np.ndarray, crack_work: np.ndarray | None = None, *, bonded: bool
) -> np.ndarray:
    """Return K for each ν, by Galerkin's method with the tractions of `rigid_plate_tractions`.

    `crack_work` is (traction, traction): the work that open cracks add at ν = 0.
    """
    j = np.arange(0, 2 * _TERMS, 1 if bonded else 2)
    ahead = _bessel_sums(beta)[np.ix_(j, j)]
    behind = ahead * (-1.0) ** (j[:, None] + j)
    of_cracks = 0 if crack_work is None else crack_work[np.ix_(j, j)]
    found = []
    for nu in poisson_ratios:
        work = 2 * np.pi * (1 + nu) * (ahead + (3 - 4 * nu) * behind) + (1 - nu**2) * of_cracks
        # The first traction alone has a resultant, πβ on each plate.
        stiffness = np.linalg.inv(work)[0, 0]
        force = 2 * (np.pi * beta) ** 2 * stiffness  # on one plate, as each moves by 1
        found.append(2 * np.sin(beta) / force)
    return np.array(found)


@lru_cache(maxsize=64)  # these are slow, and serve both rigid models and every crack length
def _bessel_sums(beta: float) -> np.ndarray:
    """Return (i, j): the sum over odd m of β²·J_i(mβ)·J_j(mβ)/m."""
    j, m = np.arange(2 * _TERMS), np.arange(1, _LAST_ARGUMENT / beta, 2)
    bessel = special.jv(j[:, None], m * beta)
    tail = np.round(np.cos((j[:, None] - j) * np.pi / 2)) / (2 * np.pi * beta * (m[-1] + 1))
    return np.asarray(beta**2 * ((bessel / m) @ bessel.T + tail))


def wall_hoop_stress(theta: float, beta: float, nu: float) -> float:
    """Return the wall's hoop stress over Q under the uniform load, with compression positive.

    It comes from the wall's displacement by Hooke's law, so it tests the compliances that give K.
    """
    orders = np.arange(0, _HOOP_ORDERS, 2)
    load = polar_harmonics(beta, orders)["uniform"]
    U, V = np.einsum("nij,nj->in", plane_compliance(orders, nu), load)
    waves = np.cos(orders * theta)
    hoop_strain, radial_stress = (U + orders * V) @ waves, -load[:, 0] @ waves
    return float(-(hoop_strain + nu * (1 + nu) * radial_stress) / (1 - nu**2))
