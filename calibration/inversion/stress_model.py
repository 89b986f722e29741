"""The stress parameters: polynomials in depth, and in-plane gradients constant in depth."""

from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.inversion.measurement import Stress
from calibration.tables.axis import Axis

HIGHEST_DEGREE = 10
IN_PLANE, GRADIENTS = ("sxx", "syy", "txy"), ("kx", "ky")


@dataclass(frozen=True)
class PolynomialStress:
    degree: int
    gradient: bool

    def __post_init__(self) -> None:
        if not 0 <= self.degree <= HIGHEST_DEGREE:
            raise InputError(
                f"The stress's degree in depth (--degree) is {self.degree}, "
                f"but must be from 0 to {HIGHEST_DEGREE}."
            )

    @property
    def unknowns(self) -> list[tuple[str, int]]:
        """(load, power of depth) of each parameter."""
        in_plane = [(load, power) for load in IN_PLANE for power in range(self.degree + 1)]
        return in_plane + [(load, 0) for load in GRADIENTS if self.gradient]

    def depth_weights(self, loaded_fraction: Axis) -> np.ndarray:
        """(power, node): ∫ f^power dS(f) from 0 to 1, where S is the response loaded down to f."""
        points, weights = np.polynomial.legendre.leggauss(self.degree // 2 + 3)  # exact
        nodes = loaded_fraction.nodes
        half = np.diff(nodes)[:, None] / 2
        f = (nodes[:-1, None] + half * (1 + points)).ravel()
        moments = f ** np.arange(self.degree + 1)[:, None] * (half * weights).ravel()
        return np.asarray(moments @ loaded_fraction.cardinal_spline(f, nu=1))

    def parameters(self, stress: Stress) -> np.ndarray:
        terms = {load: dict(enumerate(np.ravel(value))) for load, value in vars(stress).items()}
        return np.array([terms[load].get(power, 0.0) for load, power in self.unknowns], dtype=float)

    def stress(self, parameters: np.ndarray) -> Stress:
        in_plane, gradients = np.split(parameters, [len(IN_PLANE) * (self.degree + 1)])
        sxx, syy, txy = map(tuple, in_plane.reshape(len(IN_PLANE), -1).tolist())
        kx, ky = gradients.tolist() or (0.0, 0.0)
        return Stress(sxx=sxx, syy=syy, txy=txy, kx=kx, ky=ky)
