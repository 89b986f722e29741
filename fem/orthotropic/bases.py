"""A few displacements for each harmonic, and the stiffness that ties them all together."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import linalg

ByHarmonic = Mapping[int, np.ndarray]
"""For each harmonic, an array (node × field, column) of displacements or of forces."""


class Bases:
    """The displacements in which a series of harmonics is solved."""

    def __init__(self, harmonics: Sequence[int], unknowns: int) -> None:
        """Start with no displacements. `unknowns` is their length for one harmonic."""
        # Each harmonic's displacements have the shape (displacement, node × field).
        self.shapes = {n: np.zeros((0, unknowns)) for n in harmonics}
        self._blocks = {(n, m): np.zeros((0, 0)) for n in harmonics for m in harmonics}

    def add(self, m: int, displacements: np.ndarray, forces: ByHarmonic) -> None:
        """Add displacements of harmonic m, with their elastic forces on each harmonic."""
        self.shapes[m] = np.vstack([self.shapes[m], displacements.T])
        for n, on_harmonic in forces.items():
            columns, old = self.shapes[n] @ on_harmonic, self._blocks[n, m]
            if n == m:
                old = np.vstack([old, columns[: len(old)].T])
            self._blocks[n, m] = np.hstack([old, columns])
            self._blocks[m, n] = self._blocks[n, m].T

    def take(self, m: int) -> np.ndarray:
        """Remove the displacements of harmonic m, and return them as columns."""
        taken, self.shapes[m] = self.shapes[m], self.shapes[m][:0]
        for n in self.shapes:
            self._blocks[n, m] = np.zeros((len(self.shapes[n]), 0))
            self._blocks[m, n] = self._blocks[n, m].T
        return taken.T

    def amounts(self, loads: ByHarmonic) -> dict[int, np.ndarray]:
        """Return how much of each displacement each load causes, as (displacement, load)."""
        ends = np.cumsum([0, *map(len, self.shapes.values())])
        places = {n: np.arange(*ends[i : i + 2]) for i, n in enumerate(self.shapes)}
        sides = np.zeros((ends[-1], next(iter(loads.values())).shape[1]))
        for n, forces in loads.items():
            sides[places[n]] = self.shapes[n] @ forces
        if len(sides):
            sides = linalg.solveh_banded(self._lower_band(places), sides, lower=True)
        return {n: sides[place] for n, place in places.items()}

    def _lower_band(self, places: Mapping[int, np.ndarray]) -> np.ndarray:
        """Return the stiffness as LAPACK stores a band: (distance below the diagonal, column)."""
        blocks = {(n, m): one for (n, m), one in self._blocks.items() if n >= m and one.size}
        width = max(places[n][-1] - places[m][0] for n, m in blocks)
        band = np.zeros((width + 1, sum(map(len, places.values()))))
        for (n, m), block in blocks.items():
            rows, columns = np.meshgrid(places[n], places[m], indexing="ij")
            below = rows >= columns
            band[(rows - columns)[below], columns[below]] = block[below]
        return band
