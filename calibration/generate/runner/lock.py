"""Allow one run at a time in a folder, by a lock that is released however its process ends."""

from pathlib import Path

import filelock

from calibration.atomic import remove_partials
from calibration.errors import InputError
from calibration.generate.runner.messages import note

# The locks are kept here, because one that nothing refers to is released.
_held: list[filelock.BaseFileLock] = []


def file_lock(path: Path) -> filelock.BaseFileLock:
    """Return an operating-system lock. Where there are none, acquiring it raises OSError.

    filelock would otherwise fall back on a marker file, which outlives a killed process.
    """
    return filelock.FileLock(path, fallback_to_soft=False)


def folder_lock(folder: Path) -> filelock.BaseFileLock:
    """Return the lock that a run holds while it writes to a folder."""
    return file_lock(folder / "work" / "lock")


def hold(folder: Path) -> None:
    """Lock the folder until this process exits. Jobs do not inherit the lock."""
    (folder / "work").mkdir(parents=True, exist_ok=True)
    lock = folder_lock(folder)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"Another run is using {folder.resolve()}. Wait for it, or choose another folder (-o)."
        ) from None
    except OSError as error:  # some cluster file systems have no locks
        note(
            f"{folder.resolve()} cannot be locked ({error.strerror}). "
            "Do not start a second run in that folder until this one ends."
        )
    else:
        _held.append(lock)
        remove_partials(folder)
