"""The sparse direct solver."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu


def elimination_order(scalar_matrix: sparse.csr_array) -> np.ndarray:
    """Nodes in an order that keeps the factors sparse, for every harmonic and material."""
    return np.argsort(_factorise(scalar_matrix, "MMD_AT_PLUS_A").perm_c)


def read_solutions(
    stiffness: sparse.csr_array, loads: np.ndarray, readers: sparse.csr_array
) -> np.ndarray:
    """readers · K⁻¹ · loads, for a positive definite K that is already in elimination order."""
    factors = _factorise(stiffness, "NATURAL")
    if readers.shape[0] < loads.shape[1]:
        return np.asarray(factors.solve(readers.T.toarray()).T @ loads)  # by reciprocity
    return np.asarray(readers @ factors.solve(loads))


def _factorise(symmetric: sparse.csr_array, ordering: str) -> SuperLU:
    by_columns = symmetric.tocsr().T  # the same matrix, with no copy
    return splu(by_columns, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
