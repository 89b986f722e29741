"""The changes between two tables of a borehole method, array by array."""

from collections.abc import Iterator

import numpy as np

from calibration.tables.axis import Axis
from calibration.tables.compare.change import Change
from calibration.tables.variables import Group, Variable

_SERIES = "order"  # the axis of a Fourier series, whose terms beyond the last are zero


def group_changes(path: str, old: Group, new: Group) -> Iterator[Change]:
    """Yield the largest change in each of a group's arrays."""
    subject, kind = path.split("/")
    for name, variable in old.items():
        if variable.dims == (name,) or name not in new:
            continue
        before, after, places = variable.values, new[name].values, {}
        for index, dim in enumerate(variable.dims):
            places[dim], of_old, of_new = _common_points(dim, old[dim], new[dim])
            before, after = _along(before, index, of_old), _along(after, index, of_new)
        # Most terms of a series are near zero, so its change is over the largest term.
        scale = np.abs(before).max() if _SERIES in variable.dims else np.abs(before)
        is_known = ~np.isnan(before) & ~np.isnan(after)
        changes = np.where(is_known, np.abs(after - before) / scale, 0)
        at = np.unravel_index(changes.argmax(), changes.shape)
        where = {dim: places[dim][i].item() for dim, i in zip(places, at, strict=True)}
        change, was, now = (float(array[at]) for array in (changes, before, after))
        yield Change(subject, f"{kind}/{name}", change, was, now, where)


def lost_spans(path: str, old: Group, new: Group) -> Iterator[str]:
    """Warn of each interpolated axis along which the new group covers less."""
    for name, variable in old.items():
        if variable.dims == (name,) and variable.values.dtype.kind == "f":
            if name not in new:
                yield f"{path.split('/')[0]}: the new table has no {name}, so it is not compared."
                continue
            was, now = _axis(variable).bounds, _axis(new[name])
            if not all(map(now.covers, was)):
                spans = (" to ".join(f"{end:.7g}" for end in ends) for ends in (was, now.bounds))
                yield "{}: {} was {} and is now {}. The nearest values are compared.".format(
                    path.split("/")[0], name, *spans
                )


def _axis(coordinate: Variable) -> Axis:
    """Return the axis that a coordinate's nodes and poles describe."""
    return Axis(coordinate.values, **coordinate.attrs)


def _common_points(
    dim: str, old: Variable, new: Variable
) -> tuple[np.ndarray, np.ndarray | None, np.ndarray | None]:
    """Return the points to compare at, and each table's weights (point, node) for them."""
    if np.array_equal(old.values, new.values):
        return new.values, None, None
    if dim == _SERIES:
        orders = max(old.values, new.values, key=len)
        return orders, np.eye(len(orders), len(old.values)), np.eye(len(orders), len(new.values))
    first, second = _axis(old), _axis(new)
    in_old = np.unique(np.union1d(old.values, new.values).clip(*second.bounds).clip(*first.bounds))
    in_new = in_old.clip(*second.bounds)
    return in_new, first.weights(in_old), second.weights(in_new)


def _along(values: np.ndarray, index: int, weights: np.ndarray | None) -> np.ndarray:
    """Apply weights along one axis. None leaves it as it is."""
    if weights is None:
        return values
    return np.moveaxis(np.tensordot(weights, values, (1, index)), 0, index)
