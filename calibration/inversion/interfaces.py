"""The steps of the integral method in a layered body, whose stress may jump at each interface."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibration.bodies import Body
from calibration.display import Amount, message
from calibration.inversion.stress_model import Steps, StressModel
from calibration.parameters import within


def steps_between(
    drilled: np.ndarray, interface_ratios: Sequence[float], *, gradient: bool, radius: float
) -> Steps:
    """Return a step for each drilled depth, in mm. The end nearest to an interface moves onto it.

    The surface and the hole's floor cannot move, and no end serves two interfaces.
    """
    ends = np.append(0.0, drilled)
    jumps: dict[int, float] = {}
    distances = np.abs(ends - radius * np.reshape(interface_ratios, (-1, 1)))
    for index in np.argsort(distances.min(axis=1)):
        if 0 < (nearest := int(distances[index].argmin())) < len(drilled):
            jumps.setdefault(nearest - 1, radius * interface_ratios[index])
    bottoms = drilled.copy()
    for step, depth in jumps.items():
        if not within(bottoms[step], depth, depth):
            bottoms[step] = depth
    return Steps(bottoms=bottoms, jumps=tuple(sorted(jumps)), gradient=gradient, radius=radius)


def interface_doubts(model: StressModel, body: Body, deepest: float) -> Iterator[str]:
    """Warn of each interface in the cut across which the fitted stress cannot jump."""
    for ratio in body.interfaces_above(deepest / model.radius):
        depth = ratio * model.radius
        at = Amount("length", depth, 4)
        if not isinstance(model, Steps):
            yield message(
                "The stress is taken to be the same on both sides of the interface at {at}. "
                "If it may jump there, use --integral, with readings at several depths.",
                at=at,
            )
        elif not any(within(bottom, depth, depth) for bottom in model.bottoms):
            yield message(
                "No step ends on the interface at {at}, so one step's stress is a mean of two "
                "materials. Take a reading at that depth.",
                at=at,
            )
