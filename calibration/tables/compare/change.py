"""One difference between two tables."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Change:
    """The largest change in one quantity."""

    hole: str
    """The name of the hole or of the borehole method."""
    constant: str
    change: float
    """The relative change.

    For A, B and C, it is relative to the largest old value of those three at that point. For F to
    J, it is relative to the largest of those four. Otherwise it is relative to the old value.
    """
    old: float
    new: float
    where: Mapping[str, float | str]
    """The point of the new table at which the change is largest, by axis."""
