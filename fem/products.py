"""Integrals of pairs of three scalar operators, from which every stiffness is combined."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from skfem import CellBasis


@dataclass(frozen=True, eq=False)
class OperatorProducts:
    """The integrals ∫ (D_a v)(D_b u) for each pair of nodes that share an element, row by row."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    """The integrals, with shape (pair, a, b)."""


def operator_products(
    space: CellBasis, operators: np.ndarray, weights: np.ndarray, nodes: np.ndarray | None = None
) -> OperatorProducts:
    """Integrate the product of each two operators, for each pair of nodes.

    `operators` has the shape (shape function, operator, element, point), and `weights` (element,
    point). `nodes` (shape function, element) replaces the space's own numbering, if it is given.
    """
    operators = operators.transpose(2, 1, 0, 3).reshape(len(weights), -1, weights.shape[1])
    local = (operators * weights[:, None]) @ operators.transpose(0, 2, 1)
    local = local.reshape(len(weights), 3, space.Nbfun, 3, space.Nbfun).transpose(0, 2, 4, 1, 3)
    nodes = (space.element_dofs if nodes is None else nodes).T.astype(np.int64)
    keys = nodes[:, :, None] * space.N + nodes[:, None]
    return summed_products(keys.ravel(), local.reshape(-1, 3, 3), space.N)


def summed_products(keys: np.ndarray, values: np.ndarray, count: int) -> OperatorProducts:
    """Add up the values (key, a, b) of each pair of nodes. A pair's key is row × count + column."""
    pairs, pair_of = np.unique(keys, return_inverse=True)
    adding = sparse.csc_array((np.ones(keys.size), pair_of, np.arange(keys.size + 1)))
    sums = adding @ values.reshape(keys.size, -1)
    return OperatorProducts(pairs // count, pairs % count, sums.reshape(-1, 3, 3))
