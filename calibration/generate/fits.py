"""The polynomial forms of Turker and Pessiki (2003), fitted to a response.

The fits minimise relative error, so shallow holes count as much as deep ones. Each residual is
measured from the finished coefficients, on a grid twice as fine as the fitted one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyvander

from calibration.tables.constants import relative_error, row_scale

CORE_TERMS, THROUGH_TERMS, INFLUENCE_TERMS = 8, 5, 10
SAMPLES = 50
# Powers this high are nearly dependent. Keeping weaker combinations of them gains no accuracy,
# and gives huge coefficients that cancel.
_CUTOFF = 1e-10


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: np.ndarray
    """(..., [A, B, C])"""
    max_residual: np.ndarray
    rms_residual: np.ndarray


def fit_in_depth_and_nu(
    constants: Callable[[np.ndarray], np.ndarray],
    span: tuple[float, float],
    poisson_ratios: Sequence[float],
    *,
    terms: int,
    terms_without_nu: int,
) -> Fit:
    """constants(x)[x, ν] ≈ Σ (first_i + second_i·ν)·x^i. Coefficients are ([first, second], i).

    Only the leading `terms_without_nu` of `first` are used. A single ν leaves `second` zero.
    """
    x = np.linspace(*span, 2 * SAMPLES - 1)
    basis = np.einsum("xi,np->xnpi", polyvander(x, terms - 1), polyvander(poisson_ratios, 1))
    if len(poisson_ratios) == 1:
        basis[:, :, 1] = 0
    else:
        basis[:, :, 0, terms_without_nu:] = 0
    return _fit(basis, constants(x), fitted=np.s_[::2])


def fit_influence(
    constants: Callable[[np.ndarray, np.ndarray], np.ndarray], span: tuple[float, float]
) -> Fit:
    """G(ξ, H) ≈ Σ c_ij·ξ^i·H^j, from constants(ξ, fractions) = ∫ G dH down to H = fraction·ξ.

    Coefficients are (i, j). Residuals are those of the integral.
    """
    xi = np.linspace(*span, 2 * SAMPLES - 1)
    fractions = np.linspace(1e-3, 1, SAMPLES + 1)
    exponents = np.arange(1, INFLUENCE_TERMS + 1)
    integrals = np.outer(xi, fractions)[..., None] ** exponents / exponents
    basis = np.einsum("xi,xfj->xfij", polyvander(xi, INFLUENCE_TERMS - 1), integrals)
    return _fit(basis, constants(xi, fractions), fitted=np.s_[::2, ::2])


def _fit(basis: np.ndarray, values: np.ndarray, fitted: slice | tuple[slice, ...]) -> Fit:
    """basis (·, ·, *coefficient shape) and values (·, ·, [A, B, C]) on one grid."""
    weights = 1 / row_scale(values)[fitted][..., :1].reshape(-1, 1)
    matrix = basis[fitted].reshape(len(weights), -1) * weights
    norms = np.linalg.norm(matrix, axis=0)
    used = norms > 0
    targets = values[fitted].reshape(len(weights), -1) * weights
    scaled = np.linalg.lstsq(matrix[:, used] / norms[used], targets, rcond=_CUTOFF)[0]
    flat = np.zeros((len(norms), values.shape[-1]))
    flat[used] = scaled / norms[used, None]
    coefficients = flat.reshape(*basis.shape[2:], -1)
    errors = relative_error(np.tensordot(basis, coefficients, axes=2), values)
    return Fit(coefficients, errors.max(axis=(0, 1)), np.sqrt(np.mean(errors**2, axis=(0, 1))))
