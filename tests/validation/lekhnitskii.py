"""The exact movement round a hole of unit radius in a thin orthotropic plate (Lekhnitskii).

It shares no code with the product. The stress function of the relief cancels the gradient of the
in-situ one on the rim, and each Fourier term of that gradient fixes one term of the two potentials.
"""

import numpy as np

# The gradient (∂/∂x, ∂/∂y) of Airy's function, for a unit of each stress.
GRADIENTS = {
    "sxx": lambda x, y: (0 * x, y),
    "syy": lambda x, y: (x, 0 * y),
    "txy": lambda x, y: (-y, -x),
    "kx": lambda x, y: (0 * x, y**2 / 2),
    "ky": lambda x, y: (-(x**2) / 2, 0 * y),
}


def movement(material, stress, points):
    """Return Ex·(u + iv) at complex points."""
    s12, s22, s66 = -material["nuxy"], 1 / material["Ey"], 1 / material["Gxy"]
    roots = np.roots([1, 0, 2 * s12 + s66, 0, s22])
    mu = roots[roots.imag > 0]
    rim = np.exp(2j * np.pi * np.arange(16) / 16)
    terms = np.fft.ifft(-np.array(GRADIENTS[stress](rim.real, rim.imag)))[:, 1:3]
    amounts = np.linalg.solve([np.ones(2), mu], terms)
    moved = 0
    for root, (first, second) in zip(mu, amounts, strict=True):
        z = points.real + root * points.imag
        both = (z + [[1], [-1]] * np.sqrt(z**2 - 1 - root**2)) / (1 - 1j * root)
        zeta = np.where(abs(both[0]) > abs(both[1]), *both)
        potential = first / zeta + second / zeta**2
        u, v = (root**2 + s12) * potential, (s12 * root + s22 / root) * potential
        moved = moved + 2 * u.real + 2j * v.real
    return moved
