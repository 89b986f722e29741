"""Flags on transducers that should have moved alike, such as those at the two ends of a jack."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibration.inversion.checks.flags import Flag
from calibration.inversion.checks.likelihood import Fit, Model, Noise
from calibration.inversion.checks.search import RARE, likeliest
from calibration.methods.moduli import Branch
from calibration.methods.pressure_test import PressureRecord

_UNEVEN = 0.2  # the difference between two transducers' movements, over the mean movement
_DEAD = 0.05  # one transducer's movement, over the largest


def transducer_flags(
    record: PressureRecord, branches: Sequence[Branch], *, is_jack: bool
) -> Iterator[Flag]:
    """Flag the branch on which the transducers differ most, if noise cannot explain it."""
    if len(record.transducers) < 2:
        return
    names, readings = list(record.transducers), np.array(list(record.transducers.values()))
    uneven: dict[int, np.ndarray] = {}
    for number, branch in enumerate(branches, start=1):
        pressures = record.pressures[branch.rows]
        if len(np.unique(pressures)) > 1:
            moved = _uneven_movements(pressures, readings[:, branch.rows], RARE / len(branches))
            if moved is not None:
                uneven[number] = moved
    if not uneven:
        return
    number = max(uneven, key=lambda number: np.ptp(uneven[number]))
    moved = uneven[number]
    least, most = int(moved.argmin()), int(moved.argmax())
    found = (
        f'On branch {number}, "{names[most]}" moves by {moved[most]:z.3g} mm, but "{names[least]}" '
        f"moves by {moved[least]:z.3g} mm."
    )
    if moved[least] < _DEAD * moved[most]:
        yield Flag(
            "dead_gauge",
            f"{found} The second one has stuck or is wired in reverse, or the instrument is badly "
            "tilted, so their mean gives a wrong modulus. To use the first one alone, give "
            f'--columns "displacement={names[most]}".',
            names[least],
        )
        return
    cause = "The plates may be tilted" if is_jack else "The probe may be tilted"
    yield Flag(
        "tilt",
        f"{found} They differ by {np.ptp(moved) / moved.mean():.0%} of their mean. {cause}, or the "
        "rock may be softer at one transducer. The moduli assume that the wall moves evenly, so "
        "check the seating and the rock, or repeat the test.",
    )


def _uneven_movements(
    pressures: np.ndarray, readings: np.ndarray, chance: float
) -> np.ndarray | None:
    """Return how far each transducer moves over a branch, or None if they agree well enough."""
    along = (pressures - pressures.min()) / np.ptp(pressures)
    moved: np.ndarray = np.polyfit(along, readings.T, 1)[0]
    if np.ptp(moved) <= _UNEVEN * abs(moved.mean()):
        return None
    # The difference may be an offset, or grow as far as is allowed. Anything more is a fault.
    allowed = _UNEVEN * abs(moved.mean()) * along
    excess = readings[moved.argmax()] - readings[moved.argmin()] - allowed
    level = Fit(Model.plain(excess, np.ones((len(along), 1))), Noise(None, 1e-3 * np.ptp(moved)))
    is_too_short_to_judge = len(along) < 4
    if is_too_short_to_judge or likeliest("tilt", level, along[None, :, None], chance).excess > 0:
        return moved
    return None
