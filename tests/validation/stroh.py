"""A hollow inclusion in anisotropic rock, with none of the product's code and no mesh.

The rock's stiffness in each harmonic is exact, by Stroh's formalism. The ring is a Ritz series of
waves in θ times Legendre's polynomials in r.
"""

import numpy as np
from numpy.polynomial import legendre

VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def stiffness(E1, E2, E3, G23, G13, G12, nu21, nu31, nu23, axes=None):
    compliance = np.diag(1 / np.array([E1, E2, E3, G23, G13, G12], dtype=float))
    compliance[[0, 0, 1], [1, 2, 2]] = compliance[[1, 2, 2], [0, 0, 1]] = [
        -nu21 / E2,
        -nu31 / E3,
        -nu23 / E2,
    ]
    own = np.linalg.inv(compliance)[VOIGT[:, :, None, None], VOIGT]
    axes = np.eye(3) if axes is None else axes
    return np.einsum("abcd,ai,bj,ck,dl->ijkl", own, axes, axes, axes, axes, optimize=True)


def hole_axes(azimuth, inclination):
    b, d = np.radians([azimuth - 90, inclination])
    (sb, sd), (cb, cd) = np.sin([b, d]), np.cos([b, d])
    return np.array([[sb, 0, -cb], [-sd * cb, cd, -sd * sb], [cd * cb, sd, cd * sb]])


def rock_axes(strike, dip):
    (ss, sp), (cs, cp) = np.sin(np.radians([strike, dip])), np.cos(np.radians([strike, dip]))
    return np.array([[sp * cs, cp, sp * ss], [-cp * cs, sp, -cp * ss], [-ss, 0, cs]])


def impedance(c):
    Q, R, T = c[:, 0, :, 0], c[:, 0, :, 1], np.linalg.inv(c[:, 1, :, 1])
    roots, vectors = np.linalg.eig(np.block([[-T @ R.T, T], [R @ T @ R.T - Q, -R @ T]]))
    A, B = np.split(vectors[:, roots.imag > 0], 2)
    return -1j * B @ np.linalg.inv(A)


def gauge_strains(rock, cell, stress, gauges, highest=25, degree=10):
    """Of gauges (θ, ψ), as `stress` is applied. Tensors are in the hole's axes."""
    E, nu, inner = cell["E"], cell["nu"], cell["inner_ratio"]
    ring = stiffness(*[E] * 3, *[E / (2 + 2 * nu)] * 3, *[nu] * 3)
    far = np.linalg.lstsq(rock.reshape(9, 9), stress.ravel())[0].reshape(3, 3)
    m = np.arange(1, highest + 1, 2)[:, None, None]

    def gradients(r, theta):
        """(shape, xy, point). Shapes run by harmonic, then cos and sin, then polynomial."""
        x, scale = (2 * r - 1 - inner) / (1 - inner), 2 / (1 - inner)
        radial = legendre.legval(x, np.eye(degree))
        slope = scale * legendre.legval(x, legendre.legder(np.eye(degree)))
        wave = np.exp(1j * m * theta)
        d_r, d_theta = (
            np.stack([z.real, z.imag], 1) for z in (wave * slope, 1j * m * wave * radial / r)
        )
        both = ((d_r + 1j * d_theta) * np.exp(1j * theta)).reshape(-1, len(theta))
        return np.stack([both.real, both.imag], 1)

    x, w = legendre.leggauss(degree + 6)
    angles = np.arange(64) * np.pi / 32
    r, theta = (a.ravel() for a in np.meshgrid(inner + (1 - inner) * (1 + x) / 2, angles))
    weights, slopes = np.tile(w, 64) * r * (1 - inner) / 2 * np.pi / 32, gradients(r, theta)
    products = np.einsum("map,nbp,p->manb", slopes, slopes, weights, optimize=True)
    matrix = np.einsum("manb,iajb->minj", products, ring[:, :2, :, :2], optimize=True)
    loads = -np.einsum(
        "map,p,ia->mi", slopes, weights, np.tensordot(ring, far)[:, :2], optimize=True
    )

    Z, on_wall = impedance(rock), np.ones((degree, degree))
    by_phase = np.array([[Z.real, -Z.imag], [Z.imag, Z.real]])
    wall = np.einsum("mn,cdij,pq->mcpindqj", np.diag(m.ravel()), by_phase, on_wall)
    matrix += np.pi * wall.reshape(matrix.shape)
    loads[: 2 * degree] += np.pi * np.repeat(stress[:2], degree, axis=0)
    moved = np.linalg.solve(matrix.reshape(loads.size, -1), loads.ravel()).reshape(loads.shape)

    theta, psi = np.radians(gauges).T
    along = np.array([-np.sin(theta) * np.cos(psi), np.cos(theta) * np.cos(psi), np.sin(psi)])
    extra = np.einsum(
        "map,mi->iap", gradients(np.full(len(theta), cell["gauge_ratio"]), theta), moved
    )
    return np.einsum("ip,ij,jp->p", along, far, along) + np.einsum(
        "ip,iap,ap->p", along, extra, along[:2]
    )
