"""A sensor is a weighted sum of the response. Every instrument is described by its sensors."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Sensors:
    """A set of sensors, each read at every one of some hole depths."""

    weights: np.ndarray
    """The reading for a unit of each amplitude, with shape (sensor, place, mode, phase, component).

    Places are those of `Response.at_places`. Phase "sin" turns nα into nα − 90°.
    """
    depth_ratios: np.ndarray
