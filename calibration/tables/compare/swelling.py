"""The change in S between two tables of one kind of hole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calibration.tables.compare.change import Change
from calibration.tables.swelling import WET_AXES, SwellingResponse


def swelling_changes(hole: str, old: SwellingResponse, new: SwellingResponse) -> Iterator[Change]:
    """Yield the largest change over the wet zones that both hold, if there are any.

    The change is relative to the largest old S of a dry surface, along k. Where the two tables
    share no value of a parameter, each is read at its nearest end.
    """
    in_old, in_new = {}, {}
    for name, axis in new.parameters.items():
        in_old[name] = np.unique(axis.nodes.clip(*old.parameters[name].bounds))
        in_new[name] = in_old[name].clip(*axis.bounds)
    old_k = np.unique(new.k.clip(*old.k[[0, -1]]))
    new_k = old_k.clip(*new.k[[0, -1]])
    changes = []
    for zone in (zone for zone in new.zones if old.index_of(zone)):
        was, dry = (old.constants(in_old, one, old_k) for one in (zone, replace(zone, radius=0)))
        now = new.constants(in_new, zone, new_k)
        change = np.abs(now - was) / np.abs(dry).max(axis=-1, keepdims=True)
        index = np.unravel_index(change.argmax(), change.shape)
        axes = in_new | {"k": new_k}
        where = {name: float(axes[name][i]) for name, i in zip(axes, index, strict=True)}
        where |= dict(zip(WET_AXES, (zone.depth, zone.radius), strict=True))
        size, before, after = (float(array[index]) for array in (change, was, now))
        changes.append(Change(hole, "S", size, before, after, where))
    if changes:
        yield max(changes, key=lambda change: change.change)
