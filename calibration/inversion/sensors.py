"""What is read, as weights on the response. Every instrument comes down to this."""

from dataclasses import dataclass

import numpy as np

from calibration.inversion.stress_model import GRADIENTS, IN_PLANE, StressModel
from calibration.tables.response import Point, Response


@dataclass(frozen=True, eq=False)
class Sensors:
    """A set of sensors, each read at every one of some hole depths."""

    weights: np.ndarray
    """(sensor, place, mode, phase, component): the reading for a unit of each amplitude.

    Places are those of `Response.at_places`. Phase "sin" turns nα into nα − 90°.
    """
    depth_ratios: np.ndarray


@dataclass(frozen=True, eq=False)
class Kernel:
    """The sensors' readings in mm per MPa, for stress down to each of the response's nodes."""

    response: Response
    values: np.ndarray
    """(depth node, loaded fraction, sensor, load). A gradient's unit is 1 MPa a hole radius."""

    def matrix(self, model: StressModel, depth_ratios: np.ndarray) -> np.ndarray:
        """(depth, sensor, parameter)"""
        response, loads = self.response, len(IN_PLANE)
        in_depth = response.parameters[response.depth_axis].weights(depth_ratios)
        values = np.tensordot(in_depth, self.values, 1)
        terms = model.depth_weights(response.loaded_fraction, depth_ratios * model.radius)
        in_plane = np.einsum("dfsl,dtf->dslt", values[..., :loads], terms, optimize=True)
        gradients = values[:, -1, :, loads : loads + len(GRADIENTS) * model.gradient]
        return np.concatenate([in_plane.reshape(*gradients.shape[:2], -1), gradients], axis=-1)


def kernels(
    response: Response, at: Point, sensors: list[Sensors], radius_over_modulus: float
) -> list[Kernel]:
    """`at` holds every parameter of the response; its depth is not used."""
    amplitudes = response.at_places({n: v for n, v in at.items() if n != response.depth_axis})
    found = []
    for group in sensors:
        by_load = np.einsum("srmpc,lmp->rmcsl", group.weights, response.load_weights)
        found.append(Kernel(response, np.tensordot(amplitudes, by_load, 3) * radius_over_modulus))
    return found
