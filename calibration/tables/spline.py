"""Interpolating splines, as weights on their nodes.

scipy.interpolate does the same, and the tests check that the two agree. But importing it takes
longer than all the rest of an inversion.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

SPLINE_DEGREE = 5


@dataclass(frozen=True, eq=False)
class Spline:
    """A not-a-knot spline through two or more rising sites. Up to six give one polynomial."""

    sites: np.ndarray

    def weights(self, x: np.ndarray, *, slope: bool = False) -> np.ndarray:
        """Return each site's weight in the spline's value or slope at x, as (*shape of x, site)."""
        shares = self._b_splines(x.ravel(), slope) @ self._coefficients
        return np.asarray(shares.reshape(*x.shape, len(self.sites)))

    @property
    def _degree(self) -> int:
        """The spline's degree, which is lower than `SPLINE_DEGREE` if there are too few sites."""
        return min(SPLINE_DEGREE, len(self.sites) - 1)

    @cached_property
    def _knots(self) -> np.ndarray:
        """The knots: each end repeated, and the inner sites except those nearest the ends."""
        sites, skipped, ends = self.sites, (SPLINE_DEGREE + 1) // 2, np.ones(self._degree + 1)
        return np.concatenate([sites[0] * ends, sites[skipped:-skipped], sites[-1] * ends])

    @cached_property
    def _coefficients(self) -> np.ndarray:
        """The matrix that turns values at the sites into the B-splines' coefficients."""
        return np.linalg.inv(self._b_splines(self.sites, slope=False))

    def _b_splines(self, x: np.ndarray, slope: bool) -> np.ndarray:
        """Return each B-spline's value or slope at x, with shape (x, B-spline).

        This is de Boor's recurrence, on the few B-splines that are not zero at each x.
        """
        degree, count = self._degree, len(self.sites)
        span = np.clip(np.searchsorted(self._knots, x, side="right") - 1, degree, count - 1)
        knots = self._knots[span + np.arange(1 - degree, degree + 1)[:, None]]
        local = np.zeros((degree + 1, len(x)))
        local[0] = 1
        for order in range(1, degree + 1):
            left, right = knots[degree - order : degree], knots[degree : degree + order]
            share = local[:order] / (right - left)
            falling, rising = (
                (-order, order) if slope and order == degree else (right - x, x - left)
            )
            local[:order] = falling * share
            local[1 : order + 1] += rising * share
        values = np.zeros((len(x), count))
        values[np.arange(len(x)), span + np.arange(-degree, 1)[:, None]] = local
        return values
