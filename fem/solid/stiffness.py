"""A member's stiffness, from ∫ (2μ ε:ε + λ (tr ε)²) dV, as 3 × 3 blocks of its upper triangle."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.products import OperatorProducts
from fem.quadrature import gauss_rule
from fem.solid.columns import ORDER, Column

# ∂/∂x, ∂/∂y and ∂/∂z take a column's value, value and slope.
_IN_DEPTH = [0, 0, 1]


@dataclass(frozen=True, eq=False)
class Part:
    """An area of the plan view, between two depths."""

    plan: OperatorProducts
    top: float
    bottom: float


class Stiffness:
    """The pairs of 3D nodes that are tied, in `rows` and `columns`, and their blocks."""

    def __init__(
        self,
        parts: Sequence[Part],
        columns: list[Column],
        kind: np.ndarray,
        starts: np.ndarray,
        joined: np.ndarray,
    ) -> None:
        """Find the tied pairs of nodes, and integrate along the depth for each.

        For each node of the plan view, `kind` is its column and `starts` its first 3D node.
        `joined` lists the 3D nodes that a hub ties to each other, in ascending order.
        """
        breaks = np.unique(np.concatenate([column.depths for column in columns]))
        z, weights = gauss_rule(breaks, 2 * ORDER)
        in_part = np.array([weights * (part.top < z) * (z < part.bottom) for part in parts])
        shapes = [column.at(z)[_IN_DEPTH] for column in columns]
        first, second = parts[0].plan.rows, parts[0].plan.columns
        plans = np.array([part.plan.values for part in parts])

        self._factors, rows, others = [], [], []
        for one, other in itertools.product(range(len(columns)), repeat=2):
            pairs = np.flatnonzero(
                (kind[first] == one) & (kind[second] == other) & (first <= second)
            )
            if len(pairs):
                m, n = np.nonzero(np.abs(shapes[one][0]).T @ np.abs(shapes[other][0]))
                in_depth = np.einsum(
                    "tz,azq,bzq->tqab", in_part, shapes[one][..., m], shapes[other][..., n]
                )
                self._factors.append((plans[:, pairs], in_depth))
                rows.append((starts[first[pairs], None] + m).ravel())
                others.append((starts[second[pairs], None] + n).ravel())
        row, column = np.concatenate(rows), np.concatenate(others)
        self._is_upper, self._upper_of_joint = row <= column, np.triu_indices(len(joined))
        row = np.append(row[self._is_upper], joined[self._upper_of_joint[0]])
        column = np.append(column[self._is_upper], joined[self._upper_of_joint[1]])
        pairs, pair_of = np.unique(row * starts[-1] + column, return_inverse=True)
        self._of_prisms, self._of_joint = np.split(pair_of, [self._is_upper.sum()])
        self.rows, self.columns = np.divmod(pairs, starts[-1])

    def blocks(self, lame: np.ndarray) -> np.ndarray:
        """Return the blocks (pair, i, j), given each part's [μ, λ]. Parts that overlap add up."""
        found = []
        for plan, in_depth in self._factors:
            shear, volume = (
                np.einsum("tpab,tqab->pqab", plan * modulus[:, None, None, None], in_depth)
                for modulus in lame.T
            )
            volume += shear.swapaxes(-1, -2)
            volume[..., range(3), range(3)] += np.einsum("pqaa->pq", shear)[..., None]
            found.append(volume.reshape(-1, 3, 3))
        blocks = np.zeros((len(self.rows), 3, 3))
        blocks[self._of_prisms] = np.concatenate(found)[self._is_upper]
        return blocks

    def joined(self, blocks: np.ndarray, of_joint: np.ndarray) -> np.ndarray:
        """Return the blocks plus a hub's, which have shape (joined node, joined node, i, j)."""
        together = blocks.copy()
        together[self._of_joint] += of_joint[self._upper_of_joint]
        return together
