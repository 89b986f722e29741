"""One axis of a table, and the spline that interpolates along it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from calibration.parameters import within
from calibration.tables.spline import Spline


@dataclass(frozen=True, eq=False)
class Axis:
    """Rising nodes. The response is singular at the poles, so the spline runs in
    ln(x − pole_below) − ln(pole_above − x), less any infinite term; with no pole, in x itself.
    """

    nodes: np.ndarray
    pole_below: float = -math.inf
    pole_above: float = math.inf

    @property
    def bounds(self) -> tuple[float, float]:
        return float(self.nodes[0]), float(self.nodes[-1])

    def covers(self, value: float) -> bool:
        lowest, highest = self.bounds
        return value == lowest or within(value, lowest, highest)

    def stretch(self, values: ArrayLike) -> np.ndarray:
        x = np.asarray(values, dtype=float)
        below, above = math.isfinite(self.pole_below), math.isfinite(self.pole_above)
        if not (below or above):
            return x
        return np.asarray(
            (np.log(x - self.pole_below) if below else 0)
            - (np.log(self.pole_above - x) if above else 0)
        )

    def weights(self, values: ArrayLike) -> np.ndarray:
        """(*shape of values, node): each node's share in the interpolant at each value."""
        x = np.asarray(values, dtype=float)
        if not (self.covers(x.min()) and self.covers(x.max())):
            raise ValueError(f"{x.min()} to {x.max()} is outside the axis {self.bounds}")
        if len(self.nodes) == 1:
            return np.ones((*x.shape, 1))
        return self._spline.weights(self.stretch(np.clip(x, *self.bounds)))

    def slopes(self, values: ArrayLike) -> np.ndarray:
        """The same shares in the derivative, along the stretched coordinate."""
        return self._spline.weights(self.stretch(values), slope=True)

    @cached_property
    def _spline(self) -> Spline:
        return Spline(self.stretch(self.nodes))
