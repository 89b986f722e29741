"""The polynomial forms of Turker and Pessiki (2003), fitted to a response.

The fits minimise relative error, so shallow holes count as much as deep ones. Each residual is
measured from the finished coefficients, on a grid twice as fine as the fitted one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyvander

CORE_TERMS, THROUGH_TERMS, INFLUENCE_TERMS = 8, 5, 10
SAMPLES = 50
# Powers this high are nearly dependent. Keeping weaker combinations of them gains no accuracy,
# and gives huge coefficients that cancel.
_CUTOFF = 1e-10


@dataclass(frozen=True, eq=False)
class Fit:
    """A polynomial's coefficients, with its largest and rms relative error for A, B and C."""

    coefficients: np.ndarray
    """The coefficients, with shape (..., [A, B, C])."""
    max_residual: np.ndarray
    rms_residual: np.ndarray


def fit_in_depth_and_nu(
    constants: Callable[[np.ndarray], np.ndarray],
    span: tuple[float, float],
    nu: Sequence[float],
    *,
    terms: int,
    terms_without_nu: int,
) -> Fit:
    """Fit constants(x)[x, ν] ≈ Σ (first_i + second_i·ν)·x^i over `span`.

    The coefficients have shape ([first, second], i, [A, B, C]). Only the leading `terms_without_nu`
    of `first` are used. With a single ν, all of `first` is used and `second` is zero.
    """
    x = np.linspace(*span, 2 * SAMPLES - 1)
    basis = np.einsum("xi,np->xnpi", polyvander(x, terms - 1), polyvander(nu, 1))
    if len(nu) == 1:
        basis[:, :, 1] = 0
    else:
        basis[:, :, 0, terms_without_nu:] = 0
    values = constants(x)[None]
    coefficients = _coefficients(basis[::2], values[:, ::2])
    return _measured(coefficients[0], np.tensordot(coefficients, basis, ([2, 3], [2, 3])), values)


def fit_influence(
    constants: Callable[[np.ndarray, np.ndarray], np.ndarray],
    span: tuple[float, float],
    nu_weights: np.ndarray,
) -> list[Fit]:
    """Fit the influence function G(ξ, H) ≈ Σ c_ij·ξ^i·H^j, and return a fit for each ν.

    constants(ξ, fractions) is ∫ G dH down to H = fraction·ξ, with shape (ν node, ξ, fraction,
    constant). The fit is linear, so it is made at the nodes, and `nu_weights` (ν, node) carry it to
    each ν. The residuals are those of the integral.
    """
    xi = np.linspace(*span, 2 * SAMPLES - 1)
    fractions = np.linspace(1e-3, 1, SAMPLES + 1)
    exponents = np.arange(1, INFLUENCE_TERMS + 1)
    integrals = np.outer(xi, fractions)[..., None] ** exponents / exponents
    basis = np.einsum("xi,xfj->xfij", polyvander(xi, INFLUENCE_TERMS - 1), integrals)
    values = constants(xi, fractions)
    coefficients = _coefficients(basis[::2, ::2], values[:, ::2, ::2])
    at_nodes = (coefficients, np.tensordot(coefficients, basis, ([2, 3], [2, 3])), values)
    return [_measured(*(np.tensordot(row, part, 1) for part in at_nodes)) for row in nu_weights]


def _coefficients(basis: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Fit by least squares in relative error, and return coefficients (set, [A, B, C], i, j).

    `basis` has shape (x, y, i, j), and `values` has shape (set, x, y, [A, B, C]).
    """
    weights = 1 / np.abs(values).max(axis=-1).mean(axis=0).reshape(-1, 1)
    matrix = basis.reshape(len(weights), -1) * weights
    norms = np.linalg.norm(matrix, axis=0)
    used = norms > 0
    targets = np.moveaxis(values, 0, 2).reshape(len(weights), -1) * weights
    scaled = np.linalg.lstsq(matrix[:, used] / norms[used], targets, rcond=_CUTOFF)[0]
    flat = np.zeros((targets.shape[1], len(norms)))
    flat[:, used] = scaled.T / norms[used]
    return flat.reshape(len(values), -1, *basis.shape[2:])


def _measured(coefficients: np.ndarray, fitted: np.ndarray, values: np.ndarray) -> Fit:
    """Return a fit with its residuals, relative to the largest of A, B and C at each point.

    `coefficients` and `fitted` have [A, B, C] as their first axis, and `values` as its last.
    """
    truth = np.ascontiguousarray(values.reshape(-1, len(coefficients)).T)
    errors = np.abs(fitted.reshape(truth.shape) - truth) / np.abs(truth).max(axis=0)
    rms = np.sqrt(np.mean(errors**2, axis=1))
    return Fit(np.moveaxis(coefficients, 0, -1), errors.max(axis=1), rms)
