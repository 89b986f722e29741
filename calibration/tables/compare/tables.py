"""Compare two whole tables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from calibration.errors import InputError
from calibration.parameters import DEFAULT_TOLERANCE
from calibration.tables.borehole import crack_range
from calibration.tables.compare.arrays import group_changes, lost_spans
from calibration.tables.compare.change import Change
from calibration.tables.compare.responses import largest_changes, lost_ranges
from calibration.tables.compare.swelling import swelling_changes
from calibration.tables.hdf5 import read_table
from calibration.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class TableComparison:
    """What `compare_tables` returns."""

    settings: Mapping[str, tuple[Any, Any]]
    """The old and new values of the settings that differ. None is a setting that a table lacks."""
    changes: tuple[Change, ...]
    tolerance: float
    identical: bool
    """Whether the two have the same checksum."""
    warnings: tuple[str, ...]

    @property
    def largest_change(self) -> float:
        """The largest relative change in any quantity."""
        return max(change.change for change in self.changes)

    @property
    def within_tolerance(self) -> bool:
        """Whether no quantity changed by more than the tolerance."""
        return all(change.change <= self.tolerance for change in self.changes)


def compare_tables(
    old: Table | str | os.PathLike[str],
    new: Table | str | os.PathLike[str],
    *,
    tolerance: float = DEFAULT_TOLERANCE,
) -> TableComparison:
    """Say which settings differ between two tables, and where each quantity changes most.

    Parameters
    ----------
    old, new
        Two tables or their paths. They must share a kind of hole or a borehole method.
    tolerance
        The largest relative change that counts as none.

    Returns
    -------
    TableComparison
        The `settings` that differ, the `changes`, and whether they are `within_tolerance`.

    Examples
    --------
    >>> from calibration import closed_form
    >>> compare_tables(closed_form("plane-stress"), closed_form("plane-strain")).within_tolerance
    False
    """
    if not tolerance >= 0:
        raise InputError(f"--tolerance is {tolerance:g}, but must be zero or more.")
    before, after = (one if isinstance(one, Table) else read_table(one) for one in (old, new))
    changes, warnings = (
        _hole_changes(before, after) if before.responses else _group_changes(before, after)
    )
    if not changes:
        raise InputError(
            f"{before.name} holds only {_contents(before)}, and {after.name} only "
            f"{_contents(after)}: there is nothing to compare."
        )
    warnings += [f"{table.name}: {text}" for table in (before, after) for text in table.warnings]
    was, now = _settings(before), _settings(after)
    pairs = {key: (was.get(key), now.get(key)) for key in was | now}
    return TableComparison(
        settings={key: pair for key, pair in pairs.items() if pair[0] != pair[1]},
        changes=tuple(changes),
        tolerance=tolerance,
        identical=before.checksum == after.checksum,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _hole_changes(old: Table, new: Table) -> tuple[list[Change], list[str]]:
    """Compare the responses of each hole that both tables hold."""
    warnings = [f"The new table has no {h} hole." for h in old.responses if h not in new.responses]
    changes = []
    for hole in (hole for hole in old.responses if hole in new.responses):
        pair = old.responses[hole], new.responses[hole]
        changes += largest_changes(hole, *pair, old.mixes_harmonics or new.mixes_harmonics)
        warnings += lost_ranges(hole, *pair)
        if was := old.swellings.get(hole):
            now = new.swellings.get(hole)
            changes += swelling_changes(hole, was, now) if now else []
            if not (now and all(map(now.index_of, was.zones))):
                warnings.append(f"{hole} hole: the new table lacks wet zones that the old one has.")
    return changes, warnings


def _group_changes(old: Table, new: Table) -> tuple[list[Change], list[str]]:
    """Compare each group of a borehole method that both tables hold."""
    warnings = [f"The new table has no {path}." for path in old.groups if path not in new.groups]
    changes: list[Change] = []
    for path in (path for path in old.groups if path in new.groups):
        changes += group_changes(path, old.groups[path], new.groups[path])
        warnings += lost_spans(path, old.groups[path], new.groups[path])
    return changes, warnings


def _contents(table: Table) -> str:
    """Name what a table holds, for a message."""
    if table.responses:
        return f"a {' and '.join(table.responses)} hole"
    rock = " in cracked rock" if crack_range(table) else ""
    return f"the {table.subject} method{rock}"


def _settings(table: Table) -> dict[str, Any]:
    """Flatten a table's config, versions and mesh settings."""
    flat = {"format_version": table.format_version}
    for part, values in table.provenance.items():
        flat |= {key if part == "config" else f"{part}.{key}": x for key, x in values.items()}
    return flat
