"""Stiffness of one harmonic: K = μ·K_μ + λ·K_λ, from ∫ (2μ ε:ε + λ (tr ε)²) r dr dz.

Every strain is a sum of three scalar operators (∂/∂r, ∂/∂z, 1/r) on U, V and W. So six scalar
matrices, assembled once for a mesh, give the stiffness for every harmonic and material.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse
from skfem import BilinearForm, CellBasis

from fem.plate import relative_to_surface

_OPERATORS: tuple[Callable[[Any, Any], Any], ...] = (
    lambda u, r: u.grad[0],
    lambda u, r: u.grad[1],
    lambda u, r: u / r,
)

OperatorProducts = dict[tuple[int, int], sparse.csr_array]


def operator_products(space: CellBasis) -> OperatorProducts:
    """∫ (D_a v)(D_b u) r dr dz for each pair (a, b) of scalar operators."""
    radius = np.asarray(space.global_coordinates()[0])
    nodal, varying_in_depth = relative_to_surface(space)
    unknowns_seen = (nodal, varying_in_depth, nodal)
    products = {}
    for a, b in combinations_with_replacement(range(len(_OPERATORS)), 2):

        def form(u: Any, v: Any, w: Any, a: int = a, b: int = b) -> Any:
            return _OPERATORS[a](v, w.r) * _OPERATORS[b](u, w.r) * w.r

        product = sparse.csr_array(BilinearForm(form).assemble(space, r=radius))
        products[a, b] = (unknowns_seen[a].T @ product @ unknowns_seen[b]).tocsr()
        products[b, a] = products[a, b].T.tocsr()
    return products


def _strains(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Normal and engineering shear strain amplitudes, each as coefficients (operator, field)."""
    (U_r, V_r, W_r), (U_z, V_z, W_z), (U_by_r, V_by_r, W_by_r) = np.eye(9).reshape(3, 3, 3, 3)
    normal = [U_r, U_by_r + n * V_by_r, W_z]
    shear = [U_z + W_r, V_r - V_by_r - n * U_by_r, V_z - n * W_by_r]
    return np.array(normal), np.array(shear)


def lame_parts(products: OperatorProducts, n: int) -> tuple[sparse.csr_array, sparse.csr_array]:
    """K_μ and K_λ of harmonic `n`, without the constant factor from integrating round the hole."""
    normal, shear = _strains(n)
    dilatation = normal.sum(axis=0, keepdims=True)

    def squares(strains: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("sai,sbj->abij", strains, strains))

    def assemble(coupling: np.ndarray) -> sparse.csr_array:
        def block(i: int, j: int) -> sparse.csr_array:
            terms = (coupling[ab][i, j] * products[ab] for ab in products if coupling[ab][i, j])
            return sum(terms, start=sparse.csr_array(products[0, 0].shape))

        return sparse.block_array([[block(i, j) for j in range(3)] for i in range(3)], format="csr")

    return assemble(2 * squares(normal) + squares(shear)), assemble(squares(dilatation))


def lame_constants(nu: float) -> tuple[float, float]:
    """μ and λ for E = 1."""
    return 1 / (2 * (1 + nu)), nu / ((1 + nu) * (1 - 2 * nu))
