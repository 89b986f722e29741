"""The sparse direct solver: CHOLMOD, for many matrices that share one pattern."""

import cvxopt
import numpy as np
from cvxopt import cholmod
from scipy import sparse

_LARGEST_RESIDUAL = 1e-9  # rounding leaves 1e-14, however ill-conditioned the matrix


class BlockSolver:
    """For positive definite matrices of dense blocks, at the (row, column) pairs given row by row.

    Unknowns run node by node. The ordering is found once, and serves every factorisation.
    """

    def __init__(
        self, rows: np.ndarray, columns: np.ndarray, block: int, order: np.ndarray | None = None
    ) -> None:
        """`order` is one to eliminate the nodes in, for CHOLMOD to weigh against its own."""
        upper = np.flatnonzero(columns >= rows)
        numbered = upper[:, None, None] * block**2 + np.arange(block**2).reshape(block, block)
        starts = np.searchsorted(rows[upper], np.arange(rows[-1] + 2))
        entries = sparse.bsr_array((numbered, columns[upper], starts)).tocsr().tocoo(copy=False)
        # The upper triangle row by row is, by symmetry, CHOLMOD's lower one column by column.
        kept = entries.col >= entries.row
        self._source, self._rows, self._columns = (
            part[kept].astype(np.int64) for part in (entries.data, entries.col, entries.row)
        )
        self._diagonal = np.flatnonzero(self._rows == self._columns)
        self._matrix = cvxopt.spmatrix(1.0, cvxopt.matrix(self._rows), cvxopt.matrix(self._columns))
        self._order = {}
        if order is not None:
            self._order["p"] = cvxopt.matrix((block * order[:, None] + np.arange(block)).ravel())
        self._factors = cholmod.symbolic(self._matrix, **self._order)

    def entries(self, blocks: np.ndarray, held: np.ndarray) -> np.ndarray:
        """What `solve` takes, from blocks (..., pair, i, j). Held unknowns are cut loose."""
        entries = np.take(blocks.reshape(*blocks.shape[:-3], -1), self._source, axis=-1)
        entries[..., np.flatnonzero(held[self._rows] | held[self._columns])] = 0
        entries[..., self._diagonal[held]] = 1
        return np.asarray(entries)

    def solve(self, entries: np.ndarray, right_sides: sparse.coo_array) -> np.ndarray:
        """`right_sides` is (unknown, case), and zero at held unknowns."""
        self._matrix.V = cvxopt.matrix(entries)
        self._factorise()
        # `spsolve` takes four cases at a time, and `solve` only one.
        coordinates = (cvxopt.matrix(axis.astype(np.int64)) for axis in right_sides.coords)
        sides = cvxopt.spmatrix(cvxopt.matrix(right_sides.data), *coordinates, right_sides.shape)
        solutions = np.asarray(cvxopt.matrix(cholmod.spsolve(self._factors, sides)))
        self._check(
            np.sqrt(entries[self._diagonal]), solutions.sum(axis=1), right_sides.sum(axis=1)
        )
        return solutions

    def _factorise(self) -> None:
        try:
            cholmod.numeric(self._matrix, self._factors)
        except ArithmeticError:
            # Rounding can leave a foil's bending slightly indefinite, which the slower LDLᵀ bears.
            # The table's error estimate shows what that costs.
            cholmod.options["supernodal"] = 0
            try:
                self._factors = cholmod.symbolic(self._matrix, **self._order)
            finally:
                del cholmod.options["supernodal"]
            cholmod.numeric(self._matrix, self._factors)

    def _check(self, scales: np.ndarray, solution: np.ndarray, right_side: np.ndarray) -> None:
        """Old BLAS builds, such as cvxopt's wheels carry, go silently wrong on some processors."""
        residual = cvxopt.matrix(right_side)
        cvxopt.base.symv(self._matrix, cvxopt.matrix(solution), residual, beta=-1.0)
        largest = np.abs(np.ravel(residual) / scales).max()
        if not largest <= _LARGEST_RESIDUAL * np.abs(solution * scales).max():
            raise ArithmeticError(
                "CHOLMOD's solution does not satisfy its equations. Its BLAS may not suit this "
                "processor: try again with OPENBLAS_CORETYPE=Haswell."
            )
